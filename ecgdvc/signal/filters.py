"""The time-domain filters of Sannino, Luo and Isin. None of them delays the signal."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d, median_filter, uniform_filter1d
from scipy.signal import firwin, lfilter

Lead = NDArray[np.float64]


def remove_median_baseline(lead: Lead, fs_hz: float) -> Lead:
    """Subtract what is left after running medians of 200 ms and 600 ms."""
    baseline = lead
    for width_s in (0.2, 0.6):
        baseline = median_filter(baseline, int(width_s * fs_hz) | 1, mode="nearest")
    return lead - baseline


def fir_low_pass(lead: Lead, fs_hz: float) -> Lead:
    """Sannino's order-12 Hamming-window filter with its cut-off at 35 Hz."""
    return convolve1d(lead, firwin(13, 35, fs=fs_hz), mode="nearest")


def derivative_high_pass(lead: Lead) -> Lead:
    """A first difference, with a pole at 0.995 that restores all but the slowest waves."""
    return lfilter([1, -1], [1, -0.995], lead - lead[0])


def comb(lead: Lead, fs_hz: float, mains_hz: float = 60) -> Lead:
    """Null the mains and its harmonics, by the mean over one period of whole samples."""
    return uniform_filter1d(lead, round(fs_hz / mains_hz), mode="nearest", origin=-1)


def isin_filters(lead: Lead, fs_hz: float) -> Lead:
    """Mean removal, a 10-point moving average, the derivative high-pass and the 60 Hz comb."""
    smoothed = uniform_filter1d(lead - lead.mean(), 10, mode="nearest")
    return comb(derivative_high_pass(smoothed), fs_hz)
