"""Tells a still lead from a noisy one, by the size of the signal.

The networks see each lead at one height, so to them a long asystole looks like any other signal
with no QRS. What sets it apart is that it is far smaller than the patient's last beats.
"""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.evidence import Evidence, chance_of
from ecgdvc.analysis.rhythm.settings import shipped_settings
from ecgdvc.signal.masks import Mask
from ecgdvc.signal.rows import median

_REMEMBERED_BEATS = 31
_DOUBT = 0.1  # that a frame shows a heartbeat at all


class QrsHeights:
    """Remembers each lead's recent QRS heights. Give it the frames of a recording in order.

    Args:
        leads: How many there are.
        assumed: The height to go by until a beat is seen. With NaN, no lead is still until then.
    """

    def __init__(self, leads: int, assumed: float = np.nan) -> None:
        self._recent = np.empty((leads, 0), np.float32)
        self._assumed = np.full(leads, assumed, np.float32)

    def still_frames(self, evidence: Evidence, peaks: NDArray[np.float32], has_beat: Mask) -> Mask:
        """The frames with no clear QRS in which some lead is live, and every live lead is small.

        The beats in `has_beat` are remembered for later frames.
        """
        in_doubt = chance_of(evidence, "asystole", "unreadable", "vf") > _DOUBT
        beats, frames = np.flatnonzero(has_beat & ~in_doubt), np.flatnonzero(in_doubt)
        heights = np.hstack([self._recent, np.nan_to_num(peaks[:, beats])])
        usual = np.full(peaks.shape, np.nan, np.float32)
        beats_before = self._recent.shape[1] + beats.searchsorted(frames)
        for count in np.unique(beats_before).tolist():
            last = heights[:, max(count - _REMEMBERED_BEATS, 0) : count]
            usual[:, frames[beats_before == count]] = (median(last) if count else self._assumed)[
                :, None
            ]
        usual[usual <= 0] = np.nan
        self._recent = heights[:, -_REMEMBERED_BEATS:]

        return np.fmax.reduce(peaks / usual) < shipped_settings().still_share
