"""A QRS detector that looks for steep slopes, as Luo et al. use without giving its rules.

Here a beat is a slope that is the steepest within 250 ms, and at least a set share as steep as
the usual beat of the surrounding 18 s.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.signal import find_peaks, savgol_filter

_SLOPE_S, _REFRACTORY_S, _HALF_QRS_S = 0.04, 0.25, 0.06
_STRETCH_S, _STRETCHES = 2.0, 9
_SHARE = 0.35


def derivative_detector(lead: NDArray[np.float64], fs_hz: float) -> NDArray[np.int64]:
    """The sample numbers of the R peaks in one lead, which has no gaps and no baseline."""
    if len(lead) < fs_hz:
        return np.empty(0, np.int64)
    slope = np.abs(savgol_filter(lead, max(int(_SLOPE_S * fs_hz) | 1, 3), 1, deriv=1))
    stretch = round(_STRETCH_S * fs_hz)
    usual = median_filter(maximum_filter1d(slope, stretch)[::stretch], _STRETCHES)
    threshold = _SHARE * usual.repeat(stretch)[: len(lead)] + 1e-9 * np.abs(lead).max()
    steep = find_peaks(slope, height=threshold, distance=_REFRACTORY_S * fs_hz)[0]
    reach = round(_HALF_QRS_S * fs_hz)
    near = np.clip(steep[:, None] + np.arange(-reach, reach + 1), 0, len(lead) - 1)
    return near[np.arange(len(steep)), np.abs(lead[near]).argmax(axis=1)]
