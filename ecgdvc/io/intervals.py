"""A column of RR intervals, as chest straps and Kubios save them. It holds no ECG."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.channels.leads import is_named_as_ecg
from ecgdvc.io.channels.limits import check_duration
from ecgdvc.io.tables.columns import Column, seconds_per_unit

FS_HZ = 1000.0  # of the beats' sample numbers
_NAME = re.compile(
    r"(r[ -]?r|n[ -]?n|ibi|(inter|beat to )[ -]?beat)[ -]?(i|intervals?)?"
    r"( ?(m?s|msec|sec))?|intervals?"
)
_USUAL_S = (0.3, 2.0)  # the median
_POSSIBLE_S, _POSSIBLE_SHARE = (0.2, 3.0), 0.97
_FEWEST = 10
_SPIKY_KURTOSIS, _SPRINGS_BACK, _HUM = 4, -0.25, 0.9
_FEWEST_SAMPLES = 500
_REPEATED_SHARE = 0.4


@dataclass(frozen=True, eq=False)
class IntervalSeries(Recording):
    """A recording with no leads, of which only the intervals between its beats are known."""

    rr_s: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))


def interval_contents(columns: Sequence[Column], has_rate: bool) -> Contents | None:
    """None unless the table holds intervals and no ECG: by a heading, or else by its values."""
    if any(is_named_as_ecg(column.name) or column.stored for column in columns):
        return None
    named = [c for c in columns if _NAME.fullmatch(" ".join(re.findall(r"[a-z]+", c.name.lower())))]
    is_bare = len(columns) == 1 and not (columns[0].name or columns[0].units or has_rate)
    for column in named or (columns if is_bare else []):
        values = column.values[np.isfinite(column.values)].astype(np.float64)
        rr_s = _in_seconds(values[values > 0], seconds_per_unit(column.units))
        # Beside other columns, empty cells are only the rows between beats.
        absent = len(column.values) - len(values[values > 0]) if len(columns) == 1 else 0
        doubts = (f"{absent} interval(s) are empty or 0, so later times are early",) * bool(absent)
        if named and rr_s is not None and not _is_held(values, columns):
            start = next((each.start for each in columns if each.start is not None), None)
            return Contents("RR intervals", [], (), doubts, start, intervals_s=rr_s)
        if is_bare and rr_s is not None and values.min() >= 0 and not _could_be_samples(values):
            doubt = (
                "the numbers were read as RR intervals; if they are samples of an ECG, give --fs"
            )
            return Contents("RR intervals", [], warnings=(doubt, *doubts), intervals_s=rr_s)
    if named and len(columns) == 1:
        raise EcgdvcError(
            f"the column {named[0].name!r} holds no usable intervals; "
            f"give at least {_FEWEST} of them, in ms or in s"
        )
    return None


def interval_series(contents: Contents, name: str) -> IntervalSeries:
    """From what `interval_contents` found. The first beat lies at sample 0."""
    assert contents.intervals_s is not None
    duration_s = float(contents.intervals_s.sum())
    check_duration(duration_s)
    return IntervalSeries(
        np.empty((round(duration_s * FS_HZ) + 1, 0), np.float32),
        FS_HZ,
        (),
        name=name,
        format=contents.format,
        warnings=contents.warnings,
        start=contents.start,
        rr_s=contents.intervals_s,
    )


def _in_seconds(values: NDArray[np.float64], unit_s: float | None) -> NDArray[np.float64] | None:
    if len(values) < _FEWEST:
        return None
    for rr_s in (values * unit for unit in ([unit_s] if unit_s else [1, 1e-3])):
        is_possible = (rr_s > _POSSIBLE_S[0]) & (rr_s < _POSSIBLE_S[1])
        if _USUAL_S[0] < np.median(rr_s) < _USUAL_S[1] and is_possible.mean() > _POSSIBLE_SHARE:
            return rr_s
    return None


def _is_held(values: NDArray[np.float64], columns: Sequence[Column]) -> bool:
    """Beside other signals, a monitor writes the last interval in every row of samples."""
    return len(columns) > 1 and bool((np.diff(values) == 0).mean() > 0.9)


def _could_be_samples(values: NDArray[np.float64]) -> bool:
    """A converter's counts lie around 512 or 1,024 too.

    A QRS takes several steep steps in a row. An odd interval is a lone step, and springs back.
    """
    steps = np.diff(values[:100_000])
    if (steps == 0).mean() > _REPEATED_SHARE:
        return True
    steepest = np.quantile(np.abs(steps), 0.99)  # so that a lone pause does not count
    steps = steps.clip(-steepest, steepest)
    power = np.mean(steps**2)
    likeness = [np.mean(steps[lag:] * steps[:-lag]) / power for lag in range(1, 7)]
    is_spiky = len(steps) >= _FEWEST_SAMPLES and np.mean(steps**4) > _SPIKY_KURTOSIS * power**2
    return bool(
        (is_spiky and likeness[0] > _SPRINGS_BACK)
        or (len(steps) > 1000 and max(likeness[2:]) > _HUM)
    )
