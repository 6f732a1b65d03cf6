"""Weighs the rhythm network's view of each beat into the classifier's.

The classifier knows a patient's own beats well, once it has seen enough of them. The rhythm
network sees only a few seconds, but has met thousands of people, and sees their P waves.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from ecgdvc.analysis.rhythm.settings import DecoderSettings
from ecgdvc.core.labels import F, N, Q, S, V
from ecgdvc.models.context.inputs import TEMPLATE_SPAN

_LEAST = 1e-4  # keeps either network from being sure beyond the other's reach
_SUREST = -np.log(_LEAST)
_PIECE_BEATS = 1 << 16
_ECTOPIC = [S, V]


def with_second_opinion(
    probabilities: NDArray[np.float32],
    ectopy: NDArray[np.floating],
    beats_seen: int,
    settings: DecoderSettings,
) -> NDArray[np.float32]:
    """The classifier's `probabilities`, moved towards the other's.

    Args:
        probabilities: A row per beat.
        ectopy: For each, the rhythm network's logits of S and of V against N.
        beats_seen: How many of this patient's the classifier had to compare them with.
        settings: The weights and shifts.
    """
    weights, shifts = (
        np.array([np.interp(beats_seen, [0, TEMPLATE_SPAN], by_class[x]) for x in "SV"], np.float32)
        for by_class in (settings.ectopy_weights, settings.ectopy_shifts)
    )
    weighed = probabilities + np.float32(_LEAST)
    for first in range(0, len(weighed), _PIECE_BEATS):
        own = slice(first, first + _PIECE_BEATS)
        # It is not taught fusion and paced beats, so it has no view of those.
        has_view = 1 - probabilities[own, F, None] - probabilities[own, Q, None]
        rows, logits = weighed[own], ectopy[own].astype(np.float32)
        held = np.log(rows[:, _ECTOPIC] / rows[:, N, None])
        gaps = (logits + shifts).clip(-_SUREST, _SUREST) - held
        ectopic = (rows[:, _ECTOPIC] * np.exp(weights * has_view * gaps)).sum(axis=1, keepdims=True)
        # Unequal weights could name a beat S that both take for V, so that choice has one weight.
        rows[:, _ECTOPIC] = ectopic * softmax(held + weights.max() * has_view * (logits - held), 1)
        rows /= rows.sum(axis=1, keepdims=True)
    return weighed
