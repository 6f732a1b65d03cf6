"""The trailing stretch of a live signal, conditioned once as it arrives."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.spans import first_samples
from ecgdvc.signal.conditioning import Conditioned, condition
from ecgdvc.signal.resample import FRAME, frames_in

_FILTER_REACH_FRAMES = frames_in(2)
_BY_FRAME = ("missing", "flat", "spikes", "drowned")


class _Samples:
    """The latest samples of a signal, sliced by their number since its start."""

    def __init__(self, leads: int) -> None:
        self._rows = np.empty((0, leads), np.float32)
        self._first = 0

    @property
    def shape(self) -> tuple[int, ...]:
        return self._first + len(self._rows), self._rows.shape[1]

    def __getitem__(self, rows: slice, /) -> NDArray[np.float32]:
        return self._rows[rows.start - self._first : rows.stop - self._first]

    def move(self, first: int, arrived: list[NDArray[np.float32]]) -> None:
        self._rows = np.concatenate([self._rows[first - self._first :], *arrived])
        self._first = first


class Trail:
    """Keeps the frames that later samples can no longer change, and redoes only the rest."""

    def __init__(self, leads: int, fs_hz: float) -> None:
        self.leads, self._fs_hz, self._samples = leads, fs_hz, _Samples(leads)
        no_frames: dict[str, Any] = dict.fromkeys(_BY_FRAME, np.empty((leads, 0), bool))
        self._block = Conditioned(np.empty((leads, 0), np.float32), first_frame=0, **no_frames)

    def advance(self, arrived: list[NDArray[np.float32]], first: int, stop: int) -> Conditioned:
        """Take the samples that have `arrived`, and give the frames from `first` up to `stop`."""
        old, fs_hz = self._block, self._fs_hz
        unsettled = max(old.first_frame + old.flat.shape[1] - _FILTER_REACH_FRAMES, first)
        oldest_read = np.array(max(unsettled - _FILTER_REACH_FRAMES, 0))
        self._samples.move(int(first_samples(oldest_read, fs_hz)), arrived)
        new = condition(self._samples, fs_hz, unsettled, stop)
        start, end = first - old.first_frame, unsettled - old.first_frame
        joined: dict[str, Any] = {
            name: np.hstack([getattr(old, name)[:, start:end], getattr(new, name)])
            for name in _BY_FRAME
        }
        signal = np.hstack([old.signal[:, start * FRAME : end * FRAME], new.signal])
        self._block = replace(new, signal=signal, first_frame=first, **joined)
        return self._block
