"""Splits a normal strip into its beats and the rest, which is artefact.

A normal strip labels itself: its beats are alike and steady. The marks are model-labelled, by
template matching and with no network, so that the networks can learn from them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter

from ecgdvc.signal.resample import FS_HZ, samples_in
from ecgdvc.signal.windows import cut_windows

Lead = NDArray[np.float32]

_QRS_REACH = samples_in(70)
_SHORTEST_RR = samples_in(400)
_LARGEST_MISFIT = 0.3  # of a clear QRS from the template, as a share of the template's energy
_FEWEST_CLEAR_BEATS = 12
_MOST_HIDDEN_IN_A_ROW = 8
_LARGEST_RR_CHANGE = 0.22  # more is an ectopic beat that the experts overlooked, or a wrong mark
_P_WAVE_REACH = samples_in(260)


@dataclass(frozen=True, eq=False)
class Strip:
    """The two parts add up to the conditioned strip, in QRS heights."""

    heart: Lead
    noise: Lead
    positions: NDArray[np.float64]


def separate(lead: Lead) -> Strip | None:
    """None unless steady beats of one shape account for the whole strip."""
    sharp = lead - gaussian_filter1d(lead, 0.02 * FS_HZ)  # keeps the QRS, and little artefact
    windows = sliding_window_view(np.pad(sharp, _QRS_REACH), 2 * _QRS_REACH + 1)
    template = _usual_qrs(sharp, windows)
    energy = template @ template + 1e-12
    gain, misfit = windows @ template / energy, ((windows - template) ** 2).sum(axis=1) / energy
    clear = _peaks(-misfit, _SHORTEST_RR)
    clear = clear[misfit[clear] < _LARGEST_MISFIT]
    if len(clear) < _FEWEST_CLEAR_BEATS:
        return None
    marks = _with_hidden_beats(clear, gain, misfit)
    if marks is None:
        return None
    # A parabola through the gain places each mark between the samples.
    before, at, after = (gain[np.clip(marks + lag, 0, len(gain) - 1)] for lag in (-1, 0, 1))
    vertices = (after - before) / (2 * (2 * at - before - after) + 1e-9)
    positions = (marks + np.clip(vertices, -1, 1)).astype(np.float64)
    heart = _median_beats(lead, positions, np.isin(marks, clear), np.clip(at, 0.6, 1.5))
    height = np.median(np.abs(heart[clear]))
    return Strip(heart / height, (lead - heart) / height, positions)


def _peaks(values: NDArray, distance: int) -> NDArray[np.intp]:
    return np.flatnonzero(values == maximum_filter1d(values, 2 * distance + 1))


def _usual_qrs(sharp: Lead, windows: NDArray[np.float32]) -> Lead:
    """The median of the largest family of like deflections."""
    candidates = windows[_peaks(np.abs(sharp), _SHORTEST_RR)]
    distances = ((candidates[:, None] - candidates) ** 2).sum(axis=2)
    alike = distances < _LARGEST_MISFIT * (candidates**2).sum(axis=1, keepdims=True)
    family = alike[alike.sum(axis=1).argmax()]
    return np.median(candidates[family], axis=0) if family.any() else candidates[0]


def _with_hidden_beats(
    clear: NDArray[np.intp], gain: NDArray, misfit: NDArray
) -> NDArray[np.intp] | None:
    """Add the beats that the rhythm says must lie under noise."""
    gaps = np.diff(clear)
    usual = median_filter(gaps / np.maximum(np.rint(gaps / np.median(gaps)), 1), 7, mode="mirror")
    counts = np.maximum(np.rint(gaps / usual), 1).astype(int)
    due = [np.linspace(clear[at], clear[at + 1], n + 1)[1:-1] for at, n in enumerate(counts)]
    due.append(np.arange(clear[0] - usual[0], 0, -usual[0]))
    due.append(np.arange(clear[-1] + usual[-1], len(gain), usual[-1]))
    if max(map(len, due)) > _MOST_HIDDEN_IN_A_ROW:
        return None

    reach = round(0.1 * np.median(usual))
    lags = np.arange(-reach, reach + 1)
    near = (np.rint(np.concatenate(due)).astype(np.intp)[:, None] + lags).clip(0, len(gain) - 1)
    likely = np.minimum(gain[near], 1.2) - 0.3 * (lags / reach) ** 2
    hidden = near[np.arange(len(near)), likely.argmax(axis=1)]
    at_an_end = np.minimum(hidden, len(gain) - 1 - hidden) < reach + _QRS_REACH
    # With neither a QRS nor noise to hide one, the beat came at another time.
    absent = (gain[hidden] < 0.4) & (misfit[hidden] < 1.5)
    is_steady = np.abs(np.diff(np.log(gaps / counts))).max() < _LARGEST_RR_CHANGE
    if not is_steady or (absent & ~at_an_end).any():
        return None
    return np.union1d(clear, hidden[~absent])


def _median_beats(
    lead: Lead, positions: NDArray[np.float64], is_clear: NDArray[np.bool_], gains: NDArray
) -> Lead:
    """The median of the clear beats, laid at every position, with its QRS scaled to fit."""
    rr = int(np.median(np.diff(positions)))
    before = min(_P_WAVE_REACH, 2 * rr // 5)
    lags = np.arange(-before, rr - before)
    beat = np.median(cut_windows(lead[None], positions[is_clear], before, rr)[:, 0], axis=0)
    beat *= np.clip(np.minimum(lags - lags[0], lags[-1] - lags) / 3, 0, 1)
    in_qrs = np.clip(2 - np.abs(lags) / _QRS_REACH, 0, 1)
    heart = np.zeros(len(lead) + 2 * rr, np.float32)
    for position, gain in zip(positions, gains, strict=True):
        whole = int(np.ceil(position))
        scaled = (beat * (1 + (gain - 1) * in_qrs)).astype(np.float32)
        shifted = cut_windows(scaled[None], np.array([whole - position]), 0, rr)[0, 0]
        heart[rr + whole - before :][:rr] += shifted
    return heart[rr:-rr]
