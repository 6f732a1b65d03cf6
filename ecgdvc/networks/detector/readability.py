"""Which frames cannot be read: lost leads, noise, and large waves that hold no beat."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ecgdvc.networks.detector.normalisation import frame_peaks
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.masks import Mask, bridge_brief_gaps, drop_brief, holding, widen
from ecgdvc.signal.resample import FRAME, FRAME_S, frames_in

_FLAT_S = 1.75  # shorter flat stretches occur between beats in coarsely digitised signal
_LOUD = 0.45  # of the QRS height


def lost_leads(block: Conditioned) -> Mask:
    """For each lead, the frames in which it is missing, exactly flat, or only hums."""
    lost = block.missing
    for silent in (block.flat, block.drowned):
        if silent is not None and silent.any():
            # A lead jumps to such a state, and the jump is no beat.
            lost = lost | widen(drop_brief(silent, _FLAT_S), FRAME_S)
    return lost


def noisy_frames(noise: NDArray[np.float32], loud: Mask) -> Mask:
    """Spans of noise, from the network's probability per frame and `loud_without_beats`."""
    nearby, around = _mean_over(noise, 1.75), _mean_over(noise, 12.25)
    doubtful_amid_noise = (nearby > 0.08) & (around > 0.3)
    noisy = loud | (nearby > 0.5) | doubtful_amid_noise
    if not noisy.any():
        return noisy

    noisy = drop_brief(noisy, 0.75)  # a blink of noise
    noisy = bridge_brief_gaps(noisy, 3.25)  # a moment of calm amid noise is chance
    return drop_brief(noisy, 1.25)  # not worth a span


def loud_without_beats(leads: NDArray[np.float32], beat_frames: NDArray[np.intp]) -> Mask:
    """Large waves in the normalised `leads` with no beat among them, which are never a pause."""
    has_beat = holding(beat_frames, leads.shape[1] // FRAME)
    beatless = drop_brief(~widen(has_beat, FRAME_S), 1.25)
    if not beatless.any():
        return beatless
    peaks = frame_peaks(leads)
    quietest_live_lead = np.where(peaks > 0, peaks, np.inf).min(axis=0)
    loud = beatless & (quietest_live_lead > _LOUD) & np.isfinite(quietest_live_lead)
    return beatless & (_mean_over(loud.astype(np.float32), 2.25) > 0.35)


def _mean_over(values: NDArray[np.float32], duration_s: float) -> NDArray[np.float32]:
    return uniform_filter1d(values, frames_in(duration_s))
