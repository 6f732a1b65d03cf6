"""How well each rhythm explains each frame, in nats: the network's view, and the beats'."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import chains
from ecgdvc.analysis.rhythm.evidence import Evidence, chance_of, rhythm_chances
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.runs import Run
from ecgdvc.analysis.rhythm.settings import DecoderSettings
from ecgdvc.core.labels import CLASSES, V
from ecgdvc.signal.masks import Mask, bridge_brief_gaps
from ecgdvc.signal.resample import FRAME_S, frames_in

BARRED = -1e6  # for a frame in which a rhythm cannot be. No sum of other scores is as low
_GIVEN_NATS = 30.0  # a run that the user has labelled is not in doubt
_NEEDS_BEATS = ~np.isin(range(len(names.RHYTHMS)), (*names.BEATLESS, names.VT))
# V beats cannot tell VT from the waves of VF, nor an escape rhythm from that of a complete block.
_LOOKALIKES = {names.VT: names.VF, names.IDIOVENTRICULAR: names.AV_BLOCK}
_IN_QUESTION, _SURE = 0.05, 0.8
_BRIEF_STIR_S = 2.25
_HOSTS = (names.AF, names.AV_BLOCK, names.JUNCTIONAL, names.PACED)  # that V runs break into
_HOST_FRAMES = frames_in(8)
# Frames in which a run of beats speaks for a rhythm, or against it.
_FAVOUR = np.dtype([("start", np.intp), ("stop", np.intp), ("rhythm", np.uint8), ("nats", "f2")])


class FrameScores:
    """Is made for a whole recording, and gives the scores of any stretch of it."""

    def __init__(
        self, evidence: Evidence, beats: Beats, runs: Sequence[Run], settings: DecoderSettings
    ) -> None:
        self._evidence, self._settings = evidence, settings
        costs = [settings.rhythms[name] for name in names.RHYTHMS]
        self._costs = np.array([own.nats_per_s * FRAME_S for own in costs], np.float32)
        self._silent = _long_gaps(beats, len(evidence))
        self._forgotten, self._after_arrest = _long_stillness(evidence, settings)
        favours = np.fromiter((row for run in runs for row in self._favours(run, beats)), _FAVOUR)
        # Later rows overwrite earlier ones, and a run's own frames outweigh its neighbour's edge.
        self._favour_rows = favours[np.argsort(favours["nats"] > 0, kind="stable")]

    def of(self, frames: slice) -> NDArray[np.float32]:
        """A row per frame, and a column for each of `names.RHYTHMS`."""
        evidence = self._evidence[frames]
        chances = rhythm_chances(evidence)
        chances[:, names.OTHER] = self._settings.other_chance or 1e-9
        scores = np.log(chances) - self._costs
        after_arrest = np.flatnonzero(self._after_arrest[frames])
        either = np.log(
            chances[after_arrest, names.ASYSTOLE] + chances[after_arrest, names.UNREADABLE]
        )
        scores[after_arrest, names.ASYSTOLE] = either
        scores[after_arrest, names.UNREADABLE] = either - 1

        # A pacemaker's futile spikes are marked too, so marks count against asystole but allow it.
        scores[~self._silent[frames], names.ASYSTOLE] -= self._settings.beats_nats_per_s * FRAME_S

        # How a long stillness began decides what it is, so the rest favours none of the three.
        forgotten = np.flatnonzero(self._forgotten[frames])[:, None], list(names.BEATLESS)
        scores[forgotten] = np.log(chances[forgotten].sum(axis=1, keepdims=True))

        favoured, favour = self._favour_in(*frames.indices(len(self._evidence))[:2])
        scores[np.arange(len(scores)), favoured] += favour
        for rhythm, lookalike in _LOOKALIKES.items():
            is_in_question = (favoured == rhythm) & (chances[:, lookalike] > _IN_QUESTION)
            scores[:, lookalike] += favour.clip(0) * is_in_question
        scores[np.outer(evidence["unreadable"] | self._silent[frames], _NEEDS_BEATS)] = BARRED
        scores[evidence["lost"], : names.UNREADABLE] = 2 * BARRED
        return scores

    def _favour_in(self, first: int, stop: int) -> tuple[NDArray[np.uint8], NDArray[np.float16]]:
        """For each of those frames, a rhythm and what the runs add to its score."""
        favoured = np.full(stop - first, names.OTHER, np.uint8)
        favour, rows = np.zeros(stop - first, np.float16), self._favour_rows
        for start, end, rhythm, nats in rows[(rows["start"] < stop) & (rows["stop"] > first)]:
            own = slice(max(start - first, 0), end - first)
            favoured[own], favour[own] = rhythm, nats
        return favoured, favour

    def _are_ripples(self, run: Run, beats: Beats) -> bool:
        """A long stillness is magnified until its ripples are marked as V beats."""
        return bool((self._forgotten[beats.frames[run.beats]] & ~beats.fixed[run.beats]).all())

    def _favours(self, run: Run, beats: Beats) -> Iterator[tuple[int, int, int, float]]:
        """Rows of `_FAVOUR`."""
        nats = self._settings.run_nats_per_s.get(CLASSES[run.beat_class], 0) * FRAME_S
        nats = _GIVEN_NATS if beats.fixed[run.beats].all() else nats
        if (rhythm := run.rhythm) is None or nats == 0 or self._are_ripples(run, beats):
            return
        start, stop = beats.frames[run.beats.start], beats.frames[run.beats.stop - 1] + 1
        # The beat on either side is not part of it.
        for frame in beats.frames[max(run.beats.start - 1, 0) : run.beats.stop + 1].tolist():
            if not start <= frame < stop:
                yield frame, frame + 1, rhythm, -nats
        changes = 2 * self._settings.rhythms[names.RHYTHMS[rhythm]].change_nats
        if run.beat_class == V:  # it breaks into another rhythm, whose two ends it pays for too
            changes += self._change_nats(start - _HOST_FRAMES, start)
            changes += self._change_nats(stop, stop + _HOST_FRAMES)
        # Pacing lasts, so a few Q beats that the user gave must still pay for being called so.
        share = 0 if rhythm == names.PACED else changes / (stop - start)
        yield start, stop, rhythm, nats + share

    def _change_nats(self, start: int, stop: int) -> float:
        """Of the likeliest rhythm in those frames, if that is one of `_HOSTS`."""
        own = self._evidence[max(start, 0) : stop]
        likeliest = int(rhythm_chances(own).sum(axis=0).argmax())
        is_host = len(own) and likeliest in _HOSTS
        return self._settings.rhythms[names.RHYTHMS[likeliest]].change_nats if is_host else 0


def _long_gaps(beats: Beats, frame_count: int) -> Mask:
    """The frames between two beats, or a beat and an end, that are `names.ASYSTOLE_S` apart."""
    silent = np.zeros(frame_count, bool)
    gaps_s = np.append(beats.times_s, frame_count * FRAME_S)
    gaps_s[1:] -= beats.times_s
    for gap in np.flatnonzero(gaps_s >= names.ASYSTOLE_S).tolist():
        start = beats.frames[gap - 1] + 1 if gap else 0
        silent[start : beats.frames[gap] if gap < len(beats.frames) else None] = True
    return silent


def _long_stillness(evidence: Evidence, settings: DecoderSettings) -> tuple[Mask, Mask]:
    """The still frames whose onset the network no longer sees, or else that follow an arrest.

    A shock or chest compressions lie between VF and asystole, so there artefact is no sign of a
    loose electrode.
    """
    forgotten, after_arrest = np.zeros((2, len(evidence)), bool)
    for first, stop in chains(bridge_brief_gaps(evidence["still"], _BRIEF_STIR_S)).tolist():
        forgotten[first + frames_in(settings.sight_s) : stop] = settings.sight_s > 0
        before = slice(max(first - frames_in(settings.arrest_s), 0), first)
        pulseless = after_arrest[before] | (chance_of(evidence[before], "vt", "vf") > _SURE)
        after_arrest[first:stop] = np.count_nonzero(pulseless) * FRAME_S >= names.ASYSTOLE_S
    forgotten[after_arrest] = False
    return forgotten, after_arrest
