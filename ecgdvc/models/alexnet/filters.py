"""The filters of Isin and Ozdalili. None of them delays the signal."""

from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from ecgdvc.signal.filters import Lead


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
