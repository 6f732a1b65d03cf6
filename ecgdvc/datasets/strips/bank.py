"""The separated training strips as arrays to store, and as a supply of beats and noise."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.datasets.strips.separation import Lead, Strip

_TALLEST_ARTEFACT = 3.0  # in QRS heights; taller ones are drawn no more often


def packed(strips: Sequence[Strip]) -> dict[str, NDArray]:
    """The arrays from which a `StripBank` is made."""
    if not strips:
        return {}
    return {
        "strips/heart": np.concatenate([strip.heart for strip in strips]).astype(np.float16),
        "strips/noise": np.concatenate([strip.noise for strip in strips]).astype(np.float16),
        "strips/positions": np.concatenate([strip.positions for strip in strips]),
        "strips/sizes": np.array([(len(strip.heart), len(strip.positions)) for strip in strips]),
    }


class StripBank:
    """Draws strips, the noisier the more often. It is false if `arrays` hold none."""

    def __init__(self, arrays: Mapping[str, NDArray]) -> None:
        self.strips: list[Strip] = []
        if "strips/sizes" not in arrays:
            return
        sample_ends, beat_ends = np.cumsum(arrays["strips/sizes"], axis=0)[:-1].T
        hearts, noises = (
            np.split(arrays[f"strips/{part}"].astype(np.float32), sample_ends)
            for part in ("heart", "noise")
        )
        positions = np.split(arrays["strips/positions"], beat_ends)
        self.strips = list(map(Strip, hearts, noises, positions))
        self._odds = np.cumsum([min(np.abs(noise).max(), _TALLEST_ARTEFACT) for noise in noises])

    def __bool__(self) -> bool:
        return bool(self.strips)

    def draw(self, rng: Generator) -> Strip:
        """One strip, which the caller must not change."""
        return self.strips[self._odds.searchsorted(rng.random() * self._odds[-1])]

    def draw_noise(self, length: int, rng: Generator) -> Lead:
        """Dry-electrode noise as tall as it was recorded, in QRS heights."""
        pieces = [self.draw(rng).noise]
        skipped = int(rng.integers(len(pieces[0])))
        while sum(map(len, pieces)) < skipped + length:
            pieces.append(self.draw(rng).noise)
        return np.concatenate(pieces)[skipped : skipped + length] * rng.choice([-1, 1]).item()

    def draw_lead_noises(self, shape: tuple[int, ...], rng: Generator) -> NDArray[np.float32]:
        """A row per lead, of any size. Leads that share a loose electrode share its noise."""
        leads, length = shape
        noises = [self.draw_noise(length, rng) for _ in range(leads if rng.random() < 0.6 else 1)]
        return np.array(noises) * rng.lognormal(-0.15, 0.45, (leads, 1)).astype(np.float32)
