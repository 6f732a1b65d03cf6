"""What findings are drawn from, and how one that comes in episodes is put."""

from collections.abc import Iterator, Sequence
from typing import Any

from ecgdvc.analysis.findings.catalogue import CATALOGUE, Finding, Span, finding
from ecgdvc.analysis.findings.wording import When, counted, longest_episode
from ecgdvc.analysis.measures.rhythms import span_between
from ecgdvc.analysis.measures.timed import TimedBeats


class Subject:
    """One recording: its beats, and the measures of its summary."""

    def __init__(self, timed: TimedBeats, summary: dict[str, Any]) -> None:
        self.timed, self.summary, self.when = timed, summary, When.of(summary)

    def span(self, start_s: float, end_s: float) -> Span:
        """That time, with the rate of the beats in it."""
        beats = self.timed.beats
        return span_between(beats, round(start_s * beats.fs_hz), round(end_s * beats.fs_hz))

    def spans_of(self, rhythm: str) -> list[Span]:
        """Those of the summary's `rhythms`."""
        return [span for span in self.summary["rhythms"] if span["rhythm"] == rhythm]

    def longest(self, episodes: Sequence[Span]) -> str:
        """When the longest began, and how long it lasted."""
        return longest_episode(episodes, self.when)

    def episodic(
        self, key: str, episodes: Sequence[Span], name: str = "", amount: str = "", more: str = ""
    ) -> Iterator[Finding]:
        """The finding, if it has episodes. `amount` goes in its title, and `more` in its text."""
        if episodes:
            name, count = name or CATALOGUE[key].name, counted(len(episodes), "episode")
            title = f"{name}: {amount}, in {count}." if amount else f"{name}: {count}."
            yield finding(key, title, f"{self.longest(episodes)} {more}".strip(), episodes, name)
