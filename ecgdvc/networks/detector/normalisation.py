"""Brings every lead to one height, whatever its units and gain."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from ecgdvc.signal.resample import FRAME, frames_in
from ecgdvc.signal.rows import mirrored

# What stands in for the signal past an end. At a live edge, "wrap" keeps a pause measured longer.
Edges = Literal["reflect", "wrap"]

_LONGEST_RR_FRAMES = frames_in(2.25)  # a window this long nearly always holds a QRS
_HEIGHT_FRAMES = frames_in(24.25)  # a pause is measured against the beats around it
_LARGEST = 8.0  # in QRS heights


def normalise(
    signal: NDArray[np.float32],
    dead: NDArray[np.bool_],
    first_frame: int = 0,
    edges: Edges = "reflect",
) -> NDArray[np.float32]:
    """Divide each lead by the running median height of its QRS complexes.

    Args:
        signal: The conditioned signal, a row per lead.
        dead: For each lead, the frames that hold no signal.
        first_frame: The signal's place in its recording, so that blocks agree with the whole.
        edges: What stands in for the signal past its ends.
    """
    peaks = maximum_filter1d(frame_peaks(signal), _LONGEST_RR_FRAMES, axis=1)
    if dead.any():
        # median_filter cannot skip NaN, so dead frames alternate between 0 and inf, which cancel.
        cancelling = np.where((first_frame + np.arange(peaks.shape[1])) % 2, 0, np.inf)
        np.copyto(peaks, cancelling, where=dead)
    reach = _HEIGHT_FRAMES // 2
    if edges == "wrap":
        padded = peaks.take(np.arange(-reach, peaks.shape[1] + reach), axis=1, mode="wrap")
    else:
        padded = mirrored(peaks, reach, repeat_ends=False)
    heights = np.array([median_filter(lead, _HEIGHT_FRAMES)[reach:-reach] for lead in padded])
    gains = (1 / np.where(heights > 1e-30, heights, np.inf)).astype(np.float32, copy=False)
    normalised = (signal.reshape(len(signal), -1, FRAME) * gains[:, :, None]).reshape(signal.shape)
    return normalised.clip(-_LARGEST, _LARGEST, out=normalised)


def frame_peaks(signal: NDArray[np.float32]) -> NDArray[np.float32]:
    """The largest magnitude in each frame of each lead."""
    return np.maximum.reduceat(np.abs(signal), np.arange(0, signal.shape[1], FRAME), axis=1)
