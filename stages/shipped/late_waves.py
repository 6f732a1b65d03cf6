"""Gives some sinus beats a peaked T wave or a U wave, halfway to the next beat.

In a slow rhythm such a wave falls where the blocked P wave of 2:1 block would. Only its shape
tells the two apart, and few real records show the network that.
"""

import numpy as np
from numpy.random import Generator

from ecgdvc.core.labels import N
from ecgdvc.datasets.composition.stretches.stretch import Stretch
from ecgdvc.signal.resample import FS_HZ
from ecgdvc.signal.windows import cut_windows

_SPELL_S = 60  # in which the wave stays the same
_DELAYS_S, _SIGMAS_S = (0.33, 0.56), (0.028, 0.055)  # a P wave is narrower
_HEIGHTS = (0.06, 0.3)  # of the QRS
_ROOM_S = 0.36  # from the wave to the next beat, for that beat's P wave
_OFFSETS = np.arange(-20, 21)


def add_late_waves(stretch: Stretch, share: float, rng: Generator) -> None:
    """To the N beats of that `share` of its spells. It gets a signal of its own."""
    beats, rr_s = stretch.beats[:-1], np.diff(stretch.beats) / FS_HZ
    spells = beats // (_SPELL_S * FS_HZ)
    chosen = [spell for spell in np.unique(spells) if rng.random() < share]
    if not chosen:
        return
    signal = stretch.signal.astype(np.float32)
    for spell in chosen:
        delay_s, sigma_s = rng.uniform(*_DELAYS_S), rng.uniform(*_SIGMAS_S)
        own = beats[(spells == spell) & (stretch.classes[:-1] == N) & (rr_s > delay_s + _ROOM_S)]
        if len(own) == 0:
            continue
        qrs = np.median(np.abs(cut_windows(signal, own, 8, 16)).max(axis=2), axis=0)
        heights = qrs * rng.uniform(*_HEIGHTS) * rng.normal(0.5, 0.7, len(signal)).clip(-1, 1)
        wave = heights[:, None] * np.exp(-0.5 * (_OFFSETS / (sigma_s * FS_HZ)) ** 2)
        for centre in np.rint(own + delay_s * FS_HZ).astype(np.intp).tolist():
            signal[:, centre + _OFFSETS] += wave
    stretch.signal = signal.astype(stretch.signal.dtype)
