"""Shapes that no training patient has: towering T waves, ST segments and pacing spikes."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.datasets.composition.augmentation.draws import log_uniform
from ecgdvc.datasets.composition.excerpts.excerpt import Excerpt
from ecgdvc.datasets.composition.excerpts.synthesis import PIECE_LAGS, bump, overlap, pacing_spike
from ecgdvc.signal.conditioning import remove_baseline
from ecgdvc.signal.resample import FS_HZ, samples_in


def with_extreme_repolarisation(excerpt: Excerpt, rng: Generator) -> Excerpt:
    """Give each beat of two leads, a QRS high, a far taller T wave or a raised ST segment."""
    rr_s = np.median(np.diff(excerpt.positions)) / FS_HZ if len(excerpt.positions) > 1 else 1.0
    peak = samples_in(rng.uniform(240, 350) * np.sqrt(min(rr_s, 1.1)))
    if rng.random() < 0.55:  # hyperkalaemia, or a lead that hardly sees the QRS
        wave, height = bump(peak, samples_in(rng.uniform(40, 90))), log_uniform(rng, 0.8, 5)
    else:  # an infarct, in which the QRS runs into the T wave
        rise = np.clip((PIECE_LAGS + rng.uniform(0, 2)) / rng.uniform(1, 5), 0, 1)
        dome = np.where(peak > PIECE_LAGS, 1, bump(peak, samples_in(rng.uniform(45, 90))))
        slope = 1 + rng.uniform(-0.3, 0.5) * np.clip(PIECE_LAGS / peak, 0, 1)
        wave, height = rise * dome * slope, rng.uniform(0.4, 1.3)
    sizes = rng.permutation([1, rng.uniform(0, 1)]) if rng.random() < 0.4 else np.ones(2)
    signs = rng.choice([-1, 1], 2)
    varied = rng.normal(1, 0.03, (len(excerpt.positions), 1, 1))
    added = _at_each_beat(excerpt, varied * (height * sizes * signs)[:, None] * wave)
    return replace(excerpt, signal=excerpt.signal + remove_baseline(added))


def with_pacing_spikes(excerpt: Excerpt, rng: Generator) -> Excerpt:
    """Put ventricular spikes, atrial ones or both before each beat of two leads, a QRS high."""
    leads_ms = np.array([rng.uniform(30, 90), rng.uniform(150, 280)])
    chosen_ms = leads_ms[[[0], [1], [0, 1]][rng.integers(3)]]
    piece = sum(pacing_spike(lead_ms, log_uniform(rng, 0.3, 8), rng) for lead_ms in chosen_ms)
    pieces = np.broadcast_to(piece, (len(excerpt.positions), 2, len(PIECE_LAGS)))
    return replace(excerpt, signal=excerpt.signal + _at_each_beat(excerpt, pieces))


def _at_each_beat(excerpt: Excerpt, pieces: NDArray) -> NDArray[np.float32]:
    length = excerpt.signal.shape[1]
    return overlap(pieces, np.rint(excerpt.positions).astype(np.intp).clip(0, length - 1), length)
