"""The QRS detector of Pan and Tompkins 1985, which Acharya and Isin use.

Departures: the 5 to 15 Hz band-pass is a zero-phase Butterworth filter, so that any rate works,
and the signal level halves at each search-back that finds nothing, to recover from artefacts.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import butter, find_peaks, sosfiltfilt

_INTEGRATION_S, _REFRACTORY_S, _T_WAVE_S, _LEARNING_S = 0.15, 0.2, 0.36, 2.0
_MISSED_RR = 1.66
_NEGLIGIBLE = 1e-9  # of the largest sample: the rounding noise of a flat line


def pan_tompkins(lead: NDArray[np.float64], fs_hz: float) -> NDArray[np.int64]:
    """The sample numbers of the R peaks in one lead, which has no gaps."""
    if len(lead) < fs_hz:
        return np.empty(0, np.int64)
    band = sosfiltfilt(butter(2, (5, 15), "bandpass", fs=fs_hz, output="sos"), lead)
    slope = np.convolve(band, [1, 2, 0, -2, -1], "same")
    width = round(_INTEGRATION_S * fs_hz)
    energy = uniform_filter1d(slope**2, width)
    floor = (_NEGLIGIBLE * np.abs(lead).max()) ** 2
    peaks = find_peaks(energy, height=floor, distance=_REFRACTORY_S * fs_hz)[0]
    if len(peaks) == 0:
        return peaks
    heights = np.column_stack([energy, maximum_filter1d(np.abs(band), width)])[peaks]
    slopes = maximum_filter1d(np.abs(slope), width)[peaks]
    beats = peaks[_choose(peaks / fs_hz, heights, slopes)]
    near = np.clip(beats[:, None] + np.arange(-width // 2, width // 2), 0, len(lead) - 1)
    return near[np.arange(len(beats)), np.abs(band[near]).argmax(axis=1)]


def _choose(
    times_s: NDArray[np.float64], heights: NDArray[np.float64], slopes: NDArray[np.float64]
) -> list[int]:
    """The peaks that are beats. `heights` has the integrated and the band-passed signal."""
    learning = heights[times_s <= times_s[0] + _LEARNING_S]
    signal, noise = learning.max(axis=0) / 2, learning.min(axis=0) / 2
    beats: list[int] = []

    def is_t_wave(peak: int) -> bool:
        soon = bool(beats) and times_s[peak] - times_s[beats[-1]] < _T_WAVE_S
        return soon and slopes[peak] < slopes[beats[-1]] / 2

    for peak, height in enumerate(heights):
        threshold = noise + (signal - noise) / 4
        rr_s = np.diff(times_s[beats[-9:]])
        last = beats[-1] if beats else 0
        if times_s[peak] - times_s[last] > _MISSED_RR * (rr_s.mean() if len(rr_s) else 1):
            tall = np.flatnonzero((heights[last + 1 : peak] > threshold / 2).all(axis=1)) + last + 1
            missed = [int(candidate) for candidate in tall if not is_t_wave(int(candidate))]
            if missed:
                beats.append(max(missed, key=lambda candidate: heights[candidate, 0]))
                signal += (heights[beats[-1]] - signal) / 4
            else:
                signal = np.maximum(signal / 2, 4 * noise)
        if (height > threshold).all() and not is_t_wave(peak):
            beats.append(peak)
            signal += (height - signal) / 8
        else:
            noise += (height - noise) / 8
    return beats
