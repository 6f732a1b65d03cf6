"""The baseline filter that Sannino and Luo share. It does not delay the signal."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

Lead = NDArray[np.float64]


def remove_median_baseline(lead: Lead, fs_hz: float) -> Lead:
    """Subtract what is left after running medians of 200 ms and 600 ms."""
    baseline = lead
    for width_s in (0.2, 0.6):
        baseline = median_filter(baseline, int(width_s * fs_hz) | 1, mode="nearest")
    return lead - baseline
