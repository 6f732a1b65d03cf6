"""Finds the beats of a ventricular tachycardia, whose wide waves the QRS detector passes over.

Both steps work on cells of time that are fixed in the recording, so blocks agree with the whole.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ecgdvc.signal.masks import Mask
from ecgdvc.signal.resample import FRAME, frames_in, samples_in

_CELL_FRAMES = frames_in(2)
_SHORTEST_PERIOD, _LONGEST_PERIOD = samples_in(200), samples_in(700)
_USUAL_PERIOD = samples_in(300)  # for waves that do not repeat
_REPEATS = 0.3  # the autocorrelation at one period
_NEAREST_BEAT = 0.7  # periods
_SMALLEST_WAVE = 0.3  # of the run's mean magnitude


def wave_periods(leads: NDArray[np.float32], during: Mask, first_frame: int) -> NDArray[np.intp]:
    """For each frame `during` a run, its waves' period in samples."""
    periods = np.full(len(during), _USUAL_PERIOD)
    for cell, waves in _cells(leads, during, first_frame, margin_s=1):
        spectrum = np.abs(np.fft.rfft(waves, waves.shape[1] + 2 * _LONGEST_PERIOD)) ** 2
        correlation = np.fft.irfft(spectrum.sum(axis=0))[: _LONGEST_PERIOD + 2]
        lags = np.arange(_SHORTEST_PERIOD, _LONGEST_PERIOD + 1)
        overlap = np.maximum(1 - lags / waves.shape[1], 0.5)
        likeness = correlation[lags] / (correlation[0] + 1e-9) / overlap
        is_peak = correlation[lags] >= np.maximum(correlation[lags - 1], correlation[lags + 1])
        best = likeness[is_peak].max(initial=0)
        if best > _REPEATS:
            # Twice the period is about as alike, so the first lag that comes near the best wins.
            periods[cell] = lags[is_peak & (likeness >= 0.75 * best)][0]
    return periods


def wave_peaks(
    leads: NDArray[np.float32],
    during: Mask,
    periods: NDArray[np.intp],
    positions: NDArray[np.float64],
    first_frame: int,
) -> NDArray[np.float64]:
    """`positions`, and the peak of each wave `during` a run that has none of them near it."""
    found = [-np.inf]
    known = np.concatenate([[-np.inf], positions, [np.inf]])
    for cell, waves in _cells(leads, during, first_frame, margin_s=6):
        lead = int((waves**2).sum(axis=1).argmax())
        upright = -1 if (waves[lead] ** 3).sum() < 0 else 1
        reach = round(_NEAREST_BEAT * periods[cell.start])
        start = max(cell.start * FRAME - 2 * reach, 0)
        near = uniform_filter1d(upright * leads[lead, start : cell.stop * FRAME + 2 * reach], 3)
        # The run's frames may reach into the pause after it, where the highest ripple is no beat.
        is_wave = near > _SMALLEST_WAVE * np.abs(waves[lead]).mean()
        for peak in start + np.flatnonzero(
            (near == maximum_filter1d(near, 2 * reach + 1)) & is_wave
        ):
            after = known.searchsorted(peak)
            gap = min(peak - found[-1], peak - known[after - 1], known[after] - peak)
            if cell.start <= peak // FRAME < cell.stop and during[peak // FRAME] and gap >= reach:
                found.append(peak)
    return np.sort(np.append(positions, found[1:]))


def _cells(
    leads: NDArray[np.float32], during: Mask, first_frame: int, margin_s: float
) -> Iterator[tuple[slice, NDArray[np.float32]]]:
    """Each cell that a run reaches into, and the run's samples in and around it."""
    frames, margin = leads.reshape(len(leads), -1, FRAME), frames_in(margin_s)
    for number in np.unique((np.flatnonzero(during) + first_frame) // _CELL_FRAMES).tolist():
        start = number * _CELL_FRAMES - first_frame
        wide = slice(max(start - margin, 0), start + _CELL_FRAMES + margin)
        waves = frames[:, wide][:, during[wide]].reshape(len(leads), -1)
        cell = slice(max(start, 0), min(start + _CELL_FRAMES, len(during)))
        yield cell, waves - waves.mean(axis=1, keepdims=True)
