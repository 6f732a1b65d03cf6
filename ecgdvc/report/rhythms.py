"""A recording's rhythms in plain words, the gravest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

from ecgdvc.analysis.measures.ectopy import SUSTAINED_S
from ecgdvc.analysis.rhythm.names import DANGEROUS, RHYTHMS
from ecgdvc.report.wording import When, counted, duration, listed, share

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
# These and the tables below go by a span's term: its kind if it has one, and else its rhythm.
FULL_NAMES: Final = RHYTHM_NAMES | {
    "fibrillation": "Atrial fibrillation",
    "flutter": "Atrial flutter",
    "wenckebach": "Heart block of Wenckebach type",
    "second_degree": "Second-degree heart block",
    "complete": "Complete heart block",
}
SHORT_NAMES: Final = {
    **{term: term.title() for term in FULL_NAMES},
    **{rhythm: rhythm.upper() for rhythm in ("vf", "vt", "af", "svt")},
    "idioventricular": "IVR",
    "fibrillation": "AFib",
    "av_block": "Block",
    "second_degree": "2° block",
    "complete": "3° block",
}
_MEANINGS = {
    "vf": "The heart's lower chambers quiver and pump no blood.",
    "asystole": "No heartbeat for 4 s or more. A loose electrode can look the same.",
    "vt": "Three or more fast beats in a row from the heart's lower chambers.",
    "complete": "No beat of the heart's upper chambers reaches the lower ones.",
    "second_degree": "Some beats of the heart's upper chambers do not reach the lower ones.",
    "av_block": "Some or all beats of the heart's upper chambers do not reach the lower ones.",
    "af": "The heart's upper chambers beat too fast, and usually irregularly.",
    "fibrillation": "The heart's upper chambers quiver, and the pulse is irregular.",
    "flutter": "The heart's upper chambers beat evenly, and far too fast.",
    "wenckebach": "Each beat takes longer to reach the lower chambers, until one is dropped.",
    "svt": "Three or more fast beats in a row from above the ventricles.",
    "idioventricular": "Three or more beats in a row from the lower chambers, at 100 bpm or less.",
    "junctional": "The beats start between the upper and lower chambers, not in the sinus node.",
}
# The gravest first. Each kind of block is a finding of its own, and AF is one of whatever kinds.
_FINDINGS = (
    *("vf", "asystole", "vt", "complete", "second_degree", "av_block", "af", "wenckebach"),
    *("svt", "idioventricular", "junctional"),
)


@dataclass(frozen=True)
class RhythmFinding:
    """The episodes of one rhythm, or of one kind of block, the longest first."""

    rhythm: str
    episodes: list[dict[str, Any]]
    burden_percent: float
    when: When
    kind: str | None = None
    block: dict[str, Any] | None = None  # its row of the summary's `av_block.kinds`

    @property
    def anchor(self) -> str:
        """What its strip is called."""
        return self.kind if self.block and self.kind else self.rhythm

    @property
    def name(self) -> str:
        """Such as "Atrial flutter"."""
        return FULL_NAMES[self.kind or self.rhythm]

    @property
    def meaning(self) -> str:
        """What the rhythm is, for a reader who does not know the term."""
        return _MEANINGS[self.kind or self.rhythm]

    @property
    def is_dangerous(self) -> bool:
        """Whether it can stop the circulation."""
        return RHYTHMS.index(self.rhythm) in DANGEROUS or self.kind == "complete"

    @property
    def headline(self) -> str:
        """Such as "Ventricular tachycardia: 2 episodes."."""
        count = counted(len(self.episodes), "episode")
        if self.rhythm in ("af", "av_block", "junctional"):
            count = f"{share(self.burden_percent, 100)} of the readable time, in {count}"
        lengths_s = [episode["end_s"] - episode["start_s"] for episode in self.episodes]
        if self.rhythm == "vt" and (sustained := sum(s >= SUSTAINED_S for s in lengths_s)):
            count += f", {sustained:,} sustained" if len(lengths_s) > 1 else ", sustained"
        return f"{self.name}: {count}."

    @property
    def longest(self) -> str:
        """When the longest episode began, and how long it lasted."""
        subject = "It" if len(self.episodes) == 1 else "The longest"
        episode = self.episodes[0]
        return f"{subject} began at {self.when(episode['start_s'])} and lasted {extent(episode)}."

    @property
    def detail(self) -> str:
        """The longest episode, and for block how slow the heart became."""
        extremes = [f"{name} {value}" for name, value in block_extremes(self.block or {})]
        return f"{self.longest} {listed(extremes).capitalize()}." if extremes else self.longest


def rhythm_findings(summary: dict[str, Any]) -> Iterator[RhythmFinding]:
    """Each rhythm of note that the recording holds, the gravest first."""
    blocks = {row["kind"] or "av_block": row for row in summary["av_block"]["kinds"]}
    for term in _FINDINGS:
        spans = [span for span in summary["rhythms"] if _finding_of(span) == term]
        if episodes := summary["af"]["episodes"] if term == "af" else spans:
            rhythm, kinds, block = spans[0]["rhythm"], {s["kind"] for s in spans}, blocks.get(term)
            yield RhythmFinding(
                rhythm,
                sorted(episodes, key=lambda span: span["start_s"] - span["end_s"]),
                block["burden_percent"] if block else summary["rhythm_burden_percent"][rhythm],
                When.of(summary),
                kinds.pop() if len(kinds) == 1 else None,
                block,
            )


def gravest_finding(summary: dict[str, Any]) -> str:
    """One line for the terminal and the batch table; empty if no rhythm of note was found."""
    gravest = next(rhythm_findings(summary), None)
    return f"{gravest.headline} {gravest.detail}" if gravest else ""


def term_of(span: dict[str, Any]) -> str:
    """The span's kind, or its rhythm if it has none."""
    return span["kind"] or span["rhythm"]


def _finding_of(span: dict[str, Any]) -> str:
    return term_of(span) if span["rhythm"] == "av_block" else span["rhythm"]


def block_extremes(block: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The name and value of the slowest rate and the longest gap, where they were measured."""
    if block.get("lowest_bpm"):
        yield "slowest", f"{block['lowest_bpm']:.0f} bpm"
    if block.get("longest_rr_s"):
        yield "longest gap", duration(block["longest_rr_s"])


def extent(span: dict[str, Any]) -> str:
    """Such as "12 s at 174 bpm"."""
    rate = f" at {span['rate_bpm']:.0f} bpm" if span["rate_bpm"] else ""
    return duration(span["end_s"] - span["start_s"]) + rate
