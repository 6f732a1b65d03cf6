"""Our own QRS detector: a small network that reads every lead, and knows when it cannot.

Each decision rests on the signal within `MARGIN_FRAMES` of it, so a long recording can be
searched in blocks with the same result.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d, uniform_filter1d

from ecgdvc.core.recording import SampleSource
from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.conditioning import Conditioned, condition
from ecgdvc.signal.resample import FRAME, FS_HZ, frame_count

STEP = 8  # samples to one output of the network
MARGIN_FRAMES = 128
BLOCK_FRAMES = 4096
_STEPS = FRAME // STEP
_HEIGHT_FRAMES = 97  # 24 s: a pause is measured against the beats around it
_FLAT_FRAMES = 7  # shorter flat stretches occur between beats in coarsely digitised signal
_REFRACTORY = 0.2 * FS_HZ
_BEAT_THRESHOLD = 0.4
_LARGEST = 8.0

# Levelled leads (1, leads, samples) to the rows: beat, offset in steps, unreadable, quality.
Network = Callable[[NDArray[np.float32]], NDArray[np.float32]]
# What stands in for the signal past an end. At a live edge, "wrap" keeps a pause measured longer.
Edges = Literal["reflect", "wrap"]


@dataclass(frozen=True, eq=False)
class Detection:
    positions: NDArray[np.float64]  # in the conditioned signal that was searched
    unreadable: NDArray[np.bool_]  # per frame
    quality: NDArray[np.float32]  # per frame, from 0 to 1


def shipped_network(leads: NDArray[np.float32]) -> NDArray[np.float32]:
    return session("detector.onnx").run(None, {"leads": leads})[0]


def find_beats(
    source: SampleSource, fs_hz: float, network: Network = shipped_network
) -> NDArray[np.int64]:
    """The sample number of each QRS in `source`, which has a column per lead."""
    found = [np.empty(0)]
    for first in range(0, frame_count(source.shape[0], fs_hz), BLOCK_FRAMES):
        stop = first + BLOCK_FRAMES
        block = condition(source, fs_hz, first - MARGIN_FRAMES, stop + MARGIN_FRAMES)
        positions = detect(block, network).positions + block.first_frame * FRAME
        found.append(positions[(positions >= first * FRAME) & (positions < stop * FRAME)])
    return to_samples(np.concatenate(found), fs_hz, source.shape[0])


def to_samples(positions: NDArray[np.float64], fs_hz: float, n_samples: int) -> NDArray[np.int64]:
    return np.rint(positions * (fs_hz / FS_HZ)).astype(np.int64).clip(0, n_samples - 1)


def detect(
    block: Conditioned, network: Network = shipped_network, edges: Edges = "reflect"
) -> Detection:
    leads = level(block.signal, block.missing | block.flat, block.first_frame, edges)
    beat, offset, noise, quality = network(leads[None])[0]
    positions = _peaks(beat, offset)
    frames = (positions // FRAME).astype(np.intp)

    # A lead jumps to a flat line, and the jump is no beat.
    flat = maximum_filter1d(_at_least(block.flat, _FLAT_FRAMES), 3, axis=1)
    noisy = _noisy(_per_frame(noise), _restless_without_beats(leads, frames))
    unreadable = (block.missing | flat).all(axis=0) | noisy
    quality = np.where(unreadable, 0, _per_frame(quality)).astype(np.float32)
    return Detection(positions[~unreadable[frames]], unreadable, quality)


def level(
    signal: NDArray[np.float32],
    dead: NDArray[np.bool_],
    first_frame: int = 0,
    edges: Edges = "reflect",
) -> NDArray[np.float32]:
    """Divide each lead by the running height of its QRS complexes."""
    frames = signal.reshape(len(signal), -1, FRAME)
    peaks = maximum_filter1d(_frame_peaks(signal), 9, axis=1)
    # Dead frames count as lowest and highest in turn, which leaves the median to the others.
    abstain = np.where((first_frame + np.arange(peaks.shape[1])) % 2, 0, np.inf)
    reach = _HEIGHT_FRAMES // 2
    votes = np.pad(np.where(dead, abstain, peaks), ((0, 0), (reach, reach)), edges)
    heights = np.stack([median_filter(lead, _HEIGHT_FRAMES)[reach:-reach] for lead in votes])
    gains = (1 / np.where(heights > 1e-30, heights, np.inf)).astype(np.float32)
    levelled = (frames * gains[:, :, None]).reshape(signal.shape)
    return np.clip(levelled, -_LARGEST, _LARGEST, out=levelled)


def _frame_peaks(signal: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.maximum.reduceat(np.abs(signal), np.arange(0, signal.shape[1], FRAME), axis=1)


def _per_frame(steps: NDArray[np.float32]) -> NDArray[np.float32]:
    return steps.reshape(-1, _STEPS) @ np.full(_STEPS, 1 / _STEPS, np.float32)


def _peaks(beat: NDArray[np.float32], offset: NDArray[np.float32]) -> NDArray[np.float64]:
    """Local maxima, placed by the votes of the steps beside them, a refractory period apart."""
    steps = np.flatnonzero((beat > _BEAT_THRESHOLD) & (beat == maximum_filter1d(beat, 5)))
    near = np.clip(steps[:, None] + [-1, 0, 1], 0, len(beat) - 1)
    votes = near - steps[:, None] + offset[near]
    positions = (steps + 0.5 + np.average(votes, axis=1, weights=beat[near])) * STEP
    kept = np.ones(len(steps), bool)
    for earlier in np.flatnonzero(np.diff(positions) < _REFRACTORY):
        kept[earlier + (beat[steps[earlier]] >= beat[steps[earlier + 1]])] = False
    return positions[kept].clip(0, len(beat) * STEP - 1)


def _noisy(noise: NDArray[np.float32], restless: NDArray[np.bool_]) -> NDArray[np.bool_]:
    nearby = uniform_filter1d(noise, 7)
    noisy = restless | (nearby > 0.5) | ((nearby > 0.08) & (uniform_filter1d(noise, 49) > 0.3))
    # A second or two of calm amid noise is chance, and a blink of noise is not worth a span.
    noisy = _at_least(~_at_least(~_at_least(noisy, 3), 13), 5)
    # The network needs most of a second to be sure, so long noise reaches further than it says.
    return noisy | maximum_filter1d(_at_least(noisy, 17), 7)


def _restless_without_beats(
    leads: NDArray[np.float32], beat_frames: NDArray[np.intp]
) -> NDArray[np.bool_]:
    """Large waves with no beat among them are artefact or flutter, and never a pause."""
    near_beat = np.zeros(leads.shape[1] // FRAME, bool)
    near_beat[beat_frames] = True
    silent = _at_least(~maximum_filter1d(near_beat, 3), 5)
    if not silent.any():
        return silent
    peaks = _frame_peaks(leads)
    calmest = np.where(peaks > 0, peaks, np.inf).min(axis=0)
    loud = silent & (calmest > 0.45) & np.isfinite(calmest)
    return silent & (uniform_filter1d(loud.astype(np.float32), 9) > 0.35)


def _at_least(mask: NDArray[np.bool_], frames: int) -> NDArray[np.bool_]:
    """`mask` without its runs shorter than `frames`, which is odd."""
    return maximum_filter1d(minimum_filter1d(mask, frames), frames)
