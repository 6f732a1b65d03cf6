"""A recording's rhythms in plain words, the gravest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

from ecgdvc.report.wording import clock, counted, duration, share

RHYTHM_NAMES: Final = {
    "vf": "Ventricular fibrillation or flutter",
    "asystole": "Asystole",
    "vt": "Ventricular tachycardia",
    "af": "Atrial fibrillation or flutter",
    "svt": "Supraventricular tachycardia",
    "idioventricular": "Idioventricular rhythm",
    "other": "An unidentified rhythm",
    "paced": "Paced rhythm",
    "sinus": "Sinus rhythm",
}
AF_EPISODE_S: Final = 30
# The rhythms that are findings, and what each means.
_MEANINGS = {
    "vf": "The heart's lower chambers quiver and pump no blood.",
    "asystole": "No heartbeat for 4 s or more. A loose electrode can look the same.",
    "vt": "Three or more fast beats in a row from the heart's lower chambers.",
    "af": "The heart's upper chambers beat too fast, and usually irregularly.",
    "svt": "Three or more fast beats in a row from above the ventricles.",
    "idioventricular": "Three or more beats in a row from the lower chambers, at 100 bpm or less.",
}
_BRIDGED_NOISE_S = 30


@dataclass(frozen=True)
class RhythmFinding:
    """One rhythm's episodes, the longest first."""

    rhythm: str
    episodes: list[dict[str, Any]]
    burden_percent: float

    @property
    def meaning(self) -> str:
        """What the rhythm is, for a reader who does not know the term."""
        return _MEANINGS[self.rhythm]

    @property
    def headline(self) -> str:
        """Such as "Ventricular tachycardia: 2 episodes."."""
        count = counted(len(self.episodes), "episode")
        if self.rhythm == "af":
            count = f"{share(self.burden_percent, 100)} of the readable time, in {count}"
        return f"{RHYTHM_NAMES[self.rhythm]}: {count}."

    @property
    def longest(self) -> str:
        """When the longest episode began, and how long it lasted."""
        subject = "It" if len(self.episodes) == 1 else "The longest"
        episode = self.episodes[0]
        return f"{subject} began at {clock(episode['start_s'])} and lasted {extent(episode)}."


def rhythm_findings(summary: dict[str, Any]) -> Iterator[RhythmFinding]:
    """Each rhythm of note that the recording holds, the gravest first."""
    for rhythm in _MEANINGS:
        episodes = [span for span in summary["rhythms"] if span["rhythm"] == rhythm]
        if episodes and rhythm == "af":
            episodes = _af_episodes(summary)
        if episodes:
            episodes.sort(key=lambda span: span["start_s"] - span["end_s"])
            yield RhythmFinding(rhythm, episodes, summary["rhythm_burden_percent"][rhythm])


def gravest_finding(summary: dict[str, Any]) -> str:
    """One line for the terminal and the batch table; empty if no rhythm of note was found."""
    gravest = next(rhythm_findings(summary), None)
    return f"{gravest.headline} {gravest.longest}" if gravest else ""


def extent(span: dict[str, Any]) -> str:
    """Such as "12 s at 174 bpm"."""
    rate = f" at {span['rate_bpm']:.0f} bpm" if span["rate_bpm"] else ""
    return duration(span["end_s"] - span["start_s"]) + rate


def _af_episodes(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """Those of `AF_EPISODE_S` or more. A shorter one counts if it fills most of a short strip.

    Brief noise and ventricular runs interrupt the view of AF, and do not end it.
    """
    episodes: list[list[dict[str, Any]]] = []
    goes_on = False
    for span in summary["rhythms"]:
        if span["rhythm"] == "af":
            if not goes_on:
                episodes.append([])
            episodes[-1].append(span)
            goes_on = True
        else:
            hides_it = span["rhythm"] in ("unreadable", "vt", "idioventricular")
            goes_on &= hides_it and span["end_s"] - span["start_s"] < _BRIDGED_NOISE_S
    shortest_s = min(AF_EPISODE_S, (summary["duration_s"] - summary["unreadable_s"]) / 2)
    merged = map(_merged, episodes)
    return [episode for episode in merged if episode["end_s"] - episode["start_s"] >= shortest_s]


def _merged(spans: list[dict[str, Any]]) -> dict[str, Any]:
    timed = [
        (span["end_s"] - span["start_s"], span["rate_bpm"]) for span in spans if span["rate_bpm"]
    ]
    rate_bpm = sum(s * bpm for s, bpm in timed) / sum(s for s, _ in timed) if timed else None
    return {"start_s": spans[0]["start_s"], "end_s": spans[-1]["end_s"], "rate_bpm": rate_bpm}
