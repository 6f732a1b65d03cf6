"""What one block's signal says of its rhythm, frame by frame, before any beat is classified."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ecgdvc.analysis.rhythm.names import CLASSES_OF
from ecgdvc.analysis.rhythm.tachycardia import wave_peaks, wave_periods
from ecgdvc.core.rhythm_classes import RHYTHM_CLASSES
from ecgdvc.networks.detector.detection import Detection
from ecgdvc.networks.detector.normalisation import frame_peaks
from ecgdvc.networks.detector.readability import lost_leads
from ecgdvc.networks.rhythm.inference import Outputs, run_rhythm_network
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.masks import Mask, in_pieces
from ecgdvc.signal.resample import frames_in

MARGIN_FRAMES = frames_in(64)  # the detector's reach, and then the rhythm network's

# A row per frame. Each class's log probability takes a byte, since a fortnight has five million.
EVIDENCE = np.dtype(
    [("surprise", np.uint8, len(RHYTHM_CLASSES))]
    + [(name, np.bool_) for name in ("unreadable", "lost", "still")]
)
Evidence = NDArray[np.void]

_STEPS_PER_NAT = 25
_CHANCES = np.exp(-np.arange(256, dtype=np.float32) / _STEPS_PER_NAT)
_PERCENTS = np.rint(100 * _CHANCES).astype(np.uint8)
_MEMBERSHIP = np.array([[name in own for own in CLASSES_OF] for name in RHYTHM_CLASSES], np.float32)
_LIKELY_PERCENT, _AROUND_FRAMES = 40, frames_in(1.25)


@dataclass(frozen=True, eq=False)
class Reading:
    """A block as the detector and the rhythm network read it together."""

    evidence: Evidence  # but for what needs the QRS height of earlier blocks: see `standstill`
    positions: NDArray[np.float64]  # with the beats of VT
    quality: NDArray[np.float32]  # per frame
    peaks: NDArray[np.float32]  # each lead's largest magnitude per frame; NaN where it is lost
    outputs: Outputs


def read_rhythm(block: Conditioned, found: Detection) -> Reading:
    """Weigh the rhythm of `block`. Frames within `MARGIN_FRAMES` of a cut are less sure."""
    outputs, lost = run_rhythm_network(block, found), lost_leads(block)
    evidence = evidence_of(outputs.rhythms.T)
    evidence["lost"] = lost.all(axis=0)

    # The detector takes fast wide waves for noise, so their peaks stand in for its marks.
    positions, ventricular = found.positions, is_ventricular(evidence) & ~evidence["lost"]
    if ventricular.any():
        periods = wave_periods(found.levelled, ventricular, block.first_frame)
        positions = wave_peaks(found.levelled, ventricular, periods, positions, block.first_frame)
    evidence["unreadable"] = found.unreadable
    quality = np.where(found.unreadable & ventricular, chance_of(evidence, "vt"), found.quality)
    peaks = np.where(lost, np.nan, frame_peaks(block.signal))
    return Reading(evidence, positions, quality, peaks, outputs)


def evidence_of(log_chances: NDArray[np.floating]) -> Evidence:
    """From a row per frame and a column for each of `RHYTHM_CLASSES`."""
    evidence = np.zeros(len(log_chances), EVIDENCE)
    evidence["surprise"] = np.rint(-_STEPS_PER_NAT * log_chances).clip(0, 255)
    return evidence


def chance_of(evidence: Evidence, *classes: str) -> NDArray[np.float32]:
    """For each frame, the network's probability that it is any of those `RHYTHM_CLASSES`."""
    surprise = evidence["surprise"]
    return reduce(np.add, (_CHANCES.take(surprise[:, RHYTHM_CLASSES.index(x)]) for x in classes))


def rhythm_chances(evidence: Evidence) -> NDArray[np.float32]:
    """A row per frame, and the network's probability for each of `names.RHYTHMS`."""
    return _CHANCES.take(evidence["surprise"]) @ _MEMBERSHIP


def is_ventricular(evidence: Evidence) -> Mask:
    """The frames that may well be VT or VF."""
    percent = _percent_of(evidence, "vt") + _percent_of(evidence, "vf")
    return in_pieces(uniform_filter1d, percent, _AROUND_FRAMES) >= _LIKELY_PERCENT


def is_beatless(evidence: Evidence) -> Mask:
    """The frames in which beats cannot be counted: in noise, and in what is likely VF."""
    is_vf = _percent_of(evidence, "vf") > 100 - _LIKELY_PERCENT
    if not evidence["unreadable"].any():
        return is_vf
    return is_vf | (evidence["unreadable"] & ~is_ventricular(evidence))


def _percent_of(evidence: Evidence, name: str) -> NDArray[np.uint8]:
    """`chance_of` in a byte a frame, for a whole recording."""
    return _PERCENTS[evidence["surprise"][:, RHYTHM_CLASSES.index(name)]]
