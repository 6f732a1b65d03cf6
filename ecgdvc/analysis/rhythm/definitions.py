"""What a span of the best path must be called, by its length, its rate and its onset."""

import numpy as np
from numpy.typing import NDArray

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
_SURE = 0.75
_USUAL = (names.SINUS, names.AF, names.SVT, names.JUNCTIONAL)  # with the patient's own QRS


def by_definition(rhythm: int, first: int, stop: int, beats: Beats) -> int | None:
    """What those frames must be called if they are `rhythm`; None if they cannot be."""
    if rhythm == names.UNREADABLE:
        return rhythm
    # The frame of the beat before it is not part of the span.
    if rhythm == names.ASYSTOLE and (stop - first + 1) * FRAME_S < names.ASYSTOLE_S:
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
    if before not in (*_USUAL, names.VT) or beats.fixed[own].any():
        return rhythm
    if (rhythm, before) == (names.SVT, names.SINUS) and _builds_up(own, beats, settings):
        return names.OTHER if _ventricular(evidence[beats.frames[own]]) > 0.5 else names.SINUS
    reach = settings.onset_beats
    if not 0 < reach <= min(own.start, own.stop - own.start):
        return rhythm

    around, first = (
        beats.frames[start : own.start + reach] for start in (own.start - reach, own.start)
    )
    has_new_qrs = evidence["new_qrs"][around].any()
    if before == names.VT:  # which goes on for as long as its QRS does
        goes_on = rhythm == names.SVT and not evidence["new_qrs"][around[reach - 2 :]].any()
        return names.VT if goes_on and _ventricular(evidence[around[:reach]]) > _SURE else rhythm
    # Not all of them, since a V beat may set it off.
    seems_usual = among(beats.classes[own.start - reach : own.start + reach], (N, S)).mean() > 0.8
    if rhythm == names.SVT and has_new_qrs and _ventricular(evidence[first]) > 0.5:
        return names.VT
    if rhythm == names.PACED and seems_usual:
        return before
    if rhythm in (names.VT, names.IDIOVENTRICULAR) and seems_usual and not has_new_qrs:
        from_sinus = names.SVT if rhythm == names.VT else names.OTHER
        return from_sinus if before == names.SINUS else before
    return rhythm


def is_brief_spell(
    path: NDArray[np.uint8],
    scores: NDArray[np.float64],
    first: int,
    stop: int,
    settings: DecoderSettings,
) -> bool:
    """Whether AF amid sinus rhythm leads by so little that sinus arrhythmia is likelier."""
    if not (first and stop < len(path) and path[first - 1] == path[stop] == names.SINUS):
        return False
    own = scores[first:stop]
    return bool(np.sum(own[:, names.AF] - own[:, names.SINUS]) < settings.af_spell_nats)


def _builds_up(own: slice, beats: Beats, settings: DecoderSettings) -> bool:
    """Whether the rate rose and fell with no step, as it does with exertion."""
    step_up = beats.step_near(own.start, _NEAR_BEATS, quickens=True)
    step_down = beats.step_near(own.stop, _NEAR_BEATS, quickens=False)
    return max(step_up, step_down) < settings.abrupt_onset < beats.quickening(own, _EXERTION_BEATS)


def _ventricular(evidence: Evidence) -> float:
    return float(chance_of(evidence, "vt", "vf").mean())
