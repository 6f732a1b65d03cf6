"""Finds the ECGs among named arrays, as MATLAB and NumPy files hold them."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.channels.leads import is_named_as_ecg, is_ruled_out, printable
from ecgdvc.io.channels.timeline import iso_start
from ecgdvc.io.reader import Load, Recordings, check_recording_count, numbered
from ecgdvc.io.tables.columns import (
    Stored,
    is_lone_rate_name,
    is_smooth,
    is_time_name,
    named_column,
    rises,
    seconds_per_unit,
)
from ecgdvc.io.tables.numpy_array import lead_rows
from ecgdvc.io.tables.sample_rows import PROBED_SAMPLES, beat_in_step
from ecgdvc.io.tables.table import table_contents

Place = tuple[str | int, ...]  # field names, and the places in cell or struct arrays

_SAMPLES_NAME = re.compile(r"val(ues?)?|data|sig(nals?)?|samples|x|p_signal|wave(form)?s?|arr_\d+")
_LABELS_NAME = re.compile(
    r"labels?|leads?|channels?|titles|desc|(lead|ch|chan|channel|sig|signal)_?(name|label)s?"
)
_START_NAME = re.compile(r"start(_?(date_?)?time)?|recorded(_at)?")
_NOT_SAMPLES = re.compile(r"ind(ex|ices)|idx|locs|\br_?peaks|qrs|ann|rate|age\b|weight|coef")
DEEPEST = 8  # steps in a place
_SHORTEST_SIGNAL = 50
_SHORTEST_SHARE = 0.05  # of the longest array, for one whose name says nothing
_PROBED_VALUES = 2_000_000
_INVALID = -32768
_STANDARD_LEADS = 12


@dataclass(frozen=True, eq=False)
class Variable:
    """An array of numbers or of strings, which is not loaded until it is needed."""

    place: Place
    shape: tuple[int, ...]
    is_text: bool
    load: Callable[[], NDArray]
    # For a matrix: so many of each lead's first samples, if they can be had without the rest.
    head: Callable[[int], NDArray | None] = lambda count: None

    @property
    def name(self) -> str:
        return next((step for step in reversed(self.place) if isinstance(step, str)), "")

    @property
    def sides(self) -> list[int]:
        return [side for side in self.shape if side != 1]

    @property
    def length(self) -> int:
        return max(self.shape, default=1) if math.prod(self.shape) else 0

    @property
    def is_wide(self) -> bool:
        """Whether it is a matrix of more channels than there may be leads."""
        return len(self.sides) == 2 and limits.MOST_LEADS < min(self.sides) <= limits.MOST_CHANNELS

    @cached_property
    def probe(self) -> NDArray:
        """A row per lead. Of a wide matrix, only enough samples to tell what its rows are."""
        count = min(PROBED_SAMPLES, _PROBED_VALUES // min(self.sides, default=1))
        head = self.head(count) if self.is_wide else None
        return lead_rows(self.load()) if head is None else head


def variable_recordings(
    kind: str, variables: Sequence[Variable], stacked_first: bool
) -> Recordings:
    """A recording for each matrix, and for each set of vectors that lie side by side.

    `stacked_first` says that of three axes, the first counts recordings, as is usual in NumPy.
    """
    small = [v for v in variables if math.prod(v.shape) <= limits.MOST_CHANNELS]
    arrays = [
        v for v in variables if not v.is_text and v.length >= _SHORTEST_SIGNAL and len(v.sides) <= 3
    ]
    possible = [v for v in arrays if not _is_other(v) or _has_an_ecg_label(v, small)]
    limits.check_fits_in_memory(sum(math.prod(v.shape) for v in possible))
    groups: dict[object, list[Variable]] = {}
    for each in _signals(possible):
        is_alone = len(each.sides) > 1 or isinstance(each.place[-1], int)
        groups.setdefault(each.place if is_alone else (each.place[:-1], each.length), []).append(
            each
        )
    if not groups:
        names = ", ".join(dict.fromkeys(printable(v.name) for v in variables[:20] if not v.is_text))
        raise EcgdvcError(
            f"none of its numeric variables ({names or 'there are none'}) looks like an ECG; "
            "save the samples as a plain matrix called `ecg`"
        )
    loads: list[Load] = []
    for group in groups.values():
        first = group[0]
        siblings = [v for v in arrays if v.place[:-1] == first.place[:-1] and v not in group]
        clocks = [v for v in siblings if v.sides == [first.length] and isinstance(v.place[-1], str)]
        for members in _unstacked(first, stacked_first) or [group]:
            loads.append(partial(_contents, kind, members, clocks, small))
    return numbered(loads)


def _is_other(variable: Variable) -> bool:
    """Whether the name rules it out. A field such as `data` goes by the name of its struct."""
    name = _telling_name(variable)
    is_not_samples = is_time_name(name) or _NOT_SAMPLES.search(name.casefold())
    return (
        is_ruled_out(name)
        or bool(is_not_samples and not is_named_as_ecg(name))
        or is_time_name(variable.name)
    )


def _has_an_ecg_label(matrix: Variable, small: list[Variable]) -> bool:
    """As one channel of an `EEG` may."""
    labels = _texts(matrix, small, _LABELS_NAME, min(matrix.sides)) if matrix.sides[1:] else []
    return any(map(is_named_as_ecg, labels))


def _telling_name(variable: Variable) -> str:
    names = [step for step in variable.place if isinstance(step, str)]
    return next((n for n in reversed(names) if not _SAMPLES_NAME.fullmatch(n.casefold())), "")


def _signals(arrays: list[Variable]) -> list[Variable]:
    """Those named as an ECG, or else as samples, or else all that look like a signal."""
    if named := [v for v in arrays if is_named_as_ecg(_telling_name(v))]:
        return [
            v for v in named if len(named) == 1 or len(v.sides) > 1 or not rises(v.load().ravel())
        ]
    longest = max((v.length for v in arrays), default=0)
    arrays = [v for v in arrays if v.length >= _SHORTEST_SHARE * longest]
    arrays = [v for v in arrays if _SAMPLES_NAME.fullmatch(v.name.casefold())] or arrays
    if len(arrays) == 1:
        return arrays
    return [v for v in arrays if len(v.sides) == 3 or any(map(_is_a_wave, v.probe))]


def _is_a_wave(values: NDArray) -> bool:
    return is_smooth(values) and not rises(values)


def _unstacked(stack: Variable, stacked_first: bool) -> list[list[Variable]]:
    """The recordings in an array of three axes, or in many rows that beat out of step."""
    sides = stack.sides
    if stack.is_wide and beat_in_step(list(stack.probe[: limits.MOST_LEADS])) is False:
        return _slices(stack, cache(lambda: lead_rows(stack.load())), min(sides), [max(sides)])
    if len(sides) < 3:
        return []
    axes = [axis for axis in range(3) if axis != sides.index(max(sides))]
    counting = [axis for axis in axes if sides[axis] > limits.MOST_LEADS]
    if stacked_first and 0 in axes:
        counting = [0]
    counting = counting or [axis for axis in axes if sides[axis] != _STANDARD_LEADS]
    if len(counting) != 1:
        raise EcgdvcError(
            f"in an array of shape {stack.shape}, either short axis could be the leads and the "
            "other the recordings; save each recording as a matrix"
        )
    check_recording_count(sides[counting[0]])
    whole = cache(lambda: np.moveaxis(stack.load().reshape(sides), counting[0], 0))
    return _slices(
        stack, whole, sides[counting[0]], sides[: counting[0]] + sides[counting[0] + 1 :]
    )


def _slices(
    stack: Variable, whole: Callable[[], NDArray], count: int, shape: list[int]
) -> list[list[Variable]]:
    def one(index: int) -> NDArray:
        return whole()[index]

    return [[Variable(stack.place, tuple(shape), False, partial(one, at))] for at in range(count)]


def _contents(
    kind: str,
    group: list[Variable],
    clocks: list[Variable],
    small: list[Variable],
    fs_hz: float | None,
) -> Contents:
    signal = group[0]
    stated_hz = _rate_hz(signal, small)
    if (rate_hz := stated_hz or fs_hz) and limits.is_usable_rate(rate_hz):
        limits.check_duration(signal.length / rate_hz)
    leads = [(variable, lead) for variable in group for lead in variable.probe]
    names = _texts(signal, small, _LABELS_NAME, len(leads)) if len(group) == 1 else []
    if not any(is_named_as_ecg(name) or is_ruled_out(name) for name in names):
        names = [_telling_name(v) if len(group) > 1 or len(leads) == 1 else "" for v, _ in leads]
        names = names if len(group) > 1 or is_named_as_ecg(names[0]) else [""] * len(leads)
    units = _texts(signal, small, re.compile("units?"), len(leads))
    units = units or (_texts(signal, small, re.compile("units?"), 1) or [""]) * len(leads)
    columns = [
        named_column(name, with_invalid_as_nan(lead), unit)
        for name, unit, (_, lead) in zip(names, units, leads, strict=True)
    ]
    if len(leads[0][1]) < signal.length:
        whole = cache(lambda: lead_rows(signal.load()))
        columns = [
            replace(column, stored=Stored(signal.length, partial(_lead, whole, at), False))
            for at, column in enumerate(columns)
        ]
    columns += [c for v in clocks if rises((c := named_column(v.name, v.load().ravel())).values)]
    contents = table_contents(kind, columns, fs_hz, stated_hz)
    start = iso_start("".join(_texts(signal, small, _START_NAME, 1)))
    return replace(contents, start=start or contents.start)


def _lead(whole: Callable[[], NDArray], index: int) -> Iterator[NDArray]:
    yield with_invalid_as_nan(whole()[index])


def with_invalid_as_nan(lead: NDArray) -> NDArray:
    """PhysioNet's exports mark a missing sample with the lowest 16-bit value."""
    values = lead.astype(np.float32 if lead.itemsize <= 2 else np.float64)
    values[lead == _INVALID] = np.nan
    return values


def _nearest(signal: Variable, others: list[Variable]) -> list[Variable]:
    """Those nearest to `signal` in the file, less those of another element or sensor."""

    def shared_steps(other: Variable) -> int:
        pairs = list(zip(signal.place, other.place, strict=False))
        steps = next((at for at, (a, b) in enumerate(pairs) if a != b), len(pairs))
        is_anothers = steps < len(pairs) and isinstance(signal.place[steps], int)
        structs = [step for step in other.place[steps:] if isinstance(step, str)][:-1]
        return -1 if is_anothers or any(map(is_ruled_out, structs)) else steps

    most = max(map(shared_steps, others), default=-1)
    return [other for other in others if shared_steps(other) == most >= 0]


def _texts(signal: Variable, small: list[Variable], name: re.Pattern[str], count: int) -> list[str]:
    """The nearest `count` strings under such a name, or none."""
    found = _nearest(signal, [v for v in small if v.is_text and name.fullmatch(v.name.casefold())])
    by_name: dict[str, list[str]] = {}
    for variable in found:
        by_name.setdefault(variable.name, []).extend(
            str(t).strip() for t in variable.load().ravel()
        )
    return next((texts for texts in by_name.values() if len(texts) == count), [])


def _rate_hz(signal: Variable, small: list[Variable]) -> float | None:
    """None too where the nearest rates disagree, as those of several sensors may."""
    numeric = [v for v in small if not v.is_text]
    rates = _nearest(signal, [v for v in numeric if is_lone_rate_name(v.name)])
    rates = [v for v in rates if is_named_as_ecg(v.name)] or rates
    values = {float(value) for variable in rates for value in variable.load().ravel()}
    if not values:  # AcqKnowledge exports the interval between samples, `isi`
        unit_s = seconds_per_unit("".join(_texts(signal, small, re.compile("isi_units"), 1)))
        intervals = _nearest(signal, [v for v in numeric if v.name == "isi"]) if unit_s else []
        values = {float(1 / (isi * unit_s)) for v in intervals for isi in v.load().ravel()}
    return round(values.pop(), 9) if len(values) == 1 else None
