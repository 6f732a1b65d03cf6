"""Which column of a table is its clock, and the rate, gaps and start that follow from it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.timeline import Start, epoch_start
from ecgdvc.io.tables.columns import Column, is_filled, is_time_name, rises, seconds_per_unit
from ecgdvc.io.tables.time_axis import TimeAxis, fit_time_axis, rounded_rate_hz

_COUNTER_NAME = re.compile(r"sample|index|idx|count|frame|row|seq|packet|^(n|nr|no|#)$")
_SURELY_A_COUNTER = re.compile(r"(sample|packet)[ _]?(index|counter|id)|n?seq|counter")
_NOTICEABLE_DRIFT_S = 0.05
_SAME_RATE = 0.01
# Only one unit of time can fit these, and minutes taken for seconds do not.
_UNITS_TO_GUESS_S = (1, 1e-3, 1e-6, 1e-9)
_RATES_TO_GUESS_HZ = (limits.LOWEST_FS_HZ, 5000)


@dataclass(frozen=True)
class Timing:
    fs_hz: float | None  # as the file states it
    axis: TimeAxis | None = None
    warnings: list[str] = field(default_factory=list)


def keeps_time(column: Column) -> bool:
    """Whether a column holds times or counts rows, and so is no signal."""
    is_counter = _SURELY_A_COUNTER.fullmatch(column.name.casefold())
    return bool(is_counter) or _is_named_time(column) or rises(column.values)


def timing(
    columns: Sequence[Column],
    signal: Column,
    samples_per_row: int,
    given_hz: float | None,
    stated_hz: float | None,
) -> Timing:
    """From the `columns` that keep time. One named as a time outranks the other two rates."""
    counters = [c for c in columns if not _is_named_time(c) and _counts_rows(c)]
    clocks = [c for c in columns if c not in counters and (is_filled(c) or _stamps_packets(c))]
    if not clocks:
        counters = [c for c in counters if is_filled(c)]
        axis = _counted_axis(counters[0].loaded()) if counters else None
        return Timing(stated_hz, axis and axis.per_sample(samples_per_row))
    clock = max(clocks, key=_steadiness).loaded()
    _check_one_row_per_time(clock, signal)
    known_hz = stated_hz or given_hz
    if _is_sure(clock) or not known_hz:
        return _clocked(clock, samples_per_row, given_hz, stated_hz)
    with suppress(EcgdvcError):
        guess = _clocked(clock, samples_per_row, known_hz, None)
        if guess.fs_hz and abs(guess.fs_hz / known_hz - 1) <= _SAME_RATE:
            return replace(guess, fs_hz=stated_hz)
        if guess.fs_hz:
            doubt = (
                f"the column {clock.name or 'that rises'!r} would mean {guess.fs_hz:g} Hz, but is "
                f"no full column named as a time; {known_hz:g} Hz was used"
            )
            return Timing(stated_hz, warnings=[doubt])
    return Timing(stated_hz)


def first_moment(columns: Sequence[Column], fs_hz: float | None) -> Start:
    """The clock at the first row, from dates or from Unix time. `fs_hz` counts rows."""
    for column in columns:
        known = np.flatnonzero(np.isfinite(column.values))
        if len(known) < 2 or known[0] or not (is_filled(column) or _stamps_packets(column)):
            continue
        if column.start is not None:
            return column.start
        # Only the unit that spans the rows counts: a device's uptime in µs looks like a date.
        first, last = column.values[known[[0, -1]]].tolist()
        for unit_s in _UNITS_TO_GUESS_S if fs_hz else ():
            is_fitting = 0.5 < (last - first) * unit_s * (fs_hz or 0) / known[-1] < 100
            if is_fitting and (start := epoch_start(first * unit_s)):
                return start
    return None


def _is_named_time(column: Column) -> bool:
    if not (is_time_name(column.name) or seconds_per_unit(column.units)):
        return False
    known = column.values[np.isfinite(column.values)]
    if len(known) < 2 or known.min() == known.max():
        return False
    steps = np.diff(known[:5000].astype(np.float64))
    one_way = (steps >= 0).mean() > 0.99 or (steps <= 0).all()
    return rises(column.values) or (one_way and is_time_name(column.name))


def _steadiness(clock: Column) -> tuple[bool, int, bool]:
    """A sensor's clock is finer than a phone's, and is not set back or forward."""
    return _is_sure(clock), len(np.unique(clock.values[:5000])), clock.start is None


def _is_sure(clock: Column) -> bool:
    return _is_named_time(clock) and is_filled(clock)


def _stamps_packets(column: Column) -> bool:
    """Some devices time only the first row of each packet. Beat times are never so regular."""
    filled = np.flatnonzero(np.isfinite(column.values))
    if len(filled) < 3 or not _is_named_time(column):
        return False
    spacings = np.diff(filled)
    usual = np.median(spacings)
    reaches_both_ends = max(filled[0], len(column.values) - filled[-1]) <= usual
    return bool(reaches_both_ends and (spacings == usual).mean() > 0.9)


def _counts_rows(column: Column) -> bool:
    steps = np.diff(column.values[:5000].astype(np.float64))
    return bool(
        (steps == 1).sum() > 0.9 * len(steps) or _COUNTER_NAME.search(column.name.casefold())
    )


def _counted_axis(counter: Column) -> TimeAxis | None:
    """Numbers that are passed over are lost rows. A counter of a few bits wraps around."""
    numbers = counter.values.astype(np.float64)
    steps = np.diff(numbers)
    if (steps < 0).sum() > 2:
        steps %= np.ptp(numbers) + 1
        if (steps == 1).mean() < 0.98:
            return None
        numbers = np.append(0, np.cumsum(steps))
    return fit_time_axis(numbers, counter.name) if len(steps) and (steps > 0).all() else None


def _check_one_row_per_time(time: Column, signal: Column) -> None:
    """Leads that take turns in one column would pass for one lead at a multiple of the rate."""
    repeats = np.unique(np.diff(np.flatnonzero(np.diff(time.values[:5000]))))
    if len(repeats) == 1 and 1 < (leads := int(repeats[0])) <= limits.MOST_LEADS:
        head = np.nan_to_num(signal.values[:5000].astype(np.float64))
        if np.abs(np.diff(head)).mean() > 1.5 * np.abs(head[leads:] - head[:-leads]).mean():
            raise EcgdvcError(
                f"each time has {leads} rows, as if leads took turns; give each lead a column"
            )


def _clocked(
    time: Column, samples_per_row: int, given_hz: float | None, stated_hz: float | None
) -> Timing:
    by_row = fit_time_axis(time.values.astype(np.float64, copy=False), time.name or "time")
    axis = by_row.per_sample(samples_per_row)
    unit_s, warnings, hint_hz = seconds_per_unit(time.units), [], stated_hz or given_hz
    if unit_s is None:
        if abs(axis.period - 1) < 1e-9 and not time.values[0] > 1e11:  # not a date in ms
            if hint_hz:
                return Timing(stated_hz, axis)
            warnings.append(
                f"the column {time.name!r} rises by 1 a sample and has no unit; it was read as "
                "ms, which means 1000 Hz. If it counts samples, give --fs"
            )
        slowest_hz, fastest_hz = _RATES_TO_GUESS_HZ
        fitting = [u for u in _UNITS_TO_GUESS_S if slowest_hz <= 1 / axis.period / u <= fastest_hz]
        if not fitting:
            return Timing(stated_hz, axis)
        unit_s = fitting[0]
    fs_hz = rounded_rate_hz(axis, unit_s, len(time.values) * samples_per_row, hint_hz)
    if stated_hz and abs(stated_hz / fs_hz - 1) > _SAME_RATE:
        warnings.append(
            f"the heading says {stated_hz:g} Hz and the time column {fs_hz:g} Hz, which was used"
        )
    if axis.drift * unit_s > _NOTICEABLE_DRIFT_S:
        warnings.append(
            f"the times are uneven, up to {axis.drift * unit_s:.2f} s from a steady {fs_hz:g} Hz; "
            "beat times may be off by as much"
        )
    return Timing(fs_hz, axis, warnings)
