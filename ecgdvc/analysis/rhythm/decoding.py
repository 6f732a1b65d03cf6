"""Names each frame's rhythm by one best path, and then makes the beats agree with it."""

from itertools import count

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.agreement import agreeing_classes
from ecgdvc.analysis.rhythm.best_path import best_path
from ecgdvc.analysis.rhythm.definitions import by_definition, by_onset
from ecgdvc.analysis.rhythm.evidence import Evidence, is_beatless
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.runs import find_runs
from ecgdvc.analysis.rhythm.scores import BARRED, FrameScores
from ecgdvc.analysis.rhythm.settings import DecoderSettings, shipped_settings

Rhythms = NDArray[np.uint8]  # an index into `names.RHYTHMS` for each frame

_PIECE_FRAMES = 1 << 15
_GENTLE_ATTEMPTS, _RULED_OUT_NATS = 4, 4.0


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
            named = rhythm if rhythm == before else by_definition(rhythm, *span, beats)
            if first and named == rhythm and scores[first:stop, names.SINUS].min() > BARRED:
                named = by_onset(rhythm, before, beats.within(*span), beats, evidence, settings)
            if named != rhythm:
                _rule_out(scores[first:stop], rhythm, named, for_good=attempt >= _GENTLE_ATTEMPTS)
                is_settled = False
        if is_settled:
            break
    rhythms = np.repeat(path, np.diff(edges))
    return rhythms, agreeing_classes(beats, rhythms[beats.frames], runs, settings)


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
