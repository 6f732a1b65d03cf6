"""Finds pacing spikes at the input's own rate, where they are narrow, and takes tall ones out.

Once low-passed, a spike is as wide as a QRS, and a tall one would dwarf it.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from ecgdvc.signal.resample import FRAME, FRAME_S
from ecgdvc.signal.rows import median, sliding_windows

_WIDEST_S = 0.008
_SHRINKS_BY = 2.4  # under the low-pass filter. Even a splintered QRS keeps more of its height
_STEEP, _MOST_STEEP_SAMPLES = 0.12, 0.15  # as shares of a frame's range, and of its samples
_SPIKE, _FOOT = 0.35, 0.03  # shares of a frame's range, over the running median
_LOWEST_HZ, _HALF_WIDTH_S = 240, 0.005
_SMALLEST, _BEAT_FRAMES = 0.15, 9  # of the largest range among those frames
_FALLEN = 0.8  # of its fall at three half widths, within one
_CALM = 0.35  # of its height: the swing just before it
_LONE = 0.08  # of its height: its frame's usual sharpness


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


def spike_frames(
    leads: NDArray[np.float32], edges: NDArray[np.int64], fs_hz: float, ranges: NDArray[np.float32]
) -> NDArray[np.bool_]:
    """For each lead, the frames that hold a lone spike, however small beside its QRS.

    A spike rises and falls within a few milliseconds. Even the sharpest QRS goes on falling.
    The arguments are those of `remove_spikes`.
    """
    found, lag = np.zeros(ranges.shape, bool), round(_HALF_WIDTH_S * fs_hz)
    if fs_hz < _LOWEST_HZ:
        return found
    rises, heights = leads[:, lag:] - leads[:, :-lag], np.zeros_like(leads)
    np.subtract(rises[:, :-lag], rises[:, lag:], out=heights[:, lag:-lag])
    np.abs(heights, out=heights)
    tallest = np.maximum.reduceat(heights[:, : edges[-1]], edges[:-1], axis=1)
    lead, frame = np.nonzero(tallest > 2 * _SMALLEST * maximum_filter1d(ranges, _BEAT_FRAMES))

    own = sliding_windows(heights, int(FRAME_S * fs_hz))[lead, edges[frame]]
    peaks = (edges[frame] + own.argmax(axis=1))[:, None]
    sides = (peaks + lag * np.array([-1, 1, -3, 3, -6])).clip(0, leads.shape[1] - 1)
    falls = leads[lead[:, None], peaks] - leads[lead[:, None], sides]
    falls *= np.sign(falls[:, :1])
    height = falls[:, :2].min(axis=1)
    is_narrow = height > _FALLEN * np.abs(falls[:, 2:4]).min(axis=1)
    # A notch inside a QRS is narrow too, but no calm comes before it.
    likely = np.flatnonzero(is_narrow & (np.ptp(falls[:, ::2], axis=1) < _CALM * height))
    found[lead[likely], frame[likely]] = median(own[likely]) < _LONE * height[likely]
    return found


def frame_ranges(leads: NDArray[np.float32], edges: NDArray[np.int64]) -> NDArray[np.float32]:
    """For each lead, the highest sample less the lowest between each two `edges`."""
    leads, starts = leads[:, : edges[-1]], edges[:-1]
    return np.maximum.reduceat(leads, starts, axis=1) - np.minimum.reduceat(leads, starts, axis=1)
