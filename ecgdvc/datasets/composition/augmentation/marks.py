"""The marks that a detector might make in noise: some missed, some displaced and some false."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from ecgdvc.signal.resample import samples_in

Leads = NDArray[np.float32]

_REFRACTORY = samples_in(200)
_QRS_REACH = samples_in(80)


@dataclass(frozen=True, eq=False)
class Marks:
    """What a detector might have marked."""

    positions: NDArray[np.float64]
    beats: NDArray[np.intp]  # each mark's true beat, or -1 where it is on no beat


def noise_at_beats(noise: Leads, positions: NDArray[np.float64]) -> NDArray[np.float32]:
    """The tallest noise under each QRS, shaped (beats, leads)."""
    near = positions.astype(np.intp)[:, None] + np.arange(-_QRS_REACH, _QRS_REACH + 1)
    return np.abs(noise[:, near.clip(0, noise.shape[1] - 1)]).max(axis=2).T


def detector_marks(positions: NDArray[np.float64], noise: Leads, rng: Generator) -> Marks:
    """Motion artefacts on the first lead are marked, and hide or displace the beats beside them."""
    buried = noise_at_beats(noise, positions)[:, 0] > 0.7
    fate = rng.random(len(positions))
    positions = positions + (buried & (fate > 0.6)) * rng.normal(0, samples_in(40), len(fate))
    clumsy = rng.random() < 0.1  # it also errs for no reason that shows
    found = np.flatnonzero(fate >= np.where(buried, 0.25, 0.01 * clumsy))
    found = found if len(found) > 1 else np.arange(len(positions))

    size = np.abs(noise[0])
    peaks = np.flatnonzero(size > rng.uniform(0.25, 0.6))
    if len(peaks):
        peaks = peaks[size[peaks] == maximum_filter1d(size, 2 * _REFRACTORY + 1)[peaks]]
        peaks = peaks[rng.random(len(peaks)) < min(rng.uniform(0.2, 0.9), 20 / max(len(peaks), 1))]
    false = np.append(peaks + rng.normal(0, 1.5, len(peaks)), rng.uniform(0, len(size), 2 * clumsy))
    false = false[np.abs(false[:, None] - positions[found]).min(axis=1) > _REFRACTORY]

    marks = np.append(positions[found], false)
    order = np.argsort(marks)
    return Marks(marks[order], np.append(found, np.full(len(false), -1))[order])
