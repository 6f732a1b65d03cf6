"""Atrial fibrillation: its burden and its episodes."""

from typing import Any, Final

EPISODE_S: Final = 30
LONGEST_STRIP_S: Final = 63  # a recording up to this long is judged whole
_BRIDGED_S = 30

Span = dict[str, Any]


def af_summary(spans: list[Span], duration_s: float, unreadable_s: float) -> dict[str, Any]:
    """The summary's `af`, from its `rhythms`."""
    readable_s = duration_s - unreadable_s
    total_s = sum(_length_s(span) for span in spans if span["rhythm"] == "af")
    groups = _groups(spans)
    if duration_s <= LONGEST_STRIP_S and total_s >= readable_s / 2 > 0:
        episodes = [_episode([span for group in groups for span in group])]
    else:
        episodes = [each for each in map(_episode, groups) if each["duration_s"] >= EPISODE_S]
    return {
        "burden_percent": round(100 * total_s / readable_s, 3) if readable_s > 0 else None,
        "total_s": round(total_s, 3),
        "flutter_s": round(sum(_length_s(s) for s in spans if s["kind"] == "flutter"), 3),
        "count": len(episodes),
        "longest": max(episodes, key=_length_s, default=None),
        "episodes": episodes,
    }


def _groups(spans: list[Span]) -> list[list[Span]]:
    """Brief noise and ventricular runs interrupt the view of AF, and do not end it."""
    groups: list[list[Span]] = []
    goes_on = False
    for span in spans:
        if span["rhythm"] == "af":
            if not goes_on:
                groups.append([])
            groups[-1].append(span)
            goes_on = True
        else:
            hides_it = span["rhythm"] in ("unreadable", "vt", "idioventricular")
            goes_on &= hides_it and _length_s(span) < _BRIDGED_S
    return groups


def _episode(spans: list[Span]) -> Span:
    timed = [(_length_s(span), span["rate_bpm"]) for span in spans if span["rate_bpm"]]
    rate_bpm = sum(s * bpm for s, bpm in timed) / sum(s for s, _ in timed) if timed else None
    start_s, end_s = spans[0]["start_s"], spans[-1]["end_s"]
    return {
        "start_s": start_s,
        "end_s": end_s,
        "duration_s": round(end_s - start_s, 3),
        "rate_bpm": rate_bpm and round(rate_bpm, 1),
    }


def _length_s(span: Span) -> float:
    return span["end_s"] - span["start_s"]
