"""The power of the NN intervals in the standard bands, over windows of five minutes."""

from collections.abc import Mapping
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.measures.gap_filling import Filled, filled
from ecgdvc.analysis.measures.nn import NnIntervals

Bands = Mapping[str, tuple[float, float]]  # each one's lowest and highest frequency in Hz

WINDOW_S: Final = 300
BANDS_HZ: Final = {"vlf": (0.0033, 0.04), "lf": (0.04, 0.15), "hf": (0.15, 0.4)}
HIGHEST_HZ: Final = 2
_FS_HZ = 2 * HIGHEST_HZ
_POINTS = 4096  # of the transform: enough to hold two windows, and to part the bands finely
_FREQUENCIES_HZ = np.fft.rfftfreq(_POINTS, 1 / _FS_HZ)
_POINTS_PER_BEAT = 8  # straight lines between the beats would lose a third of the HF power


def band_powers(
    nn: NnIntervals,
    starts_s: NDArray[np.float64],
    length_s: float = WINDOW_S,
    bands: Bands = BANDS_HZ,
) -> dict[str, NDArray[np.float64]]:
    """Each band's power in ms² for the window at each of `starts_s`: a Hann periodogram."""
    offsets_s = np.arange(0, length_s, 1 / _FS_HZ)
    taper = _hann(offsets_s / length_s)
    edges_hz = np.array(list(bands.values()))
    members = (edges_hz[:, :1] <= _FREQUENCIES_HZ) & (edges_hz[:, 1:] > _FREQUENCIES_HZ)
    weights = members * (2 / (_POINTS * (taper**2).sum()))
    powers = np.empty((len(starts_s), len(bands)))
    for row, start_s in zip(powers, starts_s.tolist(), strict=True):
        series = filled(nn.within(start_s, start_s + length_s), start_s, start_s + length_s)
        even = _resampled(series, start_s + offsets_s)
        spectrum = np.fft.rfft((even - even @ taper / taper.sum()) * taper, _POINTS)
        row[:] = weights @ (spectrum.real**2 + spectrum.imag**2)
        if len(series.missing):
            row += _unpredicted(series, start_s, length_s, edges_hz)
    return dict(zip(bands, powers.T, strict=True))


def _hann(shares: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.sin(np.pi * shares.clip(0, 1)) ** 2


def _resampled(series: Filled, at_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """The smoothest curve through the values, beat by beat, read at even times."""
    count = len(series.times_s)
    size = 1 << count.bit_length()
    fine = np.fft.irfft(np.fft.rfft(series.swings_ms, size), size * _POINTS_PER_BEAT)
    places = np.interp(at_s, series.times_s, np.arange(count) * _POINTS_PER_BEAT)
    return _POINTS_PER_BEAT * np.interp(places, np.arange(len(fine)), fine)


def _unpredicted(
    series: Filled, start_s: float, length_s: float, edges_hz: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The power that the predictions' errors are expected to have in each band."""
    times_s, beat_s = series.times_s[series.missing], np.diff(series.times_s).mean()
    taper = _hann((times_s - start_s) / length_s)
    tapered = (series.covariance * taper * taper[:, None]).ravel()
    lags_s = (times_s - times_s[:, None]).ravel()
    # Beats cannot carry a frequency above half their rate.
    twice_hz = 2 * edges_hz.clip(max=0.5 / beat_s).reshape(-1, 1)
    up_to_edges = (twice_hz * np.sinc(twice_hz * lags_s)) @ tapered
    mean_square_of_taper = 3 / 8
    return np.diff(up_to_edges.reshape(-1, 2))[:, 0] * beat_s**2 / (mean_square_of_taper * length_s)
