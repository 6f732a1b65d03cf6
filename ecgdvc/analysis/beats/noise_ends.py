"""Gives back the beats at each end of a noisy span.

The detector finds noise by running means, which spill over onto frames that it reads clearly.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_propagation

from ecgdvc.networks.detector.detection import Detection, detect_in, shipped_network
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.resample import FRAME

_NOISE_ROW = 2  # of the network's output
_CLEAR = 0.08  # the most that a clear frame's probability of noise may be


def detect_up_to_noise(block: Conditioned, leads: NDArray[np.float32]) -> Detection:
    """`detect_in`, with each noisy span cut back to its first and last doubtful frame."""
    rows = shipped_network(leads[None])
    found = detect_in(block, leads, lambda _: rows)
    if not found.unreadable.any():
        return found
    is_clear = rows[0, _NOISE_ROW].reshape(len(found.unreadable), -1).mean(axis=1) < _CLEAR
    rows[0, _NOISE_ROW] = 0
    whole = detect_in(block, leads, lambda _: rows)  # with every beat, but for those of lost leads
    unreadable = ~binary_propagation(~found.unreadable, mask=is_clear & ~whole.unreadable)
    return replace(
        whole,
        positions=whole.positions[~unreadable[(whole.positions // FRAME).astype(np.intp)]],
        unreadable=unreadable,
        quality=whole.quality * ~unreadable,
    )
