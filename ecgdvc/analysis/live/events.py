"""The rules of `episodes` and `grades`, applied one beat at a time in constant memory."""

from dataclasses import dataclass
from typing import Any

from ecgdvc.analysis.measures import grades
from ecgdvc.analysis.rhythm.episodes import (
    ECTOPIC,
    PATTERN_ECTOPICS,
    PATTERNS,
    PAUSE_S,
    RUN_BEATS,
    episode,
    run_kind,
)
from ecgdvc.analysis.rhythm.names import KINDS, NO_KIND, OTHER, RHYTHMS, VF
from ecgdvc.core.labels import CLASSES, N

Event = dict[str, Any]


@dataclass
class _Chain:
    """Ectopic beats of one class, each `period` beats after the one before."""

    ectopic: int
    period: int
    first: int
    last: int
    count: int = 1

    @property
    def kind(self) -> str:
        if self.period == 1:
            return run_kind(self.ectopic, self.count)
        return f"{ECTOPIC[self.ectopic]}_{PATTERNS[self.period]}"


class LiveEvents:
    """Is told of signal and beats in time order, and adds what they decide to `events`.

    An event's `sample` is the moment that decides it: a run starts at its third beat, and ends
    at the beat after its last.
    """

    def __init__(self, fs_hz: float) -> None:
        self.events: list[Event] = []
        self._fs_hz = fs_hz
        self._run: _Chain | None = None
        self._pattern: _Chain | None = None
        self._normal_since_pattern = 0
        self._unreadable_from: int | None = None
        self._silent_from, self._after_beat, self._pausing = 0, False, False
        self._stretch, self._beats, self._abnormal, self._grade = 1, 0, 0, "ungraded"
        self._rhythms: set[int] = set()  # those of the stretch under way
        self._kinds, self._kind = {NO_KIND}, NO_KIND  # likewise, and the last one announced
        self._fibrillating = False

    def signal(self, sample: int, readable: bool, rhythm: int = OTHER) -> None:
        """From `sample` on, the signal is or is not readable, and shows `rhythm`."""
        self._advance(sample)
        self._rhythms.add(rhythm)
        if (rhythm == VF) != self._fibrillating:  # VF has no beats, and is no pause
            self._interrupt(sample)
            self._fibrillating, self._silent_from = rhythm == VF, sample
        if not readable and self._unreadable_from is None:
            self._interrupt(sample)
            self._unreadable_from = sample
            self._announce(sample, "unreadable", sample)
        elif readable and self._unreadable_from is not None:
            self._end_span(sample, "unreadable", self._unreadable_from)
            self._unreadable_from, self._silent_from = None, sample

    def rhythm(
        self, sample: int, rhythm: int, start: int, confidence: float, kind: int = NO_KIND
    ) -> None:
        """At `sample` it is known that `rhythm` has held since the sample `start`."""
        self._rhythms.add(rhythm)
        self._kinds.add(kind)
        self._kind = kind
        since = {"start_sample": start, "start_s": round(start / self._fs_hz, 3)}
        self._emit(
            "rhythm",
            sample,
            RHYTHMS[rhythm],
            **since,
            confidence=round(confidence, 2),
            kind=KINDS[kind],
        )

    def beat(self, sample: int, beat_class: int, **details: Any) -> None:
        """A beat lies at `sample`. `details` go into its event."""
        self._advance(sample)
        self._emit("beat", sample, CLASSES[beat_class], **details)
        if self._pausing:
            confirmed = self._after_beat and self._is_pause(sample)
            self._end_span(sample, "pause", self._silent_from, confirmed=confirmed)
        self._silent_from, self._after_beat, self._pausing = sample, True, False
        self._beats += 1
        self._abnormal += beat_class in grades.ABNORMAL
        self._follow_ectopy(sample, beat_class)

    def foresee(self, sample: int, silent_until: int) -> None:
        """At `sample`, readable signal with no beat is known to last until `silent_until`."""
        could_see_beats = self._unreadable_from is None and not self._fibrillating
        if could_see_beats and not self._pausing and self._is_pause(silent_until):
            self._pausing = True
            self._announce(sample, "pause", self._silent_from)

    def end(self, sample: int) -> None:
        """The signal ends at `sample`, and so does whatever was under way."""
        self._advance(sample)
        self._interrupt(sample)
        if self._unreadable_from is not None:
            self._end_span(sample, "unreadable", self._unreadable_from)

    def _advance(self, sample: int) -> None:
        """Emit what the mere passing of time has decided by `sample`."""
        self.foresee(sample, sample)
        while sample / self._fs_hz >= (end_s := self._stretch * grades.STRETCH_S):
            grade = grades.grade(self._beats, self._abnormal, self._rhythms, self._kinds)
            self._rhythms, self._kinds = set(), {self._kind}
            if grade != self._grade:
                counts = {"beats": self._beats, "abnormal": self._abnormal}
                self._emit("grade", sample, grade, start_s=end_s - grades.STRETCH_S, **counts)
            self._stretch, self._beats, self._abnormal, self._grade = self._stretch + 1, 0, 0, grade

    def _is_pause(self, until: int) -> bool:
        return until - self._silent_from >= PAUSE_S * self._fs_hz

    def _interrupt(self, sample: int) -> None:
        self._close_run(sample)
        self._close_pattern(sample)
        if self._pausing:
            self._end_span(sample, "pause", self._silent_from, confirmed=False)
        self._after_beat = self._pausing = False

    def _follow_ectopy(self, sample: int, beat_class: int) -> None:
        if self._run and self._run.ectopic == beat_class:
            self._close_pattern(sample)
            self._run.last, self._run.count = sample, self._run.count + 1
            if self._run.count == RUN_BEATS:
                self._announce(sample, self._run.kind, self._run.first)
            return
        self._close_run(sample)
        if beat_class in ECTOPIC:
            self._run = _Chain(beat_class, 1, sample, sample)
        self._normal_since_pattern += beat_class == N
        too_late = self._normal_since_pattern >= max(PATTERNS)
        if self._pattern and (too_late or beat_class not in (N, self._pattern.ectopic)):
            self._close_pattern(sample)

    def _close_run(self, sample: int) -> None:
        """Only now is an ectopic beat known to be single, and so fit for a pattern."""
        run, self._run = self._run, None
        if run and run.count > 1:
            self._end_chain(sample, run)
        elif run:
            self._extend_pattern(sample, run)

    def _extend_pattern(self, sample: int, single: _Chain) -> None:
        pattern, period = self._pattern, self._normal_since_pattern + 1
        self._normal_since_pattern = 0
        if pattern is None:
            self._pattern = single
        elif pattern.period == period:
            pattern.last, pattern.count = single.last, pattern.count + 1
            if pattern.count == PATTERN_ECTOPICS:
                self._announce(sample, pattern.kind, pattern.first)
        else:
            self._close_pattern(sample)
            self._pattern = _Chain(single.ectopic, period, pattern.last, single.last, 2)

    def _close_pattern(self, sample: int) -> None:
        pattern, self._pattern = self._pattern, None
        if pattern and pattern.count >= PATTERN_ECTOPICS:
            self._end_chain(sample, pattern)

    def _announce(self, sample: int, kind: str, first: int) -> None:
        start = {"start_sample": first, "start_s": round(first / self._fs_hz, 3)}
        self._emit("episode", sample, kind, phase="start", **start)

    def _end_chain(self, sample: int, chain: _Chain) -> None:
        beats = (chain.count - 1) * chain.period + 1
        found = episode(chain.kind, chain.first, chain.last, beats, self._fs_hz)
        self._emit("episode", sample, found.pop("kind"), phase="end", **found)

    def _end_span(self, sample: int, kind: str, first: int, **details: Any) -> None:
        found = episode(kind, first, sample, None, self._fs_hz)
        self._emit("episode", sample, found.pop("kind"), phase="end", **found, **details)

    def _emit(self, event: str, sample: int, label: str, **details: Any) -> None:
        time_s = round(sample / self._fs_hz, 3)
        self.events.append(
            {"event": event, "sample": sample, "time_s": time_s, "label": label, **details}
        )
