"""Settles which frames may be taught as VT, and which as VF.

Annotators draw that border in very different places, and a network that follows each of them
learns to tell their patients apart. So a label stands only where the waves bear it out, and
lasting chaotic waves are taught as VF whatever they were called. Those frames are model-labelled.
"""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.datasets.composition.stretches.stretch import Stretch, one_of
from ecgdvc.signal.masks import drop_brief, holding
from ecgdvc.signal.resample import FRAME, FS_HZ, frames_in
from ecgdvc.signal.windows import cut_windows

_WIDTH = frames_in(4) * FRAME
_PERIODS = slice(round(0.2 * FS_HZ), round(0.7 * FS_HZ))
_MONOMORPHIC = 0.8  # the autocorrelation at one period
_CHAOTIC, _SUSTAINED_S = 0.7, 30
_FASTEST_POLYMORPHIC_VT_HZ = 3.0


def label_by_waves(stretch: Stretch) -> None:
    """Let a frame be either where its label and its waves disagree, or VF if they are chaotic."""
    frames = np.flatnonzero(np.isin(stretch.rhythms, [one_of("vt"), one_of("vf")]))
    if len(frames) == 0:
        return
    likeness, rate_hz = _wave_figures(stretch.signal.astype(np.float32), frames)
    looks_like_vf = (likeness < _MONOMORPHIC) & (rate_hz > _FASTEST_POLYMORPHIC_VT_HZ)
    is_disputed = looks_like_vf != (stretch.rhythms[frames] == one_of("vf"))
    stretch.rhythms[frames[is_disputed]] = one_of("vt", "vf")
    is_lasting = drop_brief(holding(frames, len(stretch.rhythms)), _SUSTAINED_S)[frames]
    stretch.rhythms[frames[looks_like_vf & is_lasting & (likeness < _CHAOTIC)]] = one_of("vf")


def _wave_figures(
    signal: NDArray[np.float32], frames: NDArray[np.intp]
) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
    """Around each of `frames`: how closely the waves repeat, and their main frequency."""
    windows = cut_windows(signal, (frames.astype(np.float64) + 0.5) * FRAME, _WIDTH // 2, _WIDTH)
    windows -= windows.mean(axis=2, keepdims=True)
    power = (np.abs(np.fft.rfft(windows, 2 * _WIDTH)) ** 2).sum(axis=1) + 1e-12
    correlation = np.fft.irfft(power)[:, :_WIDTH] / (1 - np.arange(_WIDTH) / _WIDTH)
    rates_hz = np.fft.rfftfreq(2 * _WIDTH, 1 / FS_HZ)
    likeness = correlation[:, _PERIODS].max(axis=1) / correlation[:, 0]
    return likeness, power**2 @ rates_hz / (power**2).sum(axis=1)
