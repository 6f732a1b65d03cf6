"""A stretch of conditioned signal with its beats."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.labels import CLASSES, N
from ecgdvc.signal.resample import FRAME, FS_HZ, samples_in
from ecgdvc.signal.windows import cut_windows


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Positions are fractional sample numbers, and classes index `labels.CLASSES`."""

    signal: NDArray[np.float32]  # (leads, whole frames of samples)
    positions: NDArray[np.float64]
    classes: NDArray[np.int64]

    @cached_property
    def beats_by_kind(self) -> list[NDArray[np.intp]]:
        """The beats of each class, and last the normal beats that come early."""
        rr = np.diff(self.positions, prepend=-np.inf)
        third_normal = np.all([np.roll(self.classes, lag) == N for lag in range(3)], axis=0)
        early = third_normal & (rr < 0.88 * np.roll(rr, 1))
        masks = [*(self.classes == index for index in range(len(CLASSES))), early]
        return [np.flatnonzero(mask) for mask in masks]

    def qrs_heights(self) -> NDArray[np.float32]:
        """Each lead's median QRS height, as a column."""
        some = self.positions[:: len(self.positions) // 23 + 1]
        heights = np.abs(cut_windows(self.signal, some, samples_in(80), samples_in(170))).max(
            axis=2
        )
        return np.median(heights, axis=0)[:, None] + 1e-6

    def around(self, beat: int, count: int, rng: np.random.Generator) -> "Excerpt":
        """Up to `count` consecutive beats that include `beat`."""
        first = int(np.clip(beat - rng.integers(count), 0, max(len(self.positions) - count, 0)))
        last = min(first + count, len(self.positions)) - 1
        start = max(int(self.positions[first]) - FS_HZ // 2, 0) // FRAME * FRAME
        stop = (int(self.positions[last]) + FS_HZ) // FRAME * FRAME
        signal = self.signal[:, start:stop]
        inside = slice(*np.searchsorted(self.positions, [start, start + signal.shape[1]]))
        return Excerpt(signal, self.positions[inside] - start, self.classes[inside])

    def centred_positions(self) -> NDArray[np.float64]:
        """Each mark moved to the weight of its QRS, since databases place marks differently."""
        reach = samples_in(55)
        lags = np.arange(-reach, reach + 1)
        power = (cut_windows(self.signal, self.positions, reach, len(lags)) ** 2).sum(axis=1)
        weights = power**2
        return self.positions + (weights * lags).sum(axis=1) / (weights.sum(axis=1) + 1e-12)
