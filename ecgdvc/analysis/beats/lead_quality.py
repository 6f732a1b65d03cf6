"""How surely each lead, taken alone, shows a heart."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from ecgdvc.networks.detector.detection import shipped_network
from ecgdvc.networks.detector.normalisation import frame_peaks
from ecgdvc.signal.masks import Mask, drop_brief, widen
from ecgdvc.signal.resample import FRAME, frames_in

_LONGEST_RR_FRAMES, _STEADY_FRAMES = frames_in(2.25), frames_in(5.25)
_LEAST_PEAK = 0.4  # of the lead's usual QRS height
_MOST_FILL = 0.18  # the mean magnitude over the peaks'. Noise fills more of its range
_LEAST_CORRELATION = 0.5
_ONE_SOURCE = 0.8  # where all leads correlate so well, there is nothing to choose between them
_SHORTEST_DOUBT_S = 2.75  # a shorter one could hardly set a lead aside
_RAILED_SHARE = 0.65  # of frames, exactly flat. Leads that share an electrode rail in step
_DETECTOR_REACH_S = 2.5


def lead_quality(leads: NDArray[np.float32], flat: Mask, lost: Mask) -> NDArray[np.float32]:
    """From 0 to 1, for each frame of each normalised lead.

    Sharp peaks that recur on a quiet line, in step with another lead's, need no second opinion.
    The detector judges the rest.
    """
    peaks = frame_peaks(leads)
    recurring = minimum_filter1d(maximum_filter1d(peaks, _LONGEST_RR_FRAMES), _STEADY_FRAMES)
    by_frame = np.abs(leads).reshape(len(leads), -1, FRAME) @ np.full(FRAME, 1 / FRAME, np.float32)
    fill = uniform_filter1d(by_frame, _STEADY_FRAMES) / np.maximum(recurring, _LEAST_PEAK)
    with_next = _correlation_with_next(peaks)
    in_step = np.maximum(with_next, np.roll(with_next, 1, axis=0)) > _LEAST_CORRELATION
    doubtful = (fill > _MOST_FILL) | (recurring < _LEAST_PEAK) | ~in_step
    doubtful &= with_next[:-1].min(axis=0) < _ONE_SOURCE
    if flat.any():
        lost = lost | (uniform_filter1d(flat.astype(np.float32), _STEADY_FRAMES) > _RAILED_SHARE)
    doubtful = drop_brief(doubtful, _SHORTEST_DOUBT_S) & ~lost
    clear = 1 - np.minimum(fill, _MOST_FILL)
    for lead in np.flatnonzero(doubtful.any(axis=1)):
        clear[lead, doubtful[lead]] = _by_detector(leads[lead], doubtful[lead])
    return clear * ~lost


def _correlation_with_next(peaks: NDArray[np.float32]) -> NDArray[np.float32]:
    """A heart makes each lead peak with the one after it, as jumps from rail to rail do not."""
    swings = peaks - uniform_filter1d(peaks, _STEADY_FRAMES)
    following = (np.arange(len(peaks)) + 1) % len(peaks)
    shared, own = uniform_filter1d(
        np.array([swings * swings[following], swings**2]), _STEADY_FRAMES
    )
    return shared / np.sqrt(np.maximum(own * own[following], 1e-12))


def _by_detector(lead: NDArray[np.float32], wanted: Mask) -> NDArray[np.float32]:
    """The `wanted` frames pass end to end, each stretch with all that the detector reads of it."""
    read = widen(wanted, _DETECTOR_REACH_S)
    _, _, noise, quality = shipped_network(lead.reshape(-1, FRAME)[read].reshape(1, 1, -1))[0]
    steps = ((1 - noise) * np.sqrt(quality)).reshape(np.count_nonzero(read), -1)
    return steps.sum(axis=1)[wanted[read]] / steps.shape[1]
