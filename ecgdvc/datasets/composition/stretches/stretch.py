"""A stretch of signal with all that is known of its rhythm."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.labels import S, V
from ecgdvc.core.rhythm_classes import CONDUCTION, RHYTHM_CLASSES, RUN_BEATS, TACHYCARDIA_BPM
from ecgdvc.datasets.composition.augmentation.speed import played_at
from ecgdvc.signal.resample import FRAME, FS_HZ

Positions = NDArray[np.float64]

UNKNOWN_BEAT = -1
_SAME_CONDUCTION = 0.08  # a larger change of speed changes what the PR and the QRS measure


@cache
def one_of(*classes: str) -> int:
    """A set of `RHYTHM_CLASSES`, as bits."""
    return sum(1 << RHYTHM_CLASSES.index(name) for name in classes)


def none_of(*classes: str) -> int:
    """The set of all the other classes."""
    return one_of(*RHYTHM_CLASSES) - one_of(*classes)


@dataclass(eq=False)
class Stretch:
    """Conditioned signal. Positions are fractional sample numbers."""

    signal: NDArray[np.float32]  # (leads, whole frames of samples)
    rhythms: NDArray[np.uint16]  # for each frame, the set of classes that it may be
    conduction: NDArray[np.float32]  # (CONDUCTION, frames): 1, 0, or NaN where unknown
    beats: Positions
    classes: NDArray[np.int8]  # of the beats, or UNKNOWN_BEAT
    p_waves: Positions | None = None  # every one, if they are known
    blocked: Positions | None = None  # those of them that lead to no QRS
    spikes: Positions | None = None  # pacing spikes, as found at the input's own rate
    # A set of classes that must hold for so many frames, where no one has said which frames.
    somewhere: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, signal: NDArray, rhythms: int | NDArray[np.uint16]) -> "Stretch":
        """With nothing known but `rhythms`."""
        frames = signal.shape[1] // FRAME
        conduction = np.full((len(CONDUCTION), frames), np.nan, np.float32)
        no_beats = np.empty(0), np.empty(0, np.int8)
        return cls(signal, np.full(frames, rhythms, np.uint16), conduction, *no_beats)

    def cut(self, first: int, stop: int) -> "Stretch":
        """A copy of those frames."""
        start, end = first * FRAME, stop * FRAME

        def inside(marks: Positions | None) -> Positions | None:
            return None if marks is None else marks[(marks >= start) & (marks < end)] - start

        own = slice(*self.beats.searchsorted([start, end]))
        return Stretch(
            self.signal[:, start:end].astype(np.float32),
            self.rhythms[first:stop].copy(),
            self.conduction[:, first:stop].copy(),
            self.beats[own] - start,
            self.classes[own].copy(),
            inside(self.p_waves),
            inside(self.blocked),
            inside(self.spikes),
            self.somewhere,
        )

    def played_at(self, speed: float, cutoff_hz: float) -> "Stretch":
        """The same at another speed, and low-passed."""
        signal, speed = played_at(self.signal, speed, cutoff_hz)
        frames = ((np.arange(signal.shape[1] // FRAME) + 0.5) * speed).astype(np.intp)
        conduction = self.conduction.take(frames, axis=1, mode="clip")
        if abs(speed - 1) > _SAME_CONDUCTION:
            conduction[:] = np.nan
        marks = {name: getattr(self, name) for name in ("beats", "p_waves", "blocked", "spikes")}
        return replace(
            self,
            signal=signal,
            rhythms=self.rhythms.take(frames, mode="clip"),
            conduction=conduction,
            **{name: own / speed for name, own in marks.items() if own is not None},
        )

    def relabel(self, frames: slice, rhythms: int | NDArray[np.uint16]) -> None:
        """Those frames now show something else, so forget their beats and waves."""
        self.rhythms[frames], self.conduction[:, frames] = rhythms, np.nan

        def outside(marks: Positions) -> NDArray[np.bool_]:
            return (marks < frames.start * FRAME) | (marks >= frames.stop * FRAME)

        self.beats, self.classes = (
            self.beats[outside(self.beats)],
            self.classes[outside(self.beats)],
        )
        if self.p_waves is not None:
            self.p_waves = self.p_waves[outside(self.p_waves)]
        if self.blocked is not None:
            self.blocked = self.blocked[outside(self.blocked)]

    def label_runs(self) -> None:
        """Give each run of V beats, and each fast run of S beats, the rhythm that it defines."""
        for ectopic, fast, slow in ((S, "svt", None), (V, "vt", "idioventricular")):
            edges = np.flatnonzero(np.diff(self.classes == ectopic, prepend=False, append=False))
            runs = edges.reshape(-1, 2)
            for first, stop in runs[runs[:, 1] - runs[:, 0] >= RUN_BEATS].tolist():
                start, end = self.beats[first], self.beats[stop - 1]
                is_fast = 60 * FS_HZ * (stop - first - 1) > TACHYCARDIA_BPM * (end - start)
                frames = slice(max(round(start / FRAME - 0.7), 0), round(end / FRAME + 1.2))
                # Ventricular beats in VF, or under a block, are not a rhythm of their own.
                is_free = self.rhythms[frames] & ~np.uint16(one_of("vf", "complete")) > 0
                if rhythm := fast if is_fast else slow:
                    self.rhythms[frames][is_free] = one_of(rhythm)
                    self.conduction[:, frames] = np.nan
