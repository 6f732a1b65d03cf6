"""The waves of atrial flutter and fibrillation, 1 from peak to peak."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.datasets.composition.augmentation.draws import wander
from ecgdvc.signal.resample import FS_HZ

FASTEST_FLUTTER_HZ = 5.5


def flutter_waves(length: int, rate_hz: float, rng: Generator) -> NDArray[np.float64]:
    """A sawtooth, or separate humps, of either sign."""
    phase = (np.arange(length) * rate_hz / FS_HZ + rng.random()) % 1
    if rng.random() < 0.7:
        crest = rng.uniform(0.55, 0.8)
        wave = np.minimum(phase / crest, (1 - phase) / (1 - crest))
        wave += rng.random() * (0.5 - 0.5 * np.cos(np.pi * wave) - wave)  # rounds the corners
    else:
        wave = np.exp(-(((phase - 0.5) / rate_hz / rng.uniform(0.025, 0.06)) ** 2))
    return (wave - np.median(wave)) * rng.choice([-1, 1])


def fibrillation_waves(length: int, rate_hz: float, rng: Generator) -> NDArray[np.float64]:
    """Waves that wander in rate and in height."""
    rates_hz = rate_hz * (1 + rng.uniform(0.08, 0.25) * wander(length, 0.15, rng))
    phase = 2 * np.pi * np.cumsum(rates_hz) / FS_HZ
    return (np.sin(phase) + 0.3 * np.sin(2 * phase)) * (0.4 + 0.15 * wander(length, 0.3, rng))
