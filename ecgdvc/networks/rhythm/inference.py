"""Runs the rhythm network on what the detector made of a block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.special import log_softmax

from ecgdvc.core.rhythm_classes import CONDUCTION, RHYTHM_CLASSES
from ecgdvc.networks.detector.detection import Detection
from ecgdvc.networks.detector.normalisation import frame_peaks
from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.resample import FRAME, FS_HZ, frames_in

Rows = NDArray[np.float32]

_LONGEST_RR_S = 3.0
_EARLIER_INTERVALS = np.array([[1], [2], [3]])
_BEAT_FRAMES, _USUAL_FRAMES, _RECALLED_FRAMES = frames_in(1.75), frames_in(8.25), frames_in(20.25)
TIMING_ROWS = 11 + len(_EARLIER_INTERVALS)
OUTPUT_ROWS = (len(RHYTHM_CLASSES), len(CONDUCTION), 2)
P_STEP = 4  # samples to one chance of a P wave
_P_THRESHOLD = 0.35
_P_APART = 13  # steps, within which only the likeliest counts


class Outputs(NamedTuple):
    """What the network gives for a block. All but the last have a column per frame."""

    rhythms: Rows  # the log probability of each of `RHYTHM_CLASSES`
    conduction: Rows  # the logit of each of `CONDUCTION`
    ectopy: Rows  # the logits that a beat in the frame is S and V, each against N
    p_waves: NDArray[np.float64]  # positions in the block's signal


def run_rhythm_network(block: Conditioned, found: Detection) -> Outputs:
    """Read the `block`, in which the detector `found` beats."""
    inputs = {"leads": found.levelled[None], "timing": timing(found, block)[None]}
    rows, p_wave = (output[0] for output in session("rhythm.onnx").run(None, inputs))
    rhythms, conduction, ectopy = np.split(rows, np.cumsum(OUTPUT_ROWS[:-1]))
    return Outputs(log_softmax(rhythms, axis=0), conduction, ectopy, _peaks(p_wave))


def _peaks(chance: NDArray[np.float32]) -> NDArray[np.float64]:
    """Each P wave lies at the centre of the chances around their local maximum."""
    steps = np.flatnonzero((chance > _P_THRESHOLD) & (chance == maximum_filter1d(chance, _P_APART)))
    steps = steps[np.diff(steps, prepend=-_P_APART) > _P_APART // 2]
    near = (steps + np.array([[-1], [0], [1]])).clip(0, len(chance) - 1)
    return ((near * chance[near]).sum(axis=0) / chance[near].sum(axis=0) + 0.5) * P_STEP


def timing(found: Detection, block: Conditioned | None = None) -> NDArray[np.float32]:
    """`TIMING_ROWS` values per frame: its RR interval, its quality, and what lies in it."""
    positions, frames = found.positions, len(found.unreadable)
    rr_s = np.full(len(positions) + 1, np.inf)
    rr_s[1:-1] = (positions[1:] - positions[:-1]) / FS_HZ
    gaps_so_far = found.unreadable.cumsum()[(positions // FRAME).astype(np.intp)]
    known = rr_s < _LONGEST_RR_S
    known[1:-1] &= gaps_so_far[1:] == gaps_so_far[:-1]
    log_rr = np.log(np.where(known, rr_s, 1))
    earlier = (np.arange(len(rr_s)) - _EARLIER_INTERVALS) % len(rr_s)
    both_known = known & known[earlier]
    changes = (log_rr - log_rr[earlier]) * both_known

    rows = [2 * log_rr + 0.5 * known, ~known, np.tanh(3 * changes[0]), *np.tanh(6 * abs(changes))]
    # Ventricular beats upset the intervals too, so only those between like beats speak for AF.
    alike = _likeness_to_previous(found)
    among_like_beats = alike * alike[earlier[0]] * both_known[0]
    rows += [alike, among_like_beats, among_like_beats * np.tanh(8 * abs(changes[0]))]
    interval = positions.searchsorted(np.arange(FRAME / 2, frames * FRAME, FRAME))
    by_frame = np.zeros((TIMING_ROWS, frames), np.float32)
    by_frame[: len(rows)] = np.array(rows, np.float32).take(interval, axis=1)
    by_frame[-4, (positions // FRAME).astype(np.intp)] = 1
    if block is not None:
        by_frame[-3] = block.spikes is not None and block.spikes.mean(axis=0) > 0.3
        by_frame[-5] = np.log(shrinkage(block.signal)) / 2
    by_frame[-2], by_frame[-1] = found.quality, found.unreadable
    return by_frame


def shrinkage(signal: NDArray[np.float32]) -> NDArray[np.float32]:
    """Each frame's height as a share of the height a little earlier, in the lead that kept most.

    Normalised leads hide this, and it is what tells a standstill from noise.
    """
    heights = maximum_filter1d(frame_peaks(signal), _BEAT_FRAMES)
    usual = np.array([median_filter(lead, _USUAL_FRAMES) for lead in heights])
    earlier = maximum_filter1d(
        usual, _RECALLED_FRAMES, origin=_RECALLED_FRAMES // 2, mode="nearest"
    )
    return (heights / (earlier + 1e-30)).max(axis=0).clip(0.01, 1)


def _likeness_to_previous(found: Detection) -> NDArray[np.float64]:
    """For each interval, from 0 to 1, how alike the two complexes at its ends are."""
    windows = found.complexes
    # Each lead counts by how well its beats agree in general, so a noisy one counts for little.
    power = np.vecdot(windows, windows)
    agreement = 2 * np.vecdot(windows[1:], windows[:-1]) / (power[1:] + power[:-1] + 1e-6)
    weights = uniform_filter1d(np.maximum(agreement, 0), 9, axis=0) ** 4 + 1e-9
    likeness = np.zeros(len(found.positions) + 1)
    likeness[1:-1] = np.vecdot(agreement, weights) / weights.sum(axis=1)
    return ((likeness - 0.55) / 0.35).clip(0.0, 1.0)
