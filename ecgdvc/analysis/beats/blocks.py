"""Finds and cuts out the beats of a recording block by block, in bounded memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.lead_choice import detect_on_good_leads
from ecgdvc.analysis.rhythm.evidence import (
    EVIDENCE,
    MARGIN_FRAMES,
    Evidence,
    is_beatless,
    read_rhythm,
)
from ecgdvc.core.recording import Recording
from ecgdvc.networks.delineator.waves import AVERAGED_FRAMES, wave_lags
from ecgdvc.networks.detector.detection import BLOCK_FRAMES, to_samples
from ecgdvc.signal.conditioning import Conditioned, condition, to_conditioned
from ecgdvc.signal.masks import holding
from ecgdvc.signal.resample import FRAME, FS_HZ, frame_count
from ecgdvc.signal.windows import cut_windows

_BLOCK_VALUES = 2_000_000  # of input, where many leads or a high rate would make a block large

Job = TypeVar("Job")
Done = TypeVar("Done")


@dataclass(frozen=True, eq=False)
class Block:
    """The beats of one stretch of frames, cut out and ready to classify."""

    first_frame: int
    unreadable: NDArray[np.bool_]  # per frame, where beats cannot be counted: noise and VF
    positions: NDArray[np.float64]  # per beat, in the whole conditioned signal
    windows: NDArray[np.float32]
    quality: NDArray[np.float32]
    evidence: Evidence = field(default_factory=lambda: np.empty(0, EVIDENCE))  # per frame
    peaks: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 0), np.float32))
    aside: NDArray[np.bool_] = field(default_factory=lambda: np.empty((0, 0), bool))  # by lead
    wave_lags: NDArray[np.float32] | None = None  # per beat
    # The rhythm network's logits for each beat, and its P waves in the whole conditioned signal.
    ectopy: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 0), np.float32))
    conduction: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 0), np.float32))
    p_waves: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))

    @property
    def beat_frames(self) -> NDArray[np.intp]:
        """Each beat's frame, counted from the block's first."""
        return (self.positions // FRAME).astype(np.intp) - self.first_frame

    @property
    def has_beat(self) -> NDArray[np.bool_]:
        """For each frame, whether a beat lies in it."""
        return holding(self.beat_frames, len(self.unreadable))


def frame_ranges(recording: Recording, block_frames: int | None = None) -> list[range]:
    """Blocks that cover the recording, by default of a size that suits its rate and leads."""
    if block_frames is None:
        values_per_frame = recording.fs_hz * len(recording.leads) * FRAME / FS_HZ
        # Whole stretches of averaged beats, so that the wave marks are those of `delineate`.
        stretches = max(round(_BLOCK_VALUES / values_per_frame / AVERAGED_FRAMES), 1)
        block_frames = min(stretches * AVERAGED_FRAMES, BLOCK_FRAMES)
    total = frame_count(recording.n_samples, recording.fs_hz)
    return [range(at, min(at + block_frames, total)) for at in range(0, total, block_frames)]


def read_block(
    recording: Recording, frames: range, marks: NDArray[np.float64] | None, waves: bool = False
) -> Block:
    """The beats in `frames`: those at `marks`, or else those that the networks find."""
    wide = (frames.start - MARGIN_FRAMES, frames.stop + MARGIN_FRAMES)
    conditioned = condition(recording.source, recording.fs_hz, *wide)
    first = conditioned.first_frame
    found, aside = detect_on_good_leads(conditioned, names=recording.leads)
    reading = read_rhythm(conditioned, found)
    positions = reading.positions + first * FRAME if marks is None else marks
    ends = [frames.start * FRAME, frames.stop * FRAME]
    positions = positions[slice(*positions.searchsorted(ends))]
    own, beat_frames = (
        slice(frames.start - first, frames.stop - first),
        (positions // FRAME).astype(np.intp) - first,
    )
    p_waves = reading.outputs.p_waves + first * FRAME
    return Block(
        frames.start,
        is_beatless(reading.evidence)[own],
        positions,
        cut_windows(conditioned.signal, positions - first * FRAME),
        reading.quality[beat_frames],
        reading.evidence[own],
        np.where(aside, np.nan, reading.peaks)[:, own],
        aside[:, own],
        _wave_lags(recording, conditioned, wide, positions) if waves else None,
        reading.outputs.ectopy.T[beat_frames],
        reading.outputs.conduction.T[beat_frames],
        p_waves[slice(*p_waves.searchsorted(ends))],
    )


def _wave_lags(
    recording: Recording,
    block: Conditioned,
    frames: tuple[int, int],
    positions: NDArray[np.float64],
) -> NDArray[np.float32]:
    fs_hz = recording.fs_hz
    if block.had_spikes:
        block = condition(recording.source, fs_hz, *frames, keep_spikes=True)
    samples = to_samples(positions, fs_hz, recording.n_samples)
    return wave_lags(block, to_conditioned(samples, fs_hz))


def map_ahead(
    pool: Executor, work: Callable[[Job], Done], jobs: Iterable[Job], ahead: int
) -> Iterator[Done]:
    """`pool.map`, but only `ahead` jobs in front of the reader, so that results do not pile up."""
    pending: deque[Future[Done]] = deque()
    for job in jobs:
        pending.append(pool.submit(work, job))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
