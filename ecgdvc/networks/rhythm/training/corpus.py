"""The real recordings that the rhythm network learns from, and how often each kind is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.datasets.composition.clocks.resting import BUNDLE_BRANCH_BLOCK, RestingEcg
from ecgdvc.datasets.composition.stretches.stretch import Stretch
from ecgdvc.datasets.rhythms import ptbxl

# By the labels of the span table. `healthy` is nsrdb, and `ectopic` any ectopic beat.
LONG_SHARES = {
    "vt": 0.17,
    "vf": 0.15,
    "asystole": 0.03,
    "af": 0.07,
    "flutter": 0.01,
    "svt": 0.045,
    "junctional": 0.025,
    "idioventricular": 0.015,
    "paced": 0.025,
    "sinus": 0.07,
    "ectopic": 0.2,
    "healthy": 0.14,
    "not_af": 0.06,
    "organised": 0.06,
    "noisy": 0.06,
}
ALARM_SHARES = {
    "not_vt": 0.45,
    "some_vt": 0.25,
    "not_vf": 0.05,
    "not_asystole": 0.13,
    "some_asystole": 0.04,
    "some_vf": 0.01,
    "tachycardia": 0.08,
}
STRIP_SHARES = {"sinus": 0.4, "af": 0.2, "not_af": 0.3, "too_noisy": 0.1}
# A resting ECG is drawn for one of its statements, so that the rare ones are seen often enough.
_STATEMENT_SHARES = {
    frozenset({"SR"}): 0.22,
    frozenset({"STACH"}): 0.08,
    frozenset({"SBRAD"}): 0.03,
    frozenset({"SARRH", "SVARR"}): 0.06,
    frozenset({"PVC"}): 0.08,
    frozenset({"PAC"}): 0.06,
    frozenset({"1AVB"}): 0.06,
    frozenset(BUNDLE_BRANCH_BLOCK): 0.07,
    frozenset({"IVCD", "IRBBB", "ILBBB"}): 0.04,
    frozenset({"WPW"}): 0.03,
    frozenset({"AFIB"}): 0.17,
    frozenset({"AFLT"}): 0.02,
    frozenset(ptbxl.SVT): 0.025,
    frozenset({"PACE"}): 0.075,
}


@dataclass(frozen=True, eq=False)
class Labelled:
    """A whole record, and the frames that are worth drawing around for each label."""

    stretch: Stretch
    frames: Mapping[str, NDArray[np.intp]]


@dataclass(frozen=True, eq=False)
class Corpus:
    """All that one group of people offers."""

    long_records: Sequence[Labelled]
    alarms: Sequence[Labelled]
    strips: Sequence[Labelled]
    resting: Sequence[RestingEcg]
    hand_held: Sequence[RestingEcg]  # normal strips, with their one lead in place of all four
    noise: Sequence[NDArray[np.float32]]
    supplements: Mapping[str, NDArray]


class ByLabel:
    """Draws a record and one of its frames, so that the labels come in set shares."""

    def __init__(
        self, records: Sequence[Labelled], shares: Mapping[str, float], rng: Generator
    ) -> None:
        self._records, self._labels, self._rng = records, list(shares), rng
        counts = [[len(record.frames.get(label, ())) for label in shares] for record in records]
        # By the root of the time, so that no one patient stands for a rhythm.
        roots = np.sqrt(np.reshape(counts, (-1, len(shares))))
        self._so_far = np.cumsum(roots / np.maximum(roots.sum(axis=0), 1) * list(shares.values()))

    def __bool__(self) -> bool:
        return bool(self._so_far.any())

    def around(self, frames: int) -> Stretch:
        """A copy of up to that many frames."""
        cell = int(self._so_far.searchsorted(self._rng.random() * self._so_far[-1], "right"))
        row, column = divmod(cell, len(self._labels))
        record = self._records[row]
        centres = record.frames[self._labels[column]]
        first = centres[self._rng.integers(len(centres))] - frames // 2
        first = max(min(first, len(record.stretch.rhythms) - frames), 0)
        return record.stretch.cut(first, first + frames)


class ByStatement:
    """Draws resting ECGs."""

    def __init__(self, ecgs: Sequence[RestingEcg], rng: Generator) -> None:
        self._ecgs, self._rng = ecgs, rng
        has = np.array([[bool(ecg.statements & own) for own in _STATEMENT_SHARES] for ecg in ecgs])
        self._so_far = np.cumsum(has @ (list(_STATEMENT_SHARES.values()) / has.sum(axis=0).clip(1)))

    def draw(self) -> RestingEcg:
        """One of them."""
        return self._ecgs[self._so_far.searchsorted(self._rng.random() * self._so_far[-1], "right")]
