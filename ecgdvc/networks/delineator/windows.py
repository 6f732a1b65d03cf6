"""What the delineator sees of each beat, in training and in use."""

import numpy as np
from numpy.typing import NDArray

MARKS = ("p_peak", "qrs_onset", "qrs_offset", "t_peak")
BEFORE, WIDTH = 64, 144  # samples at 128 Hz: 500 ms before the beat and 625 ms after it
_SMALLEST_HEIGHT = 1e-9
_KNEE = 0.1  # of the QRS height: larger waves are compressed, so that P waves count


def scale_windows(windows: NDArray[np.float32]) -> NDArray[np.float32]:
    """Rows in a form that is the same for any gain."""
    height = np.abs(windows[:, BEFORE - 12 : BEFORE + 12]).max(axis=1, keepdims=True)
    return np.arcsinh(windows / (_KNEE * np.maximum(height, _SMALLEST_HEIGHT)))
