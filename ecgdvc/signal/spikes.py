"""Takes tall pacing spikes out at the input's own rate, where they are still narrow.

Once low-passed, a spike is as wide as a QRS, and a tall one would dwarf it.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from ecgdvc.signal.resample import FRAME, FRAME_S

_WIDEST_S = 0.008
_SHRINKS_BY = 2.4  # under the low-pass filter. Even a splintered QRS keeps more of its height
_STEEP, _MOST_STEEP_SAMPLES = 0.12, 0.15  # as shares of a frame's range, and of its samples
_SPIKE, _FOOT = 0.35, 0.03  # shares of a frame's range, over the running median


def remove_spikes(
    leads: NDArray[np.float32],
    low_passed: NDArray[np.float32],
    edges: NDArray[np.int64],
    fs_hz: float,
    ranges: NDArray[np.float32] | None = None,
) -> bool:
    """Replace the spikes in `leads` with the running median, and tell whether there were any.

    Args:
        leads: A row per lead, at `fs_hz`.
        low_passed: The same, resampled into whole frames.
        edges: Where each of those frames begins in `leads`, and where the last one ends.
        fs_hz: The rate of `leads`.
        ranges: The `frame_ranges` of `leads`, if they are at hand.
    """
    ranges = frame_ranges(leads, edges) if ranges is None else ranges
    kept = frame_ranges(low_passed, np.arange(0, low_passed.shape[1] + 1, FRAME))
    kept = maximum_filter1d(kept, 3)  # a frame's edge may cut a QRS
    lead, frame = np.nonzero(ranges > _SHRINKS_BY * kept)
    if len(lead) == 0:
        return False
    reach, width = max(round(_WIDEST_S * fs_hz), 1), int(np.ceil(FRAME_S * fs_hz))
    places = edges[frame, None] + np.arange(-2 * reach, width + 2 * reach)
    rows, heights = leads[lead[:, None], places], ranges[lead, frame, None]

    # Hum and muscle noise shrink as much, but are steep all along.
    is_lone = (np.abs(np.diff(rows)) > _STEEP * heights).mean(axis=1) < _MOST_STEEP_SAMPLES
    if not is_lone.any():
        return False
    lead, places, rows, heights = lead[is_lone], places[is_lone], rows[is_lone], heights[is_lone]
    medians = median_filter(rows.ravel(), 2 * reach + 1).reshape(rows.shape)[:, reach:-reach]
    excess = np.abs(rows[:, reach:-reach] - medians) / heights
    row, column = np.nonzero((excess > _FOOT) & (excess.max(axis=1, keepdims=True) > _SPIKE))
    leads[lead[row], places[row, column + reach]] = medians[row, column]
    return len(row) > 0


def frame_ranges(leads: NDArray[np.float32], edges: NDArray[np.int64]) -> NDArray[np.float32]:
    """For each lead, the highest sample less the lowest between each two `edges`."""
    leads, starts = leads[:, : edges[-1]], edges[:-1]
    return np.maximum.reduceat(leads, starts, axis=1) - np.minimum.reduceat(leads, starts, axis=1)
