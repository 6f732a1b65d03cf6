"""Runs the rhythm network on what the detector made of a block."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ecgdvc.networks.detector.detection import Detection
from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.resample import FRAME, FS_HZ, samples_in
from ecgdvc.signal.windows import cut_windows

Row = NDArray[np.float32]
# Levelled leads (1, leads, samples) and `timing` (1, rows, frames) to (1, outputs, frames).
RhythmNetwork = Callable[[NDArray[np.float32], NDArray[np.float32]], NDArray[np.float32]]

_LONGEST_RR_S = 3.0
_EARLIER_INTERVALS = (1, 2, 3)
_QRS_BEFORE, _QRS_WIDTH = samples_in(80), samples_in(220)
TIMING_ROWS = 8 + len(_EARLIER_INTERVALS)


class Probabilities(NamedTuple):
    """The network's outputs, each with a value per frame."""

    af: Row  # fibrillation or flutter
    ventricular: Row  # tachycardia, flutter or fibrillation
    vf: Row  # flutter or fibrillation, given that it is ventricular
    svt: Row
    sinus: Row
    no_qrs: Row  # asystole, or a lead that shows no heart


def shipped_network(leads: NDArray[np.float32], timing: NDArray[np.float32]) -> NDArray[np.float32]:
    """The `RhythmNetwork` that the package ships."""
    return session("rhythm.onnx").run(None, {"leads": leads, "timing": timing})[0]


def rhythm_probabilities(
    found: Detection, network: RhythmNetwork = shipped_network
) -> Probabilities:
    """What the network makes of each frame of the block in which the detector `found` beats."""
    return Probabilities(*network(found.levelled[None], timing(found)[None])[0])


def timing(found: Detection) -> NDArray[np.float32]:
    """`TIMING_ROWS` values per frame: the RR interval that it lies in, and the signal's quality."""
    frames = len(found.unreadable)
    rr_s = np.diff(found.positions, prepend=-np.inf, append=np.inf) / FS_HZ
    gaps_so_far = np.cumsum(found.unreadable)[(found.positions // FRAME).astype(np.intp)]
    known = rr_s < _LONGEST_RR_S
    known[1:-1] &= np.diff(gaps_so_far) == 0
    log_rr = np.log(np.where(known, rr_s, 1))

    def change(lag: int) -> NDArray[np.float64]:
        return (log_rr - np.roll(log_rr, lag)) * (known & np.roll(known, lag))

    rows = [2 * log_rr + 0.5 * known, ~known, np.tanh(3 * change(1))]
    rows += [np.tanh(6 * np.abs(change(lag))) for lag in _EARLIER_INTERVALS]
    # Ventricular beats upset the intervals too, so only those between like beats speak for AF.
    alike = _likeness_to_previous(found)
    among_like_beats = alike * np.roll(alike, 1) * (known & np.roll(known, 1))
    rows += [alike, among_like_beats, among_like_beats * np.tanh(8 * np.abs(change(1)))]
    interval = np.searchsorted(found.positions, (np.arange(frames) + 0.5) * FRAME)
    by_frame = np.array(rows, np.float32)[:, interval]
    return np.vstack([by_frame, found.quality, found.unreadable], dtype=np.float32)


def _likeness_to_previous(found: Detection) -> NDArray[np.float64]:
    """For each interval, from 0 to 1, how alike the two complexes at its ends are."""
    windows = cut_windows(found.levelled, found.positions, _QRS_BEFORE, _QRS_WIDTH)
    # Each lead counts by how well its beats agree in general, so a noisy one counts for little.
    power = (windows**2).sum(axis=2)
    agreement = 2 * (windows[1:] * windows[:-1]).sum(axis=2) / (power[1:] + power[:-1] + 1e-6)
    weights = uniform_filter1d(agreement.clip(0), 9, axis=0) ** 4 + 1e-9
    likeness = np.zeros(len(found.positions) + 1)
    likeness[1:-1] = (agreement * weights).sum(axis=1) / weights.sum(axis=1)
    return np.clip((likeness - 0.55) / 0.35, 0, 1)
