"""V and S beats: how many come singly and in runs, and the longest and fastest run."""

from typing import Any, Final

from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.rhythm.episodes import ECTOPIC, PATTERNS

RARE_BELOW_PERCENT, FREQUENT_ABOVE_PERCENT = 1, 5
SUSTAINED_S: Final = 30
_TACHYCARDIAS = {"v": "vt", "s": "svt"}


def ectopy(timed: TimedBeats) -> dict[str, Any]:
    """For `v` and for `s`. The beats of bigeminy and trigeminy count among the singles."""
    found = {}
    for index, letter in ECTOPIC.items():
        beats = int((timed.classes == index).sum())
        couplets, runs = (timed.of_kind(f"{letter}_{form}") for form in ("couplet", "run"))
        percent = 100 * beats / len(timed.classes) if len(timed.classes) else None
        found[letter] = {
            "beats": beats,
            "burden_percent": percent and round(percent, 3),
            "burden": None if percent is None else burden_name(percent),
            "singles": beats - sum(episode["beats"] for episode in couplets + runs),
            "couplets": len(couplets),
        }
        for pattern in PATTERNS.values():
            spells = timed.of_kind(f"{letter}_{pattern}")
            found[letter][pattern] = len(spells)
            found[letter][f"{pattern}_s"] = round(sum(e["duration_s"] for e in spells), 3)
    return found


def burden_name(percent: float) -> str:
    """A share of all beats in a word."""
    if percent < RARE_BELOW_PERCENT:
        return "rare" if percent else "none"
    return "frequent" if percent > FREQUENT_ABOVE_PERCENT else "occasional"


def sustained_from_s(duration_s: float) -> float:
    """A strip cannot hold 30 s, so what fills three quarters of one counts as sustained too."""
    return min(SUSTAINED_S, 0.75 * duration_s)


def runs(timed: TimedBeats, spans: list[dict[str, Any]]) -> dict[str, Any]:
    """For `v` and for `s`. Tachycardias are counted in `spans`, the summary's `rhythms`."""
    found, least_s = {}, sustained_from_s(timed.duration_s)
    for letter, tachycardia in _TACHYCARDIAS.items():
        own = timed.of_kind(f"{letter}_run")
        lengths_s = [s["end_s"] - s["start_s"] for s in spans if s["rhythm"] == tachycardia]
        found[letter] = {
            "count": len(own),
            "longest": max(own, key=lambda run: (run["beats"], -run["duration_s"]), default=None),
            "fastest": max(own, key=lambda run: run["rate_bpm"] or 0, default=None),
            "tachycardias": len(lengths_s),
            "sustained": sum(round(length_s, 3) >= least_s for length_s in lengths_s),
        }
    return found
