"""Heart rate from the intervals between beats, leaving out those that touch unreadable signal."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.episodes import chains

WINDOW_INTERVALS: Final = 8  # so that one early beat does not set the highest rate


def heart_rate(
    times_s: NDArray[np.float64], readable: NDArray[np.bool_]
) -> dict[str, float | None]:
    """The mean rate, and the lowest and highest with their times. None without an interval."""
    rr_s = np.diff(times_s)
    usable = readable & (rr_s > 0)
    if not usable.any():
        return dict.fromkeys(
            ("lowest_bpm", "mean_bpm", "highest_bpm", "lowest_at_s", "highest_at_s")
        )
    mean_bpm = 60 / rr_s[usable].mean()

    width = min(WINDOW_INTERVALS, int(np.diff(chains(usable)).max()))
    usable_before = np.append(0, np.cumsum(usable))
    starts = np.flatnonzero(usable_before[width:] - usable_before[:-width] == width)
    spans_s = times_s[starts + width] - times_s[starts]
    slowest, fastest = spans_s.argmax(), spans_s.argmin()
    # Chains shorter than a window count in the mean alone, and could put it outside the range.
    return {
        "lowest_bpm": round(float(min(60 * width / spans_s[slowest], mean_bpm)), 1),
        "mean_bpm": round(float(mean_bpm), 1),
        "highest_bpm": round(float(max(60 * width / spans_s[fastest], mean_bpm)), 1),
        "lowest_at_s": round(float(times_s[starts[slowest]] + spans_s[slowest] / 2), 3),
        "highest_at_s": round(float(times_s[starts[fastest]] + spans_s[fastest] / 2), 3),
    }
