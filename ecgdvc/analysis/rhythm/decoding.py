"""Names each frame's rhythm by one best path, and then makes the beats agree with it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.best_path import best_path
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS, chains
from ecgdvc.analysis.rhythm.evidence import Evidence, is_beatless
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.runs import Run, find_runs
from ecgdvc.analysis.rhythm.scores import BARRED, FrameScores
from ecgdvc.analysis.rhythm.settings import DecoderSettings, shipped_settings
from ecgdvc.core.labels import N, Q, S, V
from ecgdvc.signal.resample import FRAME_S
from ecgdvc.signal.rows import among

Rhythms = NDArray[np.uint8]  # an index into `names.RHYTHMS` for each frame

_PIECE_FRAMES = 1 << 15
_NEAR_BEATS = 2  # by which a path may miss the true end of a span
# The rhythms that a rate defines, and their names at up to 100 bpm and above it.
_BY_RATE = {
    names.VT: (names.IDIOVENTRICULAR, names.VT),
    names.IDIOVENTRICULAR: (names.IDIOVENTRICULAR, names.VT),
    names.JUNCTIONAL: (names.JUNCTIONAL, None),
    names.SVT: (None, names.SVT),
}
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
    is_settled = False
    while not is_settled:
        path, is_settled = best_path(scores, change_costs, opening), True
        for first, stop in spans_of(path).tolist():
            rhythm, frames = int(path[first]), (int(edges[first]), int(edges[stop]))
            named = _by_definition(
                rhythm, *frames, beats, settings, first == 0 and rhythm == opening
            )
            if named == names.SVT and _builds_up(path, first, stop, edges, beats, settings):
                named = names.SINUS
            if named != rhythm:  # so rule it out there, and look again
                own = scores[first:stop]
                if named is not None and own[:, named].min() > BARRED:
                    own[:, named] = np.maximum(own[:, named], own[:, rhythm])
                own[:, rhythm], is_settled = -np.inf, False
    rhythms = np.repeat(path, np.diff(edges))
    return rhythms, _agreeing(beats, rhythms[beats.frames], runs)


def spans_of(values: NDArray[np.integer]) -> NDArray[np.intp]:
    """Rows of (first, one past the last) for each stretch of equal values."""
    edges = np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])
    return np.column_stack([edges[:-1], edges[1:]])[: len(values)]


def _segments(frames: FrameScores, count: int) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The edges and summed scores of the stretches that have one best rhythm throughout.

    A path seldom gains by changing inside one, and a day has a few thousand of them.
    """
    starts, sums = [np.empty(0, np.intp)], [np.empty((0, len(names.RHYTHMS)))]
    for first in range(0, count, _PIECE_FRAMES):
        scores = frames.of(slice(first, first + _PIECE_FRAMES))
        own = spans_of(2 * scores.argmax(axis=1) + (scores[:, names.SINUS] <= BARRED))[:, 0]
        starts.append(first + own)
        sums.append(np.add.reduceat(scores, own, dtype=np.float64))
    return np.append(np.concatenate(starts), count), np.concatenate(sums)


def _by_definition(
    rhythm: int, first: int, stop: int, beats: Beats, settings: DecoderSettings, goes_on: bool
) -> int | None:
    """What those frames must be called if they are `rhythm`; None if they cannot be.

    With `goes_on` they are only the end of a longer span.
    """
    if goes_on or rhythm == names.UNREADABLE:
        return rhythm
    if (stop - first) * FRAME_S < settings.rhythms[names.RHYTHMS[rhythm]].shortest_s:
        return None
    own = beats.within(first, stop)
    if rhythm not in _BY_RATE:
        return rhythm if own.stop > own.start or rhythm in names.BEATLESS else None
    return _BY_RATE[rhythm][beats.are_fast(own)] if own.stop - own.start >= RUN_BEATS else None


def _builds_up(
    path: Rhythms,
    first: int,
    stop: int,
    edges: NDArray[np.intp],
    beats: Beats,
    settings: DecoderSettings,
) -> bool:
    """Whether a span comes out of sinus rhythm with no step in rate, as exertion does."""
    own = beats.within(edges[first], edges[stop])
    if first == 0 or path[first - 1] != names.SINUS or beats.fixed[own].any():
        return False
    steps = (
        beats.step_near(own.start, _NEAR_BEATS, True),
        beats.step_near(own.stop, _NEAR_BEATS, False),
    )
    return max(steps) < settings.abrupt_onset


def _agreeing(beats: Beats, rhythms: Rhythms, runs: Sequence[Run]) -> NDArray[np.int8]:
    """The beats' classes, given the rhythm that each lies in."""
    classes = beats.classes.copy()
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
