"""Gathers what a recording's blocks yield, in order and in few buffers."""

from contextlib import ExitStack, suppress
from io import BytesIO
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgdvc.analysis.beats import allocator
from ecgdvc.analysis.beats.alignment import FineIntervals
from ecgdvc.analysis.beats.blocks import Block
from ecgdvc.analysis.rhythm.evidence import EVIDENCE
from ecgdvc.analysis.rhythm.standstill import QrsHeights
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.context.shipped import Judgement
from ecgdvc.networks.detector.detection import to_samples
from ecgdvc.pretrained.runtime import shrink_arena
from ecgdvc.signal.resample import FRAME_S

_LONGEST_IN_MEMORY_S = 3 * 86_400
_SHORTEST_TO_TRIM_S = 3600  # taking the pages back would cost a short recording more than it saves


class Growing:
    """Rows gathered in one buffer. Thousands of small arrays would each pin freed memory."""

    def __init__(self, dtype: DTypeLike, buffer: BinaryIO | None = None) -> None:
        self.dtype, self.buffer = np.dtype(dtype), buffer or BytesIO()
        self.row_shape: tuple[int, ...] = ()
        self.rows = 0

    def add(self, rows: NDArray) -> None:
        """Append `rows`."""
        try:
            self.buffer.write(rows.astype(self.dtype).tobytes())
            self.buffer.flush()
        except OSError as error:
            raise _no_room(error) from error
        self.rows, self.row_shape = self.rows + len(rows), rows.shape[1:]

    def array(self) -> NDArray:
        """All the rows so far."""
        rows = np.empty((self.rows, *self.row_shape), self.dtype)
        self.buffer.seek(0)
        self.buffer.readinto(rows.reshape(-1).view(np.uint8).data)  # type: ignore[attr-defined]
        return rows


class Gathered(ExitStack):
    """All that the networks have said of each beat and each frame so far, until it is closed.

    That of a very long recording waits in unnamed files, while the networks need the memory.
    """

    def __init__(self, recording: Recording) -> None:
        super().__init__()

        def growing(dtype: DTypeLike) -> Growing:
            if recording.duration_s <= _LONGEST_IN_MEMORY_S:
                return Growing(dtype)
            try:
                file = TemporaryFile()  # noqa: SIM115
            except OSError as error:
                raise _no_room(error) from error
            self.callback(_discard, file)
            return Growing(dtype, file)

        self.samples, self.p_waves = growing(np.int64), growing(np.int64)
        self.quality, self.fine_rr_s = growing(np.float32), growing(np.float32)
        self.probabilities, self.artefact = growing(np.float32), growing(np.float32)
        self.ectopy, self.conduction = growing(np.float16), growing(np.float16)
        self.wave_lags, self.embeddings = growing(np.float32), growing(np.float16)
        self.evidence = growing(EVIDENCE)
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

    def add_judged(self, judged: Judgement) -> None:
        """Take the classifier's view of the next beats."""
        self.probabilities.add(judged.probabilities)
        self.artefact.add(judged.artefact)
        self.embeddings.add(judged.features)

    def leads_set_aside_s(self) -> dict[str, float]:
        """For how long each lead was set aside, if at all."""
        seconds = np.minimum(self._frames_aside * FRAME_S, self._recording.duration_s).round(3)
        by_lead = zip(self._recording.leads, seconds.tolist(), strict=True)
        return {lead: total_s for lead, total_s in by_lead if total_s}


def _discard(file: BinaryIO) -> None:
    with suppress(OSError):  # a write that failed is tried once more on closing
        file.close()


def _no_room(error: OSError) -> EcgdvcError:
    return EcgdvcError(
        f"so long a recording needs the temporary folder, which failed ({error.strerror}); "
        "free some space there, or set TMPDIR"
    )


def return_freed_memory(recording: Recording) -> None:
    """The allocators keep what the labelling threads freed, and the results would add to it."""
    if recording.duration_s < _SHORTEST_TO_TRIM_S:
        return
    shrink_arena()
    allocator.trim()
    if recording.duration_s > _LONGEST_IN_MEMORY_S:
        allocator.keep_only_small_arrays()
