"""A stretch of conditioned signal with its beats."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.labels import CLASSES, N
from ecgdvc.signal.resample import FRAME, FS_HZ
from ecgdvc.signal.windows import cut_windows


@dataclass(frozen=True, eq=False)
class Excerpt:
    signal: NDArray[np.float32]  # (leads, whole frames of samples)
    positions: NDArray[np.float64]
    classes: NDArray[np.int64]

    @cached_property
    def beats_by_kind(self) -> list[NDArray[np.intp]]:
        """The beats of each class, and last the normal beats that come early."""
        rr = np.diff(self.positions, prepend=-np.inf)
        early = (rr < 0.88 * np.roll(rr, 1)) & (self.classes == N) & (np.roll(self.classes, 1) == N)
        early &= np.roll(self.classes, 2) == N
        masks = [*(self.classes == index for index in range(len(CLASSES))), early]
        return [np.flatnonzero(mask) for mask in masks]

    def qrs_heights(self) -> NDArray[np.float32]:
        """Each lead's median QRS height, as a column."""
        some = self.positions[:: len(self.positions) // 23 + 1]
        heights = np.abs(cut_windows(self.signal, some, 10, 22)).max(axis=2)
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
        lags = np.arange(-7, 8)
        weights = (cut_windows(self.signal, self.positions, 7, len(lags)) ** 2).sum(axis=1) ** 2
        return self.positions + (weights * lags).sum(axis=1) / (weights.sum(axis=1) + 1e-12)
