"""A recording's rhythms in plain words, the gravest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

from ecgdvc.analysis.measures.ectopy import SUSTAINED_S
from ecgdvc.report.wording import When, counted, duration, share

RHYTHM_NAMES: Final = {
    "vf": "Ventricular fibrillation or flutter",
    "asystole": "Asystole",
    "vt": "Ventricular tachycardia",
    "av_block": "Heart block",
    "af": "Atrial fibrillation or flutter",
    "svt": "Supraventricular tachycardia",
    "idioventricular": "Idioventricular rhythm",
    "junctional": "Junctional rhythm",
    "other": "An unidentified rhythm",
    "paced": "Paced rhythm",
    "sinus": "Sinus rhythm",
    "unreadable": "Unreadable",
}
SHORT_NAMES: Final = {
    **{rhythm: rhythm.upper() for rhythm in ("vf", "vt", "af", "svt")},
    **{rhythm: rhythm.title() for rhythm in ("asystole", "other", "paced", "sinus", "unreadable")},
    "idioventricular": "IVR",
    "av_block": "Block",
    "junctional": "Junctional",
}
# The rhythms that are findings, and what each means.
_MEANINGS = {
    "vf": "The heart's lower chambers quiver and pump no blood.",
    "asystole": "No heartbeat for 4 s or more. A loose electrode can look the same.",
    "vt": "Three or more fast beats in a row from the heart's lower chambers.",
    "af": "The heart's upper chambers beat too fast, and usually irregularly.",
    "svt": "Three or more fast beats in a row from above the ventricles.",
    "idioventricular": "Three or more beats in a row from the lower chambers, at 100 bpm or less.",
}


@dataclass(frozen=True)
class RhythmFinding:
    """One rhythm's episodes, the longest first."""

    rhythm: str
    episodes: list[dict[str, Any]]
    burden_percent: float
    when: When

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
        lengths_s = [episode["end_s"] - episode["start_s"] for episode in self.episodes]
        if self.rhythm == "vt" and (sustained := sum(s >= SUSTAINED_S for s in lengths_s)):
            count += f", {sustained:,} sustained" if len(lengths_s) > 1 else ", sustained"
        return f"{RHYTHM_NAMES[self.rhythm]}: {count}."

    @property
    def longest(self) -> str:
        """When the longest episode began, and how long it lasted."""
        subject = "It" if len(self.episodes) == 1 else "The longest"
        episode = self.episodes[0]
        return f"{subject} began at {self.when(episode['start_s'])} and lasted {extent(episode)}."


def rhythm_findings(summary: dict[str, Any]) -> Iterator[RhythmFinding]:
    """Each rhythm of note that the recording holds, the gravest first."""
    for rhythm in _MEANINGS:
        spans = [span for span in summary["rhythms"] if span["rhythm"] == rhythm]
        if episodes := summary["af"]["episodes"] if rhythm == "af" else spans:
            episodes = sorted(episodes, key=lambda span: span["start_s"] - span["end_s"])
            burden_percent = summary["rhythm_burden_percent"][rhythm]
            yield RhythmFinding(rhythm, episodes, burden_percent, When.of(summary))


def gravest_finding(summary: dict[str, Any]) -> str:
    """One line for the terminal and the batch table; empty if no rhythm of note was found."""
    gravest = next(rhythm_findings(summary), None)
    return f"{gravest.headline} {gravest.longest}" if gravest else ""


def extent(span: dict[str, Any]) -> str:
    """Such as "12 s at 174 bpm"."""
    rate = f" at {span['rate_bpm']:.0f} bpm" if span["rate_bpm"] else ""
    return duration(span["end_s"] - span["start_s"]) + rate
