"""Runs of V and S beats by ANSI/AAMI EC57, with the counts that PhysioNet's `rxr` gives."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import CLASS_MAPS
from ecgdvc.scoring.ec57 import MATCH_WINDOW_S

LONG_RUN = 6  # beats; no run is counted further
# A run of each size is matched by one at least as long as the shortest of that size.
RUN_LENGTHS = {"couplet": (2,), "short_run": (3, 4, 5), "long_run": (LONG_RUN,)}
_FIBRILLATION = {"V": "VF", "S": "AF"}  # which counts as a long run of that class
_NO_LEAD_READABLE = 0x30  # in the subtype of a `~`


class _Event(Enum):
    """What a mark means to the runs of one class."""

    BEAT = auto()
    OTHER_BEAT = auto()
    UNREADABLE = auto()
    FIBRILLATION_STARTS = auto()
    FIBRILLATION_ENDS = auto()
    OTHER_FIBRILLATION_STARTS = auto()


_Events = list[tuple[int, _Event]]  # in time order, with their samples


@dataclass
class _Run:
    """A number of beats, and the window in which the other file may match them."""

    first: int
    last: int
    length: int


def compare_runs(
    reference: Annotations, test: Annotations, fs_hz: float, start: int, stop: int, classes: str
) -> dict[str, list[float]]:
    """Se and +P of couplets, short and long runs between two samples, each as [matched, all]."""
    margin = int(MATCH_WINDOW_S * fs_hz + 0.5)
    counts: dict[str, list[float]] = {}
    for beat_class in _FIBRILLATION:
        true, found = (list(_events(side, beat_class, classes, stop)) for side in (reference, test))
        for ratio, defining, other in (("se", true, found), ("ppv", found, true)):
            pairs = list(_paired_lengths(_runs(defining, start, margin), other, start))
            for size, lengths in RUN_LENGTHS.items():
                matched = [theirs >= min(lengths) for ours, theirs in pairs if ours in lengths]
                counts[f"{beat_class.lower()}_{size}_{ratio}"] = [sum(matched), len(matched)]
    return counts


def _events(
    marks: Annotations, beat_class: str, classes: str, stop: int
) -> Iterator[tuple[int, _Event]]:
    class_of, own = CLASS_MAPS[classes], _FIBRILLATION[beat_class]
    fibrillation = None
    columns = (marks.samples, marks.symbols, marks.subtypes, marks.notes)
    for sample, symbol, subtype, note in zip(*(c.tolist() for c in columns), strict=True):
        if sample > stop:
            return
        if symbol in class_of:
            is_member = _run_class(class_of[symbol], fibrillation) == beat_class
            yield sample, _Event.BEAT if is_member else _Event.OTHER_BEAT
        elif symbol == "~" and subtype & _NO_LEAD_READABLE == _NO_LEAD_READABLE:
            yield sample, _Event.UNREADABLE
        elif opened := _fibrillation_opened(symbol, note):
            fibrillation = opened
            is_own = opened == own
            yield sample, _Event.FIBRILLATION_STARTS if is_own else _Event.OTHER_FIBRILLATION_STARTS
        elif symbol == "+" or (symbol == "]" and fibrillation == "VF"):
            if fibrillation == own:
                yield sample, _Event.FIBRILLATION_ENDS
            fibrillation = None


def _run_class(beat_class: str, fibrillation: str | None) -> str:
    if beat_class == "N" and fibrillation == "AF":
        return "S"
    return "V" if beat_class == "F" else beat_class


def _fibrillation_opened(symbol: str, note: str) -> str | None:
    """Flutter counts as fibrillation here, in either chamber."""
    if symbol == "[" or (symbol == "+" and note.startswith("(VF")):
        return "VF"
    return "AF" if symbol == "+" and note.startswith("(AF") else None


def _runs(events: _Events, start: int, margin: int) -> Iterator[_Run]:
    """The runs from `start` on, single beats included."""
    run = None
    if any(first < start <= last for first, last in _fibrillation_spans(events)):
        run = _Run(start - margin, start + margin, LONG_RUN)
    for sample, event in events[bisect_left(events, start, key=_sample) :]:
        if run is None:
            if event is _Event.BEAT:
                run = _Run(sample - margin, sample + margin, 1)
            elif event is _Event.FIBRILLATION_STARTS:
                run = _Run(sample - margin, sample - margin, LONG_RUN)
        elif event is _Event.BEAT:
            run.last, run.length = sample + margin, min(run.length + 1, LONG_RUN)
        elif event is _Event.FIBRILLATION_ENDS:
            run.last = sample + margin
        elif event in (_Event.OTHER_BEAT, _Event.UNREADABLE):
            yield run
            run = None
    if run:
        yield run


def _paired_lengths(runs: Iterator[_Run], other: _Events, start: int) -> Iterator[tuple[int, int]]:
    """Each run's length, and that of the other file's longest in its window."""
    spans = list(_fibrillation_spans(other))
    for run in runs:
        begun = bisect_right(spans, run.last, key=lambda span: span[0])
        if begun and spans[begun - 1][1] >= run.first:
            yield run.length, LONG_RUN
        else:
            first = bisect_left(other, max(run.first, start), key=_sample)
            stop = bisect_right(other, run.last, key=_sample)
            yield run.length, _longest_run(other[first:stop])


def _fibrillation_spans(events: _Events) -> Iterator[tuple[int, float]]:
    closing = (_Event.FIBRILLATION_ENDS, _Event.OTHER_FIBRILLATION_STARTS, _Event.UNREADABLE)
    since = None
    for sample, event in events:
        if since is None and event is _Event.FIBRILLATION_STARTS:
            since = sample
        elif since is not None and event in closing:
            yield since, sample
            since = None
    if since is not None:
        yield since, math.inf


def _longest_run(events: _Events) -> int:
    """As in `rxr`, the other chamber's fibrillation splits a matching run, not a defining one."""
    splitting = (_Event.OTHER_BEAT, _Event.UNREADABLE, _Event.OTHER_FIBRILLATION_STARTS)
    longest = length = 0
    for _, event in events:
        if event is _Event.BEAT:
            length += 1
            longest = max(longest, length)
        elif event in splitting:
            length = 0
    return longest


def _sample(event: tuple[int, _Event]) -> int:
    return event[0]
