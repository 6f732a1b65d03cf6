"""Makes the beats agree with the rhythms that they lie in."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS, chains
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.runs import Run
from ecgdvc.analysis.rhythm.settings import DecoderSettings
from ecgdvc.core.labels import N, Q, S, V
from ecgdvc.signal.rows import among

# The rhythms in which a run of each class may stand.
_HOMES = {V: (names.VT, names.IDIOVENTRICULAR, names.AV_BLOCK), S: (names.SVT,), Q: (names.PACED,)}


def agreeing_classes(
    beats: Beats, rhythms: NDArray[np.uint8], runs: Sequence[Run], settings: DecoderSettings
) -> NDArray[np.int8]:
    """The beats' classes, given the rhythm that each lies in."""
    classes = beats.classes.copy()
    if settings.least_earliness:
        for first, stop in chains(classes == S).tolist():
            if stop - first < RUN_BEATS and beats.earliness(first) < settings.least_earliness:
                classes[first:stop] = N
    for run in runs:
        if run.rhythm is not None or not run.is_abrupt:
            classes[run.beats][~among(rhythms[run.beats], _HOMES[run.beat_class])] = N
    classes[(classes == S) & among(rhythms, (names.AF, names.AV_BLOCK))] = N
    classes[rhythms == names.SVT] = S
    classes[among(rhythms, (names.VT, names.IDIOVENTRICULAR))] = V
    # The classifier takes beats that are paced from end to end for the patient's own.
    for first, stop in chains(rhythms == names.PACED).tolist():
        own = classes[first:stop]
        if np.mean(own == Q) <= 0.5:
            own[own == N] = Q
    return np.where(beats.fixed, beats.classes, classes)
