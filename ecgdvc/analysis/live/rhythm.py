"""The decoder of `rhythm.decoding`, applied to the latest stretch of a live signal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.decoding import Rhythms, decode
from ecgdvc.analysis.rhythm.evidence import EVIDENCE, Evidence, Reading
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.spans import confidence, kind_of, overruled
from ecgdvc.analysis.rhythm.standstill import QrsHeights
from ecgdvc.core.labels import CLASSES
from ecgdvc.signal.masks import holding
from ecgdvc.signal.resample import FRAME, FS_HZ, frames_in

_KEPT_FRAMES = frames_in(80)
_REVISED_FRAMES = frames_in(12)  # the network judges these better once it has seen what followed
# The path may still turn back from these, so they must hold for a while before they are announced.
_PATIENCE_S = {names.AF: 8, names.OTHER: 6, names.JUNCTIONAL: 5, names.AV_BLOCK: 2, names.SINUS: 2}


@dataclass(frozen=True)
class Change:
    """At `frame` it was decided that `rhythm` has held since `start_frame`."""

    frame: int
    rhythm: int
    start_frame: int
    confidence: float
    kind: int = names.NO_KIND


class LiveRhythm:
    """Keeps a fixed stretch of decided frames and beats, and decodes what follows them."""

    def __init__(self, leads: int) -> None:
        self._heights = QrsHeights(leads)
        self._evidence: Evidence = np.empty(0, EVIDENCE)
        self._opening: int | None = None
        self._positions, self._probabilities = np.empty(0), np.empty((0, len(CLASSES)), np.float32)
        self._announced = Change(-1, -1, -1, 0)

    def decide(
        self,
        reading: Reading,
        first_frame: int,
        due: range,
        positions: NDArray[np.float64],
        probabilities: NDArray[np.float32],
    ) -> tuple[Rhythms, NDArray[np.float32], list[Change]]:
        """Settle the frames that are `due`. Later ones are context.

        Args:
            reading: The trailing stretch of signal.
            first_frame: Where that begins.
            due: The frames to settle, which follow those settled before.
            positions: The beats from `due.start` on.
            probabilities: Theirs, from the classifier.

        Returns:
            The rhythm of each frame from `due.start` on, the beats' probabilities in the light of
            it, and the changes to announce.
        """
        origin = due.start - len(self._evidence)
        evidence = self._extended(
            reading, due.start - first_frame, len(due), positions - due.start * FRAME
        )
        places = np.append(self._positions, positions) - origin * FRAME
        chances = np.vstack([self._probabilities, probabilities])
        frames = (places // FRAME).astype(np.intp)
        quality = reading.quality.take(frames + origin - first_frame, mode="clip")
        none_fixed = np.zeros(len(frames), bool)
        classes = chances.argmax(axis=1).astype(np.int8)
        beats = Beats(places / FS_HZ, frames, classes, quality, none_fixed)
        rhythms, classes = decode(evidence, beats, self._opening)

        changes = []
        for frame in due:
            rhythm = int(rhythms[frame - origin])
            if rhythm == self._announced.rhythm:
                continue
            start = np.flatnonzero(rhythms[: frame - origin] != rhythm).max(initial=-1) + 1
            if frame - origin - start >= frames_in(_PATIENCE_S.get(rhythm, 0)):
                stop = frame - origin + 1
                own = chances[(frames >= start) & (frames < stop)]
                since = max(int(origin + start), self._announced.start_frame + 1)
                sureness = confidence(rhythm, evidence[start:stop], own)
                self._announced = Change(
                    frame, rhythm, since, sureness, kind_of(rhythm, evidence[start:])
                )
                changes.append(self._announced)

        settled, earlier_beats = due.stop - origin, len(self._positions)
        oldest = max(settled - _KEPT_FRAMES, 0)
        self._opening = int(rhythms[oldest - 1]) if oldest else self._opening
        self._evidence = evidence[oldest:settled]
        kept = (frames >= oldest) & (frames < settled)
        self._positions, self._probabilities = places[kept] + origin * FRAME, chances[kept]
        return rhythms[due.start - origin :], overruled(chances, classes)[earlier_beats:], changes

    def _extended(
        self, reading: Reading, start: int, due: int, positions: NDArray[np.float64]
    ) -> Evidence:
        """The kept evidence, and the reading's from its frame `start` on."""
        revised = min(_REVISED_FRAMES, start, len(self._evidence))
        if revised:
            self._evidence["surprise"][-revised:] = reading.evidence["surprise"][
                start - revised : start
            ]
        new = reading.evidence[start:].copy()
        has_beat = holding((positions // FRAME).astype(np.intp), len(new))
        has_beat[due:] = False  # those are found again, and must be remembered only once
        new["still"] = self._heights.still_frames(new, reading.peaks[:, start:], has_beat)
        return np.concatenate([self._evidence, new])
