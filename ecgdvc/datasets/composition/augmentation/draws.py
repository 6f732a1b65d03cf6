"""Random draws that all the generators use."""

from bisect import bisect
from collections.abc import Mapping
from itertools import accumulate
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ecgdvc.signal.resample import FS_HZ

Choice = TypeVar("Choice")


def log_uniform(rng: Generator, low: float, high: float) -> float:
    """A draw whose logarithm is uniform."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wander(length: int, slowness_s: float, rng: Generator) -> NDArray[np.float64]:
    """Smooth noise at `FS_HZ`, with a deviation of about 1."""
    step = max(slowness_s * FS_HZ, 1)
    coarse = gaussian_filter1d(rng.standard_normal(int(length / step) + 2), 1) / 0.53
    return np.interp(np.arange(length) / step, np.arange(len(coarse)), coarse)


def span_within(length: int, shortest: float, longest: float, rng: Generator) -> slice:
    """Part of a row of `length`. It is cut short where it would run past either end."""
    size = int(log_uniform(rng, shortest, longest))
    start = int(rng.integers(length)) - size // 2
    return slice(max(start, 0), min(start + size, length))


def weighted(rng: Generator, weights: Mapping[Choice, float]) -> Choice:
    """One of the keys, each as likely as its weight."""
    so_far = list(accumulate(weights.values()))
    return list(weights)[bisect(so_far, rng.random() * so_far[-1])]
