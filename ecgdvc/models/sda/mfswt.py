"""The modified frequency slice wavelet transform of Luo et al. 2017.

Row w is the inverse FFT over k of F(k) exp(-((k - w) / q(k))^2 / 2), where q is the bin of the
largest |F| plus the sign of the slope of |F|. The paper does not treat q <= 0: here the search
for the largest bin skips 0 Hz, and q is at least one bin.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

_CHUNK = 64  # segments: few enough to stay in the processor's cache


def mfswt(
    segments: NDArray[np.floating], bins: NDArray[np.integer] | None = None
) -> NDArray[np.complexfloating]:
    """Shaped (segments, bins, samples). `bins` are FFT bins, by default all in the FFT's order."""
    length = segments.shape[1]
    spectrum = fft.fft(segments)
    magnitude = np.abs(spectrum)
    every_bin = np.rint(fft.fftfreq(length) * length).astype(magnitude.dtype)
    rows = every_bin if bins is None else bins.astype(magnitude.dtype)
    strongest = 1 + magnitude[:, 1 : length // 2 + 1].argmax(axis=1, keepdims=True)
    slope = np.roll(magnitude, -1, axis=1) - np.roll(magnitude, 1, axis=1)
    width = np.maximum(strongest.astype(magnitude.dtype) + np.sign(slope), 1)
    exponent = (every_bin - rows[:, None]) ** 2 * (-0.5 / width**2)[:, None]
    # The floor, far below rounding error, keeps out subnormal numbers, which are slow.
    return fft.ifft(spectrum[:, None] * np.exp(np.maximum(exponent, -45)), overwrite_x=True)


def inverse_mfswt(transform: NDArray[np.complexfloating]) -> NDArray[np.floating]:
    """The segments behind a transform of all bins: each slice passes its own bin unchanged."""
    return fft.ifft(np.diagonal(fft.fft(transform), axis1=1, axis2=2)).real


def mfswt_images(
    segments: NDArray[np.float32], bins: NDArray[np.integer], columns: int
) -> NDArray[np.float32]:
    """Magnitudes shaped (segments, bins, columns), each column the mean over its samples."""
    length = segments.shape[1]
    member = np.arange(length)[:, None] * columns // length == np.arange(columns)
    mean = (member / member.sum(axis=0)).astype(np.float32)
    images = np.empty((len(segments), len(bins), columns), np.float32)
    for start in range(0, len(segments), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        images[chunk] = np.abs(mfswt(segments[chunk], bins)) @ mean
    return images
