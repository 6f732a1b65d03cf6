"""Our own QRS detector: a small network that reads every lead, and knows when it cannot.

Each decision rests on the signal within `MARGIN_FRAMES` of it, so a long recording can be
searched in blocks with the same result.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from ecgdvc.core.recording import SampleSource
from ecgdvc.networks.detector.normalisation import Edges, normalise
from ecgdvc.networks.detector.readability import lost_leads, loud_without_beats, noisy_frames
from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.conditioning import Conditioned, condition
from ecgdvc.signal.resample import FRAME, FS_HZ, frame_count, samples_in
from ecgdvc.signal.windows import cut_windows

STEP = 8  # samples to one output of the network
MARGIN_FRAMES = 128
BLOCK_FRAMES = 4096
_STEPS = FRAME // STEP
_SHORTEST_S = 1.0  # in less, the largest wiggle would be taken for a QRS
_REFRACTORY_SAMPLES = 0.2 * FS_HZ
_BEAT_THRESHOLD = 0.4
_QRS_BEFORE, _QRS_WIDTH = samples_in(80), samples_in(220)
_BESIDE = np.array([[-1], [0], [1]])

# Normalised leads (1, leads, samples) to the rows: beat, offset in steps, unreadable, quality.
Network = Callable[[NDArray[np.float32]], NDArray[np.float32]]


@dataclass(frozen=True, eq=False)
class Detection:
    """What the detector found in one block."""

    positions: NDArray[np.float64]  # in the conditioned signal that was searched
    unreadable: NDArray[np.bool_]  # per frame
    quality: NDArray[np.float32]  # per frame, from 0 to 1
    # The leads as the network saw them, each a QRS high.
    levelled: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 0), np.float32))

    @cached_property
    def complexes(self) -> NDArray[np.float32]:
        """Each QRS in those leads, shaped (beats, leads, samples)."""
        return cut_windows(self.levelled, self.positions, _QRS_BEFORE, _QRS_WIDTH)


def shipped_network(leads: NDArray[np.float32]) -> NDArray[np.float32]:
    """The `Network` that the package ships."""
    return session("detector.onnx").run(None, {"leads": leads})[0]


def find_beats(
    source: SampleSource, fs_hz: float, network: Network = shipped_network
) -> NDArray[np.int64]:
    """Find each QRS complex of a recording of any length.

    Args:
        source: The samples, with a column per lead, in any units and polarity.
        fs_hz: Their rate.
        network: Replaces the shipped network.

    Returns:
        Ascending sample numbers. Unreadable spans hold none.
    """
    found = [np.empty(0)]
    for first in range(0, frame_count(source.shape[0], fs_hz), BLOCK_FRAMES):
        stop = first + BLOCK_FRAMES
        block = condition(source, fs_hz, first - MARGIN_FRAMES, stop + MARGIN_FRAMES)
        positions = detect(block, network).positions + block.first_frame * FRAME
        found.append(positions[(positions >= first * FRAME) & (positions < stop * FRAME)])
    return to_samples(np.concatenate(found), fs_hz, source.shape[0])


def to_samples(positions: NDArray[np.float64], fs_hz: float, n_samples: int) -> NDArray[np.int64]:
    """Positions in the conditioned signal as sample numbers of the recording."""
    return np.rint(positions * (fs_hz / FS_HZ)).clip(0, n_samples - 1).astype(np.int64)


def detect(
    block: Conditioned, network: Network = shipped_network, edges: Edges = "reflect"
) -> Detection:
    """Find the beats of one block, and the frames in which none can be read.

    Args:
        block: The conditioned signal. Results within `MARGIN_FRAMES` of a cut are unreliable.
        network: Replaces the shipped network.
        edges: What stands in for the signal past the block's ends.
    """
    return detect_in(block, normalised_leads(block, edges), network)


def normalised_leads(block: Conditioned, edges: Edges = "reflect") -> NDArray[np.float32]:
    """The block's leads, each a QRS high."""
    return normalise(block.signal, block.missing | block.flat, block.first_frame, edges)


def detect_in(
    block: Conditioned, leads: NDArray[np.float32], network: Network = shipped_network
) -> Detection:
    """`detect`, on `leads` that stand for those of the block and are normalised already."""
    beat, offset, noise, quality = network(leads[None])[0]
    positions = _peaks(beat, offset)
    frames = (positions // FRAME).astype(np.intp)
    noisy = noisy_frames(_per_frame(noise), loud_without_beats(leads, frames))
    unreadable = lost_leads(block).all(axis=0) | noisy
    quality = np.where(unreadable, 0, _per_frame(quality)).astype(np.float32)
    kept = ~unreadable[frames] & (block.recording_s >= _SHORTEST_S)
    return Detection(positions[kept], unreadable, quality, leads)


def _per_frame(steps: NDArray[np.float32]) -> NDArray[np.float32]:
    return steps.reshape(-1, _STEPS) @ np.full(_STEPS, 1 / _STEPS, np.float32)


def _peaks(beat: NDArray[np.float32], offset: NDArray[np.float32]) -> NDArray[np.float64]:
    """Local maxima, placed by the votes of the steps beside them, a refractory period apart."""
    steps = np.flatnonzero((beat > _BEAT_THRESHOLD) & (beat == maximum_filter1d(beat, 5)))
    near = np.minimum(np.maximum(steps + _BESIDE, 0), len(beat) - 1)
    votes, weights = near - steps + offset[near], beat[near]
    positions = (steps + 0.5 + (votes * weights).sum(axis=0) / weights.sum(axis=0)) * STEP
    kept = np.ones(len(steps), bool)
    for earlier in np.flatnonzero(positions[1:] - positions[:-1] < _REFRACTORY_SAMPLES):
        later = earlier + 1
        kept[later if beat[steps[earlier]] >= beat[steps[later]] else earlier] = False
    return np.minimum(np.maximum(positions[kept], 0), len(beat) * STEP - 1)
