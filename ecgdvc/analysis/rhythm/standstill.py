"""Tells a heart that has stopped from noise, by the size of the signal.

The networks see each lead at one height, so to them a long asystole looks like any other signal
with no QRS. What sets it apart is that it is far smaller than the patient's last beats.
"""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.evidence import Evidence
from ecgdvc.signal.masks import Mask

_REMEMBERED_BEATS = 31
_CLEAR_QRS_PERCENT = 10  # of `no_qrs`
# Of the QRS height. P waves stay under the first. Waves under the second are too small to call VF.
_STILL, _STILL_DESPITE_WAVES = 0.3, 0.14


class QrsHeights:
    """Remembers each lead's recent QRS heights. Give it the frames of a recording in order.

    Args:
        leads: How many there are.
        assumed: The height to go by until a beat is seen. NaN allows no asystole until then.
    """

    def __init__(self, leads: int, assumed: float = np.nan) -> None:
        self._recent = np.empty((leads, 0), np.float32)
        self._assumed = np.full(leads, assumed, np.float32)

    def still_frames(self, evidence: Evidence, peaks: NDArray[np.float32], has_beat: Mask) -> Mask:
        """The frames with no clear QRS in which some lead is live, and every live lead is small.

        The beats in `has_beat` are remembered for later frames.
        """
        is_clear = (evidence["no_qrs"] < _CLEAR_QRS_PERCENT) & ~evidence["vt"]
        beats = np.flatnonzero(has_beat & is_clear)
        heights = np.hstack([self._recent, np.nan_to_num(peaks[:, beats])])

        still = np.zeros(len(evidence), bool)
        has_waves = evidence["vt"] | evidence["vf"]
        frames = np.flatnonzero(
            (evidence["no_qrs"] > _CLEAR_QRS_PERCENT) | evidence["unreadable"] | has_waves
        )
        beats_before = self._recent.shape[1] + beats.searchsorted(frames)
        for count in np.unique(beats_before).tolist():
            last = heights[:, max(count - _REMEMBERED_BEATS, 0) : count]
            usual = np.median(last, axis=1) if count else self._assumed
            chosen = frames[beats_before == count]
            sizes = peaks[:, chosen] / np.where(usual > 0, usual, np.nan)[:, None]
            still[chosen] = np.fmax.reduce(sizes) < np.where(
                has_waves[chosen], _STILL_DESPITE_WAVES, _STILL
            )
        self._recent = heights[:, -_REMEMBERED_BEATS:]
        return still
