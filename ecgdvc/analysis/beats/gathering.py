"""Gathers what a recording's blocks yield, in order and in few buffers."""

import ctypes
import sys

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgdvc.analysis.beats.alignment import FineIntervals
from ecgdvc.analysis.beats.blocks import Block
from ecgdvc.analysis.rhythm.evidence import EVIDENCE
from ecgdvc.analysis.rhythm.standstill import QrsHeights
from ecgdvc.core.recording import Recording
from ecgdvc.networks.detector.detection import to_samples
from ecgdvc.signal.resample import FRAME_S

_SHORTEST_TO_TRIM_S = 3600  # taking the pages back would cost a short recording more than it saves


class Growing:
    """Rows gathered in one buffer. Thousands of small arrays would each pin freed memory."""

    def __init__(self, dtype: DTypeLike) -> None:
        self.dtype, self.buffer = np.dtype(dtype), bytearray()
        self.row_shape: tuple[int, ...] = ()
        self.rows = 0

    def add(self, rows: NDArray) -> None:
        """Append `rows`."""
        self.buffer += rows.astype(self.dtype).tobytes()
        self.rows, self.row_shape = self.rows + len(rows), rows.shape[1:]

    def array(self) -> NDArray:
        """All the rows so far, without a copy."""
        return np.frombuffer(self.buffer, self.dtype).reshape(self.rows, *self.row_shape)


class Gathered:
    """Each beat's sample, quality and RR interval, and each frame's rhythm evidence, so far."""

    def __init__(self, recording: Recording) -> None:
        self.samples, self.quality = Growing(np.int64), Growing(np.float32)
        self.fine_rr_s, self.evidence = Growing(np.float32), Growing(EVIDENCE)
        self.wave_lags, self.p_waves = Growing(np.float32), Growing(np.int64)
        self.ectopy, self.conduction = Growing(np.float16), Growing(np.float16)
        self._recording, self._intervals = recording, FineIntervals()
        self._heights = QrsHeights(len(recording.leads))
        self._frames_aside = np.zeros(len(recording.leads), np.int64)

    def add(self, block: Block) -> None:
        """Take the next block."""
        recording, evidence = self._recording, block.evidence
        self.samples.add(to_samples(block.positions, recording.fs_hz, recording.n_samples))
        self.p_waves.add(to_samples(block.p_waves, recording.fs_hz, recording.n_samples))
        self.quality.add(block.quality)
        self.ectopy.add(block.ectopy)
        self.conduction.add(block.conduction)
        self.fine_rr_s.add(self._intervals.measure(block.positions, block.windows))
        if block.wave_lags is not None:
            self.wave_lags.add(block.wave_lags)
        evidence["still"] = self._heights.still_frames(evidence, block.peaks, block.has_beat)
        self.evidence.add(evidence)
        self._frames_aside += block.aside.sum(axis=1)

    def leads_set_aside_s(self) -> dict[str, float]:
        """For how long each lead was set aside, if at all."""
        seconds = np.minimum(self._frames_aside * FRAME_S, self._recording.duration_s).round(3)
        by_lead = zip(self._recording.leads, seconds.tolist(), strict=True)
        return {lead: total_s for lead, total_s in by_lead if total_s}


def return_freed_memory(recording: Recording) -> None:
    """glibc keeps what the labelling threads freed, so a long recording's results add to it."""
    if recording.duration_s < _SHORTEST_TO_TRIM_S:
        return
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
