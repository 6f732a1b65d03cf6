"""The findings rhythm by rhythm, for programs written against 0.2.0. No page uses this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ecgdvc.analysis.findings.catalogue import CATALOGUE
from ecgdvc.analysis.findings.wording import RHYTHM_NAMES, When, counted, longest_episode
from ecgdvc.analysis.rhythm.names import OTHER, RHYTHMS, TACHYCARDIA_BPM
from ecgdvc.report.strips import longest_first


@dataclass(frozen=True)
class RhythmFinding:
    """The episodes of one rhythm, the longest first."""

    rhythm: str
    episodes: list[dict[str, Any]]
    burden_percent: float
    when: When

    @property
    def meaning(self) -> str:
        """What the rhythm is, for a reader who does not know the term."""
        return CATALOGUE[self.rhythm].meaning

    @property
    def headline(self) -> str:
        """Such as "Ventricular tachycardia: 2 episodes."."""
        return f"{RHYTHM_NAMES[self.rhythm]}: {counted(len(self.episodes), 'episode')}."

    @property
    def longest(self) -> str:
        """When the longest episode began, and how long it lasted."""
        return longest_episode(self.episodes, self.when)


def rhythm_findings(summary: dict[str, Any]) -> Iterator[RhythmFinding]:
    """Each rhythm of note that the recording holds, the gravest first."""
    for rhythm in RHYTHMS[:OTHER]:
        spans = [span for span in summary["rhythms"] if span["rhythm"] == rhythm]
        if episodes := summary["af"]["episodes"] if rhythm == "af" else spans:
            episodes = sorted(episodes, key=lambda span: span["start_s"] - span["end_s"])
            burden_percent = summary["rhythm_burden_percent"][rhythm]
            yield RhythmFinding(rhythm, episodes, burden_percent, When.of(summary))


def slow_s_runs(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """The runs of S beats at up to 100 bpm, the longest first."""
    runs = longest_first(summary["episodes"], "s_run")
    return [run for run in runs if (run["rate_bpm"] or 0) <= TACHYCARDIA_BPM]
