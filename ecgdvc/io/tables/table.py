"""From columns of numbers, in any format, to channels on an even grid of time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Channel, Contents, ReadSamples, joined
from ecgdvc.io.channels.leads import is_named_as_ecg
from ecgdvc.io.channels.limits import MOST_LEADS
from ecgdvc.io.tables.clock import first_moment, keeps_time, timing
from ecgdvc.io.tables.columns import Column, as_samples, is_filled, is_rate_name, level_to_remove
from ecgdvc.io.tables.packets import unpacked
from ecgdvc.io.tables.time_axis import TimeAxis

_LEAST_FILLED = 0.1  # an emptier column holds a figure per beat, or marks


def table_contents(
    kind: str,
    columns: Sequence[Column],
    given_hz: float | None,
    stated_hz: float | None = None,
    are_leads: bool = False,
) -> Contents:
    """`stated_hz` is a rate that the file gives in words.

    With `are_leads`, columns are taken for packets of samples only if they are too many for leads.
    """
    times, signals = [], []
    for column in columns:
        if is_rate_name(column.name) and len(column.values) and column.values[0] > 0:
            stated_hz = float(column.values[0])
        elif keeps_time(column):
            times.append(column)
        elif column.stored or np.isfinite(column.values).any() or len(columns) == 1:
            signals.append(column)
    if not signals or not signals[0].rows:
        raise EcgdvcError("no column holds a signal; there must be a column of numbers per lead")
    signals = [c for c in signals if is_named_as_ecg(c.name) or _is_a_wave(c)] or signals
    is_plain = are_leads and len(signals) <= MOST_LEADS
    signals, per_row = (signals, 1) if is_plain else unpacked(signals, may_refuse=not are_leads)
    found = timing(times, signals[-1], per_row, given_hz, stated_hz)
    rows, axis, warnings = signals[0].rows, found.axis, list(found.warnings)
    if per_row > 1:
        warnings.append(f"each row was read as {per_row} successive samples, and not as leads")
    channels = [Channel(c.name, c.units, found.fs_hz, rows, _reader(c)) for c in signals]
    if axis and axis.first_samples[-1] > axis.first_rows[-1]:
        channels = [_with_gaps(channel, axis) for channel in channels]
        absent = channels[0].n_samples - rows
        warnings.append(f"{absent} samples are absent between the rows, and count as missing")
    start = first_moment(times, (found.fs_hz or given_hz or 0) / per_row)
    return Contents(kind, channels, warnings=tuple(warnings), start=start)


def _is_a_wave(column: Column) -> bool:
    """Neither mostly empty, nor constant, nor a switch, whose edges would pass for beats."""
    if column.stored and not column.stored.is_constant:
        return not _is_a_switch(column.values)
    is_constant = np.fmin.reduce(column.values) == np.fmax.reduce(column.values)
    return not (is_constant or _is_a_switch(column.values)) and is_filled(column, _LEAST_FILLED)


def _is_a_switch(values: NDArray) -> bool:
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    return bool(low < high and not ((low < values) & (values < high)).any())


def _reader(column: Column) -> ReadSamples:
    level = level_to_remove(column.values)
    if column.stored is None:
        return lambda start, stop: as_samples(column.values[start:stop], level)
    samples = cache(partial(column.stored.gathered, np.float32, partial(as_samples, level=level)))
    lock = Lock()

    def read(start: int, stop: int) -> NDArray[np.float32]:
        with lock:  # or every thread would load it
            return samples()[start:stop]

    return read


def _with_gaps(channel: Channel, axis: TimeAxis) -> Channel:
    stops = axis.first_samples + np.diff(axis.first_rows, append=channel.n_samples)
    read = joined(axis.first_samples, stops, partial(_read_run, channel.read, axis))
    return replace(channel, n_samples=int(stops[-1]), read=read)


def _read_run(
    read: ReadSamples, axis: TimeAxis, run: int, start: int, stop: int
) -> NDArray[np.float32]:
    return read(axis.first_rows[run] + start, axis.first_rows[run] + stop)
