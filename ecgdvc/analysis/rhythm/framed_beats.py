"""Labelled beats, placed among the frames of the rhythm evidence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.rhythm_classes import TACHYCARDIA_BPM
from ecgdvc.signal.masks import Mask


@dataclass(frozen=True, eq=False)
class Beats:
    """Beats in time order. Times count from the start of the first frame."""

    times_s: NDArray[np.float64]
    frames: NDArray[np.intp]
    classes: NDArray[np.int8]
    quality: NDArray[np.float32]
    fixed: Mask  # those that keep their class whatever the rhythm

    def within(self, first: int, stop: int) -> slice:
        """The beats in the frames from `first` up to `stop`."""
        return slice(*self.frames.searchsorted([first, stop]).tolist())

    def are_fast(self, own: slice) -> bool:
        """Whether those beats, at least two, are a tachycardia."""
        lasted_s = self.times_s[own.stop - 1] - self.times_s[own.start]
        return bool(60 * (own.stop - own.start - 1) > TACHYCARDIA_BPM * lasted_s)

    def longest_fast(self, own: slice) -> slice:
        """The longest stretch of those beats that is a tachycardia. It may be empty."""
        places = np.arange(own.stop - own.start)
        behind_s = self.times_s[own] - places * 60 / TACHYCARDIA_BPM
        # A stretch is fast if its last beat is less far behind that pace than its first.
        firsts = np.maximum.accumulate(behind_s).searchsorted(behind_s, "right")
        last = int((places - firsts).argmax())
        return slice(own.start + min(int(firsts[last]), last + 1), own.start + last + 1)

    def earliness(self, beat: int) -> float:
        """The share by which a beat's interval is under the longer of the two before it."""
        rr_s = np.diff(self.times_s[max(beat - 3, 0) : beat + 1])
        return float(1 - rr_s[-1] / rr_s[:-1].max()) if len(rr_s) > 1 else 0.0

    def step_near(self, beat: int, reach: int, quickens: bool) -> float:
        """The largest share by which an interval is shorter, or longer, than the one before.

        It looks `reach` beats to either side of `beat`.
        """
        rr_s = np.diff(self.times_s[max(beat - reach - 2, 0) : beat + reach + 1]).clip(1e-3)
        ratios = rr_s[1:] / rr_s[:-1] if quickens else rr_s[:-1] / rr_s[1:]
        return 1 - float(ratios.min(initial=1))

    def quickening(self, own: slice, earlier: int) -> float:
        """The share by which those beats' interval is under the longer ones of `earlier` beats."""
        before_s = np.diff(self.times_s[max(own.start - earlier, 0) : own.start])
        if len(before_s) == 0:
            return 0.0
        return float(1 - np.median(np.diff(self.times_s[own])) / np.percentile(before_s, 90))
