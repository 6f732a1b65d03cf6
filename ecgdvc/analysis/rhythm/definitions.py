"""What a span of the best path must be called, by its length, its rate and its onset."""

import numpy as np

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS
from ecgdvc.analysis.rhythm.evidence import Evidence, chance_of
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.settings import DecoderSettings
from ecgdvc.core.labels import N, S
from ecgdvc.signal.resample import FRAME_S
from ecgdvc.signal.rows import among

_EXERTION_BEATS = 1000  # within which the rate was lower, if the build-up is in sight
_NEAR_BEATS = 2  # by which a path may miss the true end of a span
# The rhythms that a rate defines, and their names at up to 100 bpm and above it.
_BY_RATE = {
    names.VT: (names.IDIOVENTRICULAR, names.VT),
    names.IDIOVENTRICULAR: (names.IDIOVENTRICULAR, names.VT),
    names.JUNCTIONAL: (names.JUNCTIONAL, None),
    names.SVT: (None, names.SVT),
}
_USUAL = (names.SINUS, names.AF, names.SVT, names.JUNCTIONAL)  # with the patient's own QRS


def by_definition(
    rhythm: int, first: int, stop: int, beats: Beats, settings: DecoderSettings
) -> int | None:
    """What those frames must be called if they are `rhythm`; None if they cannot be."""
    if rhythm == names.UNREADABLE:
        return rhythm
    if (stop - first) * FRAME_S < settings.rhythms[names.RHYTHMS[rhythm]].shortest_s:
        return None
    own = beats.within(first, stop)
    if rhythm not in _BY_RATE:
        return rhythm if own.stop > own.start or rhythm in names.BEATLESS else None
    return _BY_RATE[rhythm][beats.are_fast(own)] if own.stop - own.start >= RUN_BEATS else None


def by_onset(
    rhythm: int,
    before: int | None,
    own: slice,
    beats: Beats,
    evidence: Evidence,
    settings: DecoderSettings,
) -> int:
    """What a span must be called, given how its beats `own` come out of the rhythm `before`.

    Once a rhythm has lasted for some seconds, the network no longer sees how it began.
    """
    if before is None or rhythm not in _BY_RATE or before not in _USUAL or beats.fixed[own].any():
        return rhythm
    if rhythm == names.SVT and before == names.SINUS:  # exertion builds up, and fades
        steps = (
            beats.step_near(own.start, _NEAR_BEATS, True),
            beats.step_near(own.stop, _NEAR_BEATS, False),
        )
        is_gradual = max(steps) < settings.abrupt_onset < beats.quickening(own, _EXERTION_BEATS)
        is_wide = chance_of(evidence[beats.frames[own]], "vt", "vf").mean() > 0.5
        return (names.OTHER if is_wide else names.SINUS) if is_gradual else rhythm
    if (
        rhythm not in (names.VT, names.IDIOVENTRICULAR)
        or not 0 < settings.onset_beats <= own.stop - own.start
    ):
        return rhythm
    onset = slice(max(own.start - settings.onset_beats, 0), own.start + settings.onset_beats)
    is_usual = np.mean(among(beats.classes[onset], (N, S))) > 0.8  # a V beat may set it off
    if not is_usual or evidence["new_qrs"][beats.frames[onset]].any():
        return rhythm
    if before != names.SINUS:
        return before
    return names.SVT if rhythm == names.VT else names.OTHER
