"""The wavelet filters of Acharya and Zaorálek, for signals at 360 Hz."""

import numpy as np
import pywt
from numpy.typing import NDArray

_MAD_PER_DEVIATION = 0.6745


def remove_wavelet_bands(lead: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of nine db6 levels, drop the baseline (under 0.35 Hz) and the noise (over 45 Hz)."""
    bands = _decompose(lead, "db6", 9)
    for band in (bands[0], *bands[-2:]):
        band[:] = 0
    return pywt.waverec(bands, "db6")[: len(lead)]


def shrink_wavelet_noise(lead: NDArray[np.float64]) -> NDArray[np.float64]:
    """Soft-threshold four db4 levels at Donoho's universal threshold."""
    approximation, *details = _decompose(lead, "db4", 4)
    noise = np.median(np.abs(details[-1])) / _MAD_PER_DEVIATION
    threshold = noise * np.sqrt(2 * np.log(len(lead)))
    shrunk = [band - np.clip(band, -threshold, threshold) for band in details]
    return pywt.waverec([approximation, *shrunk], "db4")[: len(lead)]


def _decompose(lead: NDArray[np.float64], wavelet: str, levels: int) -> list[NDArray[np.float64]]:
    """A short strip is mirrored until it has every level, so that the bands stay the same."""
    needed = pywt.Wavelet(wavelet).dec_len * 2**levels
    extended = np.pad(lead, (0, max(needed - len(lead), 0)), "symmetric")
    return pywt.wavedec(extended, wavelet, level=levels)
