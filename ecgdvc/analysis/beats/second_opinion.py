"""Weighs the rhythm network's view of each beat into the classifier's.

The classifier knows a patient's own beats well. The rhythm network sees only a few seconds, but
has met thousands of people, and sees their P waves.
"""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.settings import DecoderSettings
from ecgdvc.core.labels import CLASSES, F, N, Q, S, V

_LEAST = 1e-4  # keeps either network from being sure beyond the other's reach


def with_second_opinion(
    probabilities: NDArray[np.float32], ectopy: NDArray[np.floating], settings: DecoderSettings
) -> NDArray[np.float32]:
    """`probabilities`, given each beat's `ectopy`: that network's logits of S and V against N."""
    weighed = probabilities + np.float32(_LEAST)
    # It is not taught fusion and paced beats, so it has no view of those.
    has_view = 1 - probabilities[:, F] - probabilities[:, Q]
    for logits, ectopic in zip(ectopy.T, (S, V), strict=True):
        name, own = CLASSES[ectopic], np.log(weighed[:, ectopic] / weighed[:, N])
        other = (logits + np.float32(settings.ectopy_shifts[name])).clip(
            np.log(_LEAST), -np.log(_LEAST)
        )
        weighed[:, ectopic] *= np.exp(settings.ectopy_weights[name] * has_view * (other - own))
    weighed /= weighed.sum(axis=1, keepdims=True)
    return weighed
