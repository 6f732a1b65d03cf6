"""The marks that the classifier takes for no beat at all, and the frames that they spoil."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.episodes import PAUSE_S
from ecgdvc.analysis.rhythm.evidence import Evidence, is_ventricular
from ecgdvc.signal.masks import Mask
from ecgdvc.signal.resample import frames_in

_LIKELY = 0.5
_PAUSE_FRAMES = frames_in(PAUSE_S)


def find_artefacts(
    frames: NDArray[np.intp], chances: NDArray[np.float32], evidence: Evidence
) -> Mask:
    """The marks to drop.

    Args:
        frames: Each mark's row of `evidence`.
        chances: That each is on no beat.
        evidence: The rhythm network's, which has the last word on the beats of VT.
    """
    dropped = chances > _LIKELY
    return dropped & ~is_ventricular(evidence)[frames] if dropped.any() else dropped


def hidden_frames(frames: NDArray[np.intp], dropped: Mask, evidence: Evidence) -> Mask:
    """Where `dropped` marks would leave a pause. Artefact may hide beats, so that is unreadable."""
    hidden = np.zeros(len(evidence), bool)
    kept = np.concatenate([[0], frames[~dropped], [len(evidence)]])
    gaps = np.flatnonzero(dropped) - np.arange(np.count_nonzero(dropped))
    # A mark on a still line hides nothing.
    hides = (kept[gaps + 1] - kept[gaps] >= _PAUSE_FRAMES) & ~evidence["still"][frames[dropped]]
    marks, gaps = frames[dropped][hides], gaps[hides]
    for own in np.split(marks, np.flatnonzero(np.diff(gaps)) + 1) if len(marks) else ():
        hidden[own[0] : own[-1] + 1] = True
    hidden[kept[1:-1]] = False
    return hidden
