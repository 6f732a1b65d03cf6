"""Recorded noise, and what an input shows with no heart in it. Each has a deviation of about 1."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ecgdvc.datasets.composition.augmentation.draws import log_uniform
from ecgdvc.datasets.composition.augmentation.instruments import instrument_signal
from ecgdvc.signal.conditioning import remove_baseline
from ecgdvc.signal.resample import FS_HZ

Lead = NDArray[np.float32]


class Noise:
    """Draws from `records`: conditioned noise, a row per lead."""

    def __init__(self, records: Sequence[NDArray[np.float32]], rng: Generator) -> None:
        self.rng, self.leads = rng, [lead / lead.std() for record in records for lead in record]

    def recorded(self, length: int) -> Lead:
        """One lead of recorded noise, or of white noise."""
        if not self.leads or self.rng.random() < 0.15:
            return self.rng.standard_normal(length, np.float32)
        lead = self.leads[self.rng.integers(len(self.leads))]
        start = self.rng.integers(max(len(lead) - length, 0) + 1)
        step, sign = (2 * self.rng.integers(2, size=2) - 1).tolist()
        return np.resize(lead[start : start + length], length)[::step] * sign

    def coloured(self, length: int) -> Lead:
        """An amplifier's hiss over slower noise, which may saturate."""
        rng = self.rng
        wave = gaussian_filter1d(rng.standard_normal(length), log_uniform(rng, 0.3, 20))
        wave /= wave.std()
        if rng.random() < 0.3:
            wave = np.clip(wave * log_uniform(rng, 1, 100), -1, 1)
        wave += rng.standard_normal(length) * log_uniform(rng, 0.005, 1)
        wave = as_conditioned(wave)
        return wave / (wave.std() + 1e-9)

    def heartless(self, length: int) -> Lead:
        """A loose electrode, an open lead or a recorder's own signal."""
        kind = self.rng.random()
        if kind < 0.4:
            return self.recorded(length)
        return self.coloured(length) if kind < 0.65 else instrument_signal(length, self.rng)

    def jumps(self, length: int, per_s: float) -> Lead:
        """What the filters leave of an electrode's sudden shifts, each about 1 high."""
        steps = (self.rng.random(length) < per_s / FS_HZ) * self.rng.standard_normal(length)
        return as_conditioned(np.cumsum(steps))


def as_conditioned(wave: NDArray) -> Lead:
    """Roughly what `condition` makes of a wave that is at `FS_HZ` already."""
    return remove_baseline(gaussian_filter1d(wave, 0.8).astype(np.float32)[None])[0]
