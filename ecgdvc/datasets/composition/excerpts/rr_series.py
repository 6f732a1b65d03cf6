"""Real sequences of beats, which come with no signal, for training patients' waves to follow."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import N, S, V
from ecgdvc.datasets.composition.excerpts.rhythms import ATRIAL_WAVES, ECTOPIC_P, Rhythm

# Of the beats that a stretch is drawn around, in the order of `_Series.kinds`.
_KIND_SHARES = (0.36, 0.14, 0.1, 0.1, 0.2, 0.1)
_PLENTY = 2000  # a patient with more beats of a kind is drawn no more often
_LONGEST_RR_S = 3


class _Series(NamedTuple):
    rr_s: NDArray[np.float32]
    classes: NDArray[np.int8]
    in_af: NDArray[np.bool_]

    def kinds(self) -> list[NDArray[np.intp]]:
        """S beats, V beats, AF, V beats in AF, early N beats, and where AF starts or stops."""
        rr_s, classes, af = self
        third_normal = np.all([np.roll(classes, lag) == N for lag in range(3)], axis=0)
        early = third_normal & (rr_s < 0.87 * np.roll(rr_s, 1))
        is_v, changes = classes == V, np.append(False, af[1:] != af[:-1])
        masks = ((classes == S) & ~af, is_v & ~af, af, is_v & af, early & ~af, changes)
        return [np.flatnonzero(mask) for mask in masks]


class RrSeries:
    """Makes rhythms from the arrays `time_lines/<record>/<field>`, and is false without them."""

    def __init__(self, arrays: Mapping[str, NDArray]) -> None:
        records = sorted(
            {key.rpartition("/")[0] for key in arrays if key.startswith("time_lines/")}
        )
        self._series = [
            _Series(*(arrays[f"{r}/{field}"] for field in _Series._fields)) for r in records
        ]
        self._kinds = [series.kinds() for series in self._series]
        counts = np.reshape([list(map(len, own)) for own in self._kinds], (-1, len(_KIND_SHARES)))
        roots = np.sqrt(counts.clip(max=_PLENTY))
        self._weights = (roots / np.maximum(roots.sum(axis=0), 1) * _KIND_SHARES).ravel()

    def __bool__(self) -> bool:
        return bool(self._weights.any())

    def __call__(self, rng: Generator, count: int) -> Rhythm:
        """Up to `count` consecutive beats of one patient."""
        cell = rng.choice(len(self._weights), p=self._weights / self._weights.sum())
        patient, kind = divmod(cell, len(_KIND_SHARES))
        series = self._series[patient]
        first = rng.choice(self._kinds[patient][kind]) - rng.integers(count)
        first = max(min(first, len(series.rr_s) - count), 0)
        beats = slice(first, first + count)
        rr_s, classes, in_af = series.rr_s[beats], series.classes[beats], series.in_af[beats]

        rhythm = Rhythm.normal(rr_s.clip(max=_LONGEST_RR_S).astype(np.float64))
        atrial = (classes == S) & ~in_af
        rhythm.classes[atrial], rhythm.p_waves[atrial] = S, ECTOPIC_P
        rhythm.make_ventricular(classes == V)
        rhythm.p_waves[in_af], rhythm.atrial_waves_hz = ATRIAL_WAVES, rng.uniform(5.5, 8)
        return rhythm
