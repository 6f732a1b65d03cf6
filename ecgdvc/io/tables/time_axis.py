"""The sampling rate and the gaps that a column of times implies, however rounded or jittered."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError

_MOST_LONE_GAPS = 20
_FEWEST_STEPS_BACK, _MOST_JITTER_ROWS = 2, 20
_ROWS_PER_COARSE_TICK = 50


@dataclass(frozen=True)
class TimeAxis:
    """Rows lie on an even grid, in runs with gaps between them. Times are in the column's unit."""

    period: float
    first_rows: NDArray[np.int64]  # of each run
    first_samples: NDArray[np.int64]  # where each run begins on the grid
    scatter: float  # the times' root-mean-square distance from the grid
    drift: float  # the largest such distance that rounding and jitter do not explain

    def per_sample(self, samples_per_row: int) -> "TimeAxis":
        """The axis of the samples, where each row holds a packet of them."""
        return replace(
            self,
            period=self.period / samples_per_row,
            first_rows=self.first_rows * samples_per_row,
            first_samples=self.first_samples * samples_per_row,
        )


def fit_time_axis(times: NDArray[np.float64], name: str) -> TimeAxis:
    """The rate and the gaps implied by the times in the column `name`."""
    times = _without_blanks(_ticks_only(times))
    times = times - times[0]
    steps = np.diff(times)
    if not times[-1] > 0:
        raise _disordered(name, int(np.argmax(steps < 0)))
    longest = _longest_plain_step(steps)
    if steps.min() < -3 * longest:
        raise _disordered(name, int(np.argmax(steps < -3 * longest)))
    first_rows = np.append(0, np.flatnonzero(steps > longest) + 1)
    lengths = np.diff(first_rows, append=len(times))

    # One slope for all runs, each about its own centre.
    centres = np.add.reduceat(times, first_rows) / lengths
    times -= np.repeat(centres, lengths)
    rows = np.arange(len(times)) - np.repeat(first_rows + (lengths - 1) / 2, lengths)
    period = float(rows @ times / (rows @ rows))
    if not period > 0 or not np.ptp(centres) / period < 1e15:
        raise _disordered(name, int(np.argmin(steps)))
    times -= rows * period
    begins = centres / period - (lengths - 1) / 2
    skipped = np.maximum(np.rint(np.diff(begins)) - lengths[:-1], 0).astype(np.int64)
    first_samples = first_rows + np.append(0, np.cumsum(skipped))
    drift = max(float(np.abs(times).max()) - longest, 0)
    return TimeAxis(period, first_rows, first_samples, float(times.std()), drift)


def rounded_rate_hz(axis: TimeAxis, unit_s: float, rows: int, given_hz: float | None) -> float:
    """The given rate, or else the roundest, among those that the times cannot tell apart."""
    fs_hz = 1 / (axis.period * unit_s)
    doubt = max(axis.scatter / axis.period, 1e-3) / rows * len(axis.first_rows) ** 0.5
    candidates = [given_hz or 0, *(round(fs_hz, digits) for digits in range(7))]
    return next((rate for rate in candidates if abs(rate / fs_hz - 1) <= doubt), fs_hz)


def _ticks_only(times: NDArray[np.float64]) -> NDArray[np.float64]:
    """A clock far coarser than the samples is right only on the rows where it moves on."""
    ticks = np.diff(times, prepend=times[0]) != 0
    is_coarse = 2 <= ticks.sum() < len(times) / _ROWS_PER_COARSE_TICK
    return np.where(ticks, times, np.nan) if is_coarse and np.isfinite(times).all() else times


def _without_blanks(times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Some devices time only the first row of each packet."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) == len(times):
        return times
    rows = np.arange(len(times))
    slope = np.median(np.diff(times[known]) / np.diff(known))
    return np.interp(rows, known, times[known]) + slope * (rows - rows.clip(known[0], known[-1]))


def _longest_plain_step(steps: NDArray[np.float64]) -> float:
    """Any longer step is a gap."""
    some = steps[:: max(len(steps) // 100_000, 1) | 1]
    forward = some[some > 0] if (some > 0).any() else steps[steps > 0]
    usual = float(np.quantile(forward, 0.5, method="lower"))
    on_grid = len(forward) == len(some) and np.abs(some / usual - np.rint(some / usual)).max() < 0.2
    # Where the usual step is the last digit written, a double step may be only rounding.
    is_last_digit = abs(np.log10(usual) - np.rint(np.log10(usual))) < 1e-3
    if on_grid and not is_last_digit:
        return 1.5 * usual
    longest = 2.5 * float(np.quantile(forward, 0.95, method="lower"))
    # Packets that are stamped early make steps back, and as many come late by as much.
    back = steps[(steps < 0) & (steps > -_MOST_JITTER_ROWS * usual)]
    if len(back) >= _FEWEST_STEPS_BACK:
        longest = max(longest, usual + 2 * (usual - float(back.min())))
    waits = steps[steps > longest]
    if len(waits) > _MOST_LONE_GAPS and waits.sum() > 0.75 * steps.sum():  # rows came in bursts
        return 2.5 * float(np.median(waits))
    return longest


def _disordered(name: str, step: int) -> EcgdvcError:
    return EcgdvcError(
        f"the column {name!r} does not run forward in time at data row {step + 2}; "
        "sort or split the rows, or remove that column and give --fs"
    )
