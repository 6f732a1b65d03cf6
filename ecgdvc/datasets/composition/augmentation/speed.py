"""Plays a signal faster or slower."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.signal.resample import FRAME, FS_HZ, input_span, resample


def played_at(
    signal: NDArray[np.float32], speed: float, cutoff_hz: float
) -> tuple[NDArray[np.float32], float]:
    """Whole frames at about `speed`, low-passed as another recorder might, and the exact speed."""
    fs_hz = 4.0 * round(speed * FS_HZ / 4)  # whole input samples to a frame: one kernel
    frames = int(np.ceil(signal.shape[1] / fs_hz * FS_HZ / FRAME))
    start, stop = input_span(0, frames, fs_hz)
    padded = np.zeros((len(signal), stop - start), np.float32)
    padded[:, -start : signal.shape[1] - start] = signal
    return resample(padded, fs_hz, 0, frames, cutoff_hz), fs_hz / FS_HZ
