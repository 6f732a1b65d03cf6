"""An ECG and its sampling rate."""

from dataclasses import dataclass
from datetime import datetime, time
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray


class SampleSource(Protocol):
    """Rows of samples, a column per lead: an array, or a thread-safe reader of a file."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, rows: slice, /) -> NDArray[np.floating]: ...


class Event(NamedTuple):
    """A note made while recording, such as a symptom in the wearer's diary."""

    time_s: float  # from the first sample
    text: str


class Segment(NamedTuple):
    """A named stretch of a recording, such as one condition of an experiment."""

    name: str
    start_s: float  # from the first sample
    end_s: float


@dataclass(frozen=True, eq=False)
class Recording:
    """ECG leads at one rate. Missing samples are NaN, and long files stay on disk."""

    source: SampleSource
    fs_hz: float
    leads: tuple[str, ...]
    units: str | None = None  # "mV", or None where the file does not say
    name: str = "recording"
    format: str = "array"
    warnings: tuple[str, ...] = ()
    start: datetime | time | None = None  # the clock at the first sample; some files give no date
    events: tuple[Event, ...] = ()
    segments: tuple[Segment, ...] = ()  # those of the events to which the file gives a duration

    @property
    def n_samples(self) -> int:
        """The samples in each lead, missing ones included."""
        return self.source.shape[0]

    @property
    def duration_s(self) -> float:
        """The length, gaps included."""
        return self.n_samples / self.fs_hz

    @property
    def signal(self) -> NDArray[np.float32]:
        """Every sample, shaped (samples, leads). Prefer `block` for long recordings."""
        return self.block(0, self.n_samples)

    def block(self, start: int, stop: int) -> NDArray[np.float32]:
        """The samples from `start` up to `stop` that exist, shaped (samples, leads)."""
        start = min(max(start, 0), self.n_samples)
        stop = min(max(stop, start), self.n_samples)
        return np.asarray(self.source[start:stop], dtype=np.float32)
