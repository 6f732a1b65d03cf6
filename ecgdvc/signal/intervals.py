"""The RR-interval features of Sannino and Zaorálek."""

import numpy as np
from numpy.typing import NDArray

_LONE_BEAT_RR_S = 0.8


def previous_rr_s(times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """The interval before each beat. The first beat, which has none, takes the median one."""
    rr_s = np.diff(times_s)
    first = np.median(rr_s) if len(rr_s) else _LONE_BEAT_RR_S
    return np.concatenate([[first], rr_s])[: len(times_s)]


def recent_rr_s(times_s: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    """The last `count` intervals up to each beat, latest first."""
    earlier = np.arange(len(times_s))[:, None] - np.arange(count)
    return previous_rr_s(times_s)[np.maximum(earlier, 0)]


def surrounding_rr_s(times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Four columns: the intervals before and after, and the means over the past 10 s and 5 min."""
    before = previous_rr_s(times_s)
    total = np.concatenate([[0], np.cumsum(before)])
    stop = np.arange(1, len(times_s) + 1)
    columns = [before, np.roll(before, -1)]
    for span_s in (10, 300):
        start = np.searchsorted(times_s, times_s - span_s)
        columns.append((total[stop] - total[start]) / (stop - start))
    return np.column_stack(columns)
