"""Marks the P wave, the QRS complex and the T wave of each beat, with a small network.

docs/waves.md describes the method.
"""

import numpy as np
from numpy.typing import NDArray
from onnxruntime import InferenceSession

from ecgdvc.io.recording import SampleSource
from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.conditioning import condition, to_conditioned
from ecgdvc.signal.resample import FRAME, FS_HZ, frame_count
from ecgdvc.signal.wave_windows import BEFORE, MARKS, WIDTH, scale_windows

_BLOCK_FRAMES = 1200  # five minutes
_MARGIN_FRAMES = WIDTH // FRAME
_BATCH = 64
_NEAR = np.arange(-3, 4)  # the samples around the likeliest that refine a mark's place


def delineate(
    source: SampleSource,
    fs_hz: float,
    beats: NDArray[np.int64],
    network: InferenceSession | None = None,
) -> dict[str, NDArray[np.float64]]:
    """Each of `MARKS` for each beat, on the first lead: sample numbers, and NaN where absent.

    `beats` ascend. `network` replaces the shipped one.
    """
    network = network or session("delineator.onnx")
    centres = np.rint(to_conditioned(beats, fs_hz)).astype(np.int64)
    inside = (beats >= 0) & (beats < source.shape[0])
    blocks = np.minimum(centres // FRAME, frame_count(source.shape[0], fs_hz) - 1) // _BLOCK_FRAMES
    marks = np.full((len(beats), len(MARKS)), np.nan)
    for block in np.unique(blocks[inside]):
        chosen = np.flatnonzero(inside & (blocks == block))
        marks[chosen] = _mark_block(source, fs_hz, int(block), centres[chosen], network)
    marks = np.rint(marks * (fs_hz / FS_HZ))
    # A wave lies within the recording, and between its beat's neighbours.
    neighbours = np.concatenate([[-1], beats, [source.shape[0]]])[:, None]
    marks[(marks <= neighbours[:-2]) | (marks >= neighbours[2:])] = np.nan
    return dict(zip(MARKS, marks.T, strict=True))


def _mark_block(
    source: SampleSource,
    fs_hz: float,
    block: int,
    centres: NDArray[np.int64],
    network: InferenceSession,
) -> NDArray[np.float64]:
    first = block * _BLOCK_FRAMES
    part = condition(source, fs_hz, first - _MARGIN_FRAMES, first + _BLOCK_FRAMES + _MARGIN_FRAMES)
    starts = (centres - BEFORE)[:, None]
    padded_start = part.first_frame * FRAME - WIDTH
    indices = starts - padded_start + np.arange(WIDTH)
    windows = scale_windows(np.pad(part.signal[0], WIDTH)[indices])
    batches = np.split(windows, range(_BATCH, len(windows), _BATCH))
    chances = np.concatenate([network.run(None, {"windows": batch})[0] for batch in batches])
    places = _likeliest_places(chances[:, :, :WIDTH])
    blank = np.pad((part.missing[0] | part.flat[0]).repeat(FRAME), WIDTH)[indices]
    absent = chances[:, :, WIDTH] > 0.5
    absent |= np.take_along_axis(blank, np.rint(places).astype(np.intp), axis=1)
    absent |= blank[:, BEFORE, None]
    return np.where(absent, np.nan, starts + places)


def _likeliest_places(chances: NDArray[np.float32]) -> NDArray[np.float64]:
    near = np.clip(chances.argmax(axis=2)[:, :, None] + _NEAR, 0, WIDTH - 1)
    weights = np.take_along_axis(chances, near, axis=2) + 1e-12
    return (weights * near).sum(axis=2) / weights.sum(axis=2)
