"""What each label of the span table says about each of the network's outputs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_ = np.nan  # the label does not say

# Columns follow `inference.Probabilities`: af, ventricular, vf, svt, sinus, no_qrs.
_TARGETS = {
    "unknown": (_, _, _, _, _, _),
    "sinus": (0, 0, _, 0, 1, 0),
    "ectopic": (0, 0, _, 0, _, 0),
    "af": (1, 0, _, 0, 0, 0),
    "svt": (0, 0, _, 1, 0, 0),
    "atrial": (_, 0, _, _, 0, 0),
    "vt": (0, 1, 0, 0, 0, 0),
    "vf": (0, 1, 1, 0, 0, _),
    "asystole": (0, 0, _, 0, 0, 1),
    "paced": (0, 0, _, 0, 0, 0),
    "other": (0, 0, _, 0, 0, 0),
    "not_af": (0, 0, _, _, _, 0),
    "organised": (_, 0, _, _, _, 0),
    "noisy": (_, 0, _, 0, _, _),
    "too_noisy": (0, 0, _, 0, _, _),
}
CODES = {label: code for code, label in enumerate(_TARGETS)}
TARGETS = np.array(list(_TARGETS.values()), np.float32)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Conditioned signal, a row per lead, with one of `CODES` for each of its frames."""

    signal: NDArray[np.float32]
    labels: NDArray[np.uint8]
