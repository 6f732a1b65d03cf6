"""Names each frame's rhythm by one best path, and then makes the beats agree with it."""

from collections.abc import Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.best_path import best_path
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS, chains
from ecgdvc.analysis.rhythm.evidence import Evidence, chance_of, is_beatless
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.runs import Run, find_runs
from ecgdvc.analysis.rhythm.scores import BARRED, FrameScores
from ecgdvc.analysis.rhythm.settings import DecoderSettings, shipped_settings
from ecgdvc.core.labels import N, Q, S, V
from ecgdvc.signal.resample import FRAME_S
from ecgdvc.signal.rows import among

Rhythms = NDArray[np.uint8]  # an index into `names.RHYTHMS` for each frame

_PIECE_FRAMES = 1 << 15
_EXERTION_BEATS = 1000  # within which the rate was lower, if the build-up is in sight
_GENTLE_ATTEMPTS, _RULED_OUT_NATS = 4, 4.0
_NEAR_BEATS = 2  # by which a path may miss the true end of a span
# The rhythms that a rate defines, and their names at up to 100 bpm and above it.
_BY_RATE = {
    names.VT: (names.IDIOVENTRICULAR, names.VT),
    names.IDIOVENTRICULAR: (names.IDIOVENTRICULAR, names.VT),
    names.JUNCTIONAL: (names.JUNCTIONAL, None),
    names.SVT: (None, names.SVT),
}
_USUAL = (names.SINUS, names.AF, names.SVT, names.JUNCTIONAL)  # with the patient's own QRS
# The rhythms in which a run of each class may stand.
_HOMES = {V: (names.VT, names.IDIOVENTRICULAR, names.AV_BLOCK), S: (names.SVT,), Q: (names.PACED,)}


def decode(
    evidence: Evidence,
    beats: Beats,
    opening: int | None = None,
    settings: DecoderSettings | None = None,
) -> tuple[Rhythms, NDArray[np.int8]]:
    """Each frame's rhythm, and each beat's class in the light of it.

    Args:
        evidence: A row per frame.
        beats: As the classifier labelled them.
        opening: The rhythm just before the first frame, where that is not the recording's first.
        settings: In place of the shipped ones.
    """
    settings = settings or shipped_settings()
    runs = list(find_runs(beats, is_beatless(evidence), settings.abrupt_onset))
    edges, scores = _segments(FrameScores(evidence, beats, runs, settings), len(evidence))
    change_costs = np.array([settings.rhythms[name].change_nats for name in names.RHYTHMS])
    for attempt in count():
        path, is_settled = best_path(scores, change_costs, opening), True
        for first, stop in spans_of(path).tolist():
            before, rhythm = int(path[first - 1]) if first else opening, int(path[first])
            span = int(edges[first]), int(edges[stop])
            named = rhythm if rhythm == before else _by_definition(rhythm, *span, beats, settings)
            if first and named == rhythm and scores[first:stop, names.SINUS].min() > BARRED:
                named = _by_onset(rhythm, before, beats.within(*span), beats, evidence, settings)
            if named != rhythm:
                _rule_out(scores[first:stop], rhythm, named, for_good=attempt >= _GENTLE_ATTEMPTS)
                is_settled = False
        if is_settled:
            break
    rhythms = np.repeat(path, np.diff(edges))
    return rhythms, _agreeing(beats, rhythms[beats.frames], runs, settings)


def spans_of(values: NDArray[np.integer]) -> NDArray[np.intp]:
    """Rows of (first, one past the last) for each stretch of equal values."""
    edges = np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])
    return np.column_stack([edges[:-1], edges[1:]])[: len(values)]


def _segments(frames: FrameScores, total: int) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The edges and summed scores of the stretches that have one best rhythm throughout.

    A path seldom gains by changing inside one, and a day has a few thousand of them.
    """
    starts, sums = [np.empty(0, np.intp)], [np.empty((0, len(names.RHYTHMS)))]
    for first in range(0, total, _PIECE_FRAMES):
        scores = frames.of(slice(first, first + _PIECE_FRAMES))
        own = spans_of(2 * scores.argmax(axis=1) + (scores[:, names.SINUS] <= BARRED))[:, 0]
        starts.append(first + own)
        sums.append(np.add.reduceat(scores, own, dtype=np.float64))
    return np.append(np.concatenate(starts), total), np.concatenate(sums)


def _rule_out(scores: NDArray[np.float64], rhythm: int, named: int | None, for_good: bool) -> None:
    """Take away what made a span `rhythm`, and hand it to the rhythm that it must be `named`.

    At first the rhythm only loses its lead, so that a longer span of it may still pass through.
    """
    earned, scores[:, rhythm] = scores[:, rhythm].copy(), -np.inf
    if named is not None:
        is_possible = scores[:, named] > BARRED
        scores[is_possible, named] = np.maximum(scores[:, named], earned)[is_possible]
    if not for_good:
        scores[:, rhythm] = np.minimum(earned, scores.max(axis=1)) - _RULED_OUT_NATS


def _by_definition(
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


def _by_onset(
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
    if rhythm not in _HOMES[V] or not 0 < settings.onset_beats <= own.stop - own.start:
        return rhythm
    onset = slice(max(own.start - settings.onset_beats, 0), own.start + settings.onset_beats)
    is_usual = np.mean(among(beats.classes[onset], (N, S))) > 0.8  # a V beat may set it off
    if not is_usual or evidence["new_qrs"][beats.frames[onset]].any():
        return rhythm
    if before != names.SINUS:
        return before
    return names.SVT if rhythm == names.VT else names.OTHER


def _agreeing(
    beats: Beats, rhythms: Rhythms, runs: Sequence[Run], settings: DecoderSettings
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
