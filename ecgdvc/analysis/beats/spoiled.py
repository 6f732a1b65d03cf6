"""Keeps a normal beat under motion artefact from counting as ectopic.

Such a beat comes on time, and no other is misshapen in the same way. A ventricular focus gives
itself away by its timing or by firing again.
"""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.spans import overruled
from ecgdvc.core.labels import F, N, Q, V
from ecgdvc.models.context.inputs import QRS, BeatContext
from ecgdvc.models.context.timing import REACH, on_time
from ecgdvc.signal.rows import among

_DEPARTS = 0.25  # of the usual QRS's energy
_ALIKE = 0.8


def spare_spoiled(
    probabilities: NDArray[np.float32], context: BeatContext, start: int
) -> NDArray[np.float32]:
    """The `probabilities` of the beats from `start` on, with each spoiled one made N."""
    classes = probabilities.argmax(axis=1).astype(np.int8)
    suspects = np.flatnonzero(among(classes, (V, F, Q)))
    # Timing says nothing for a fusion beat, which is never early.
    suspects = suspects[on_time(context.rhythm[start + suspects]) | (classes[suspects] == F)]
    if len(suspects) == 0:
        return probabilities

    first = max(start - REACH, 0)
    near = np.arange(first, min(start + len(classes) + REACH, len(context.shapes)))
    usual = context.templates_of(near, 0, QRS).reshape(len(near), -1)
    departures = context.shapes[first : near[-1] + 1, :, QRS].reshape(usual.shape) - usual
    energies = np.vecdot(departures, departures)
    # In a lasting ventricular or paced rhythm, the usual QRS is the wide one.
    departs = energies > _DEPARTS * np.vecdot(usual, usual)
    for beat in suspects[departs[suspects + start - first]].tolist():
        row = beat + start - first
        around = slice(max(row - REACH, 0), row + REACH)
        likeness = 2 * departures[around] @ departures[row] / (energies[around] + energies[row])
        if np.count_nonzero(likeness > _ALIKE) == 1:  # itself alone
            classes[beat] = N
    return overruled(probabilities, classes)
