"""The edits that give a stretch a rhythm: slivers beside it go with it, and its beats agree."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.core.labels import CLASSES, N, Q, S, V
from ecgdvc.review.beat_rhythms import RUN_CLASSES
from ecgdvc.review.journal import Edit
from ecgdvc.review.spans import Spans, index_at, joined
from ecgdvc.review.table import Table

_SLIVER_S = 3.0
_BEAT_CLASSES = RUN_CLASSES | {names.PACED: Q}


class Stretch(NamedTuple):
    """Samples from `start` up to `stop`, and the rhythm and kind that they are to have."""

    start: int
    stop: int
    rhythm: int
    kind: int = names.NO_KIND

    def edit(self) -> Edit:
        samples, kind = [int(self.start), int(self.stop)], names.KINDS[self.kind]
        edit = {"action": "rhythm", "samples": samples, "rhythm": names.RHYTHMS[self.rhythm]}
        return edit | {"kind": kind} if kind else edit


class Relabelling:
    """Works out edits for the beats and spans as they stand, and changes neither."""

    def __init__(self, table: Table, spans: Spans, fs_hz: float) -> None:
        self._table, self._spans, self._fs_hz = table, joined(spans), fs_hz
        self._samples = table["sample"].copy()

    def edits(self, stretches: Iterable[Stretch]) -> list[Edit]:
        """One for each stretch, and then one for the beats that must change."""
        table, edits = self._table, []
        labels = table["label"].copy()
        for stretch in stretches:
            edits.append(stretch.edit())
            if stretch.rhythm not in names.BEATLESS:  # which hides its beats, and keeps them
                rows = self._rows(stretch.start, stretch.stop)
                labels[rows] = self._agreeing(rows, stretch.rhythm)
        if (changed := labels != table["label"]).any():
            letters = "".join(CLASSES[label] for label in labels[changed])
            samples = self._samples[changed].tolist()
            edits.append({"action": "label", "samples": samples, "labels": letters})
        return edits

    def with_slivers(self, stretch: Stretch) -> Stretch:
        """Widened over a sliver on either side that parts it from a span of its own rhythm."""
        spans, (start, stop, rhythm, _) = self._spans, stretch
        before, after = index_at(spans, start - 1), index_at(spans, stop)
        if before > 0 and self._is_sliver(
            before, before - 1, spans["start"][before], start, rhythm
        ):
            start = int(spans["start"][before])
        if after + 1 < len(spans) and self._is_sliver(
            after, after + 1, stop, spans["stop"][after], rhythm
        ):
            stop = int(spans["stop"][after])
        return stretch._replace(start=start, stop=stop)

    def _is_sliver(self, index: int, beyond: int, start: int, stop: int, rhythm: int) -> bool:
        """Only VF swallows a finding, and only VF and noise swallow beats that disagree."""
        span, rows = self._spans[index], self._rows(start, stop)
        if self._spans["rhythm"][beyond] != rhythm or span["is_reviewed"]:
            return False
        if stop - start >= _SLIVER_S * self._fs_hz:
            return False
        if rhythm == names.VF:
            return True
        if span["rhythm"] not in (names.SINUS, names.OTHER):
            return False
        if rhythm in names.BEATLESS:
            return rhythm == names.UNREADABLE or rows.start == rows.stop
        return np.array_equal(self._agreeing(rows, rhythm), self._table["label"][rows])

    def _rows(self, start: int, stop: int) -> slice:
        return slice(*self._samples.searchsorted([start, stop]).tolist())

    def _agreeing(self, rows: slice, rhythm: int) -> NDArray[np.int8]:
        """The labels of those beats once they lie in `rhythm`."""
        spans, labels = self._spans, self._table["label"][rows].copy()
        was = spans["rhythm"][spans["start"].searchsorted(self._samples[rows], "right") - 1]
        for old, label in _BEAT_CLASSES.items():
            is_escape = (old, rhythm) == (names.IDIOVENTRICULAR, names.AV_BLOCK)
            labels[(was == old) & (labels == label) & (not is_escape)] = N
        if rhythm in (names.AF, names.AV_BLOCK):
            labels[labels == S] = N
        elif own := _BEAT_CLASSES.get(rhythm):
            labels[(labels == N) | (own == V)] = own
        return labels
