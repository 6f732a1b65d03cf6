"""What a span of the best path must be called, by its length, its rate and its onset."""

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS
from ecgdvc.analysis.rhythm.evidence import Evidence, chance_of
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.settings import DecoderSettings
from ecgdvc.signal.resample import FRAME_S

_EXERTION_BEATS = 1000  # within which the rate was lower, if the build-up is in sight
_NEAR_BEATS = 2  # by which a path may miss the true end of a span
# The rhythms that a rate defines, and their names at up to 100 bpm and above it.
_BY_RATE = {
    names.VT: (names.IDIOVENTRICULAR, names.VT),
    names.IDIOVENTRICULAR: (names.IDIOVENTRICULAR, names.VT),
    names.JUNCTIONAL: (names.JUNCTIONAL, None),
    names.SVT: (None, names.SVT),
}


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
    is_sped_up = (rhythm, before) == (names.SVT, names.SINUS) and not beats.fixed[own].any()
    if is_sped_up and _builds_up(own, beats, settings):
        is_wide = chance_of(evidence[beats.frames[own]], "vt", "vf").mean() > 0.5
        return names.OTHER if is_wide else names.SINUS
    return rhythm


def _builds_up(own: slice, beats: Beats, settings: DecoderSettings) -> bool:
    """Whether the rate rose and fell with no step, as it does with exertion."""
    step_up = beats.step_near(own.start, _NEAR_BEATS, quickens=True)
    step_down = beats.step_near(own.stop, _NEAR_BEATS, quickens=False)
    return max(step_up, step_down) < settings.abrupt_onset < beats.quickening(own, _EXERTION_BEATS)
