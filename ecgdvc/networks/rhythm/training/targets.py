"""What each label of the span table allows, and what the network is asked to give for a stretch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.labels import N, S, V
from ecgdvc.core.rhythm_classes import RHYTHM_CLASSES
from ecgdvc.datasets.composition.stretches.stretch import Stretch, none_of, one_of
from ecgdvc.networks.rhythm.inference import P_STEP
from ecgdvc.signal.resample import FRAME, frames_in

_BLOCK = ("wenckebach", "second_degree", "complete")
_ARREST = ("vt", "vf", "asystole")
# The classes that a frame may be. A label that says little allows many.
ALLOWED = {
    **{name: one_of(name) for name in RHYTHM_CLASSES},
    "ectopic": one_of("sinus"),
    "af": one_of("fibrillation"),
    "av_block": one_of(*_BLOCK),
    "atrial": one_of("svt", "flutter", "fibrillation", "sinus"),
    "not_af": none_of("fibrillation", "flutter", "vf", "asystole", "unreadable"),
    "organised": none_of(*_ARREST, "unreadable"),
    "noisy": none_of(*_ARREST),
    "too_noisy": one_of("unreadable", "sinus"),
    "not_vt": none_of("vt", "vf"),
    "not_vf": none_of("vf"),
    "not_asystole": none_of("asystole", "vf"),
    "tachycardia": none_of("vf", "asystole", *_BLOCK),
    **dict.fromkeys(("unknown", "some_vt", "some_vf", "some_asystole"), none_of()),
}
# What must hold for so many of a window's frames, where the label does not say which.
SOMEWHERE = {
    "too_noisy": (one_of("unreadable"), frames_in(6)),
    "some_vt": (one_of("vt"), frames_in(1.75)),
    "some_vf": (one_of("vf"), frames_in(3)),
    "some_asystole": (one_of("asystole"), frames_in(3)),
}
_BITS = 1 << np.arange(len(RHYTHM_CLASSES), dtype=np.uint16)
_ECTOPY = np.full(6, -1)  # by a beat's class; the last stands for an unknown one
_ECTOPY[[N, S, V]] = range(3)


class Targets(NamedTuple):
    """Time runs along the last axis. NaN and -1 are unknown."""

    rhythms: NDArray[np.bool_]  # the classes that each frame may be
    conduction: NDArray[np.float32]
    ectopy: NDArray[np.int64]  # 0, 1 or 2 in the frame of an N, S or V beat
    p_waves: NDArray[np.float32]  # near 1 at every P wave, and in the second row at blocked ones


def as_flags(sets: NDArray[np.uint16] | int) -> NDArray[np.bool_]:
    """Sets of classes, with a new first axis for the classes."""
    return np.bitwise_and.outer(_BITS, np.asarray(sets, np.uint16)) > 0


def targets_of(stretch: Stretch) -> Targets:
    """For the whole stretch."""
    frames = len(stretch.rhythms)
    ectopy = np.full(frames, -1)
    # A detector's mark may lie a little to either side of the true one, and so in the next frame.
    for lag in (-6, 6):
        places = ((stretch.beats + lag) // FRAME).astype(np.intp).clip(0, frames - 1)
        ectopy[places] = _ECTOPY[stretch.classes]

    centres = (np.arange(frames * FRAME // P_STEP) + 0.5) * P_STEP
    p_waves = np.full((2, len(centres)), np.nan, np.float32)
    for row, marks in zip(p_waves, (stretch.p_waves, stretch.blocked), strict=True):
        if marks is not None:
            nearest = np.abs(centres - marks[:, None]).min(axis=0, initial=np.inf)
            row[:] = (2 - nearest / P_STEP).clip(0, 1)
    return Targets(as_flags(stretch.rhythms), stretch.conduction, ectopy, p_waves)
