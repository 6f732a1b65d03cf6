"""Takes a resting ECG apart: its usual beat, where that beat's waves lie, and each beat's class.

The classes are model-labelled. They come from shape and timing, guided by the statements that
cardiologists made about the whole record.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ecgdvc.core.labels import N, Q, S, V
from ecgdvc.datasets.composition.stretches.stretch import UNKNOWN_BEAT, Positions
from ecgdvc.datasets.rhythms import ptbxl
from ecgdvc.signal.resample import samples_in
from ecgdvc.signal.windows import cut_windows

BEFORE, WIDTH = samples_in(375), samples_in(1000)
LAGS = np.arange(WIDTH) - BEFORE
_QRS = slice(BEFORE - samples_in(80), BEFORE + samples_in(110))
_FEWEST_BEATS = 4
_ALIKE, _UNLIKE = 0.15, 0.4  # a QRS's difference from the usual one, as a share of their energy
_ON_TIME, _EARLY, _PLAINLY_EARLY = 0.93, 0.9, 0.82  # as shares of the usual interval
_SMALLEST_P_MV = 0.04
_SHORTEST_RR_WITH_P = samples_in(560)  # at a faster rate the T wave runs into it
_ECTOPY = {"PVC", "PAC", "PRC(S)", "BIGU", "TRIGU", "SVARR"}


class Dissection(NamedTuple):
    """Lags count samples from the beat's mark."""

    usual: NDArray[np.float32]  # (leads, WIDTH), faded out where its neighbours begin
    qrs_onset: float
    qrs_width: float
    p_peak: float  # NaN where there is none to be sure of
    rr: float  # the usual interval
    beats: Positions
    classes: NDArray[np.int8]


def dissect(
    signal: NDArray[np.float32], beats: Positions, statements: Collection[str]
) -> Dissection | None:
    """From conditioned leads in mV and their detected beats. None if those are too few."""
    if len(beats) < _FEWEST_BEATS:
        return None
    stated, windows, rr = set(statements), cut_windows(signal, beats, BEFORE, WIDTH), np.diff(beats)
    differences = _differences(windows)
    # In bigeminy the two shapes are as common, and the usual one follows the longer intervals.
    lateness = np.append(np.median(rr), rr) / np.median(rr)
    difference = differences[((differences < _ALIKE) @ lateness**2).argmax()]
    is_alike = difference < _ALIKE
    between_alike = rr[is_alike[1:] & is_alike[:-1]]
    usual_rr = float(np.median(between_alike if len(between_alike) else rr))

    before = min(BEFORE, 0.42 * usual_rr)
    after = min(LAGS[-1], usual_rr - before + 4)
    fade = np.minimum(LAGS + before, after - LAGS).clip(0, 4) / 4
    usual = (np.median(windows[is_alike], axis=0) * fade).astype(np.float32)
    onset, offset = _qrs_ends(usual)
    has_p = stated & ptbxl.SINUS and usual_rr > _SHORTEST_RR_WITH_P
    p_peak = _p_peak(usual, round(before), onset) if has_p else np.nan
    classes = _classes(difference, rr, is_alike, stated)
    classes[(beats < -_QRS.start + BEFORE) | (beats > signal.shape[1] - 16)] = UNKNOWN_BEAT
    return Dissection(usual, onset, offset - onset, p_peak, usual_rr, beats, classes)


def _differences(windows: NDArray[np.float32]) -> NDArray[np.float32]:
    """Between each two beats, with marks that may lie up to three samples apart."""
    qrs = windows[:, :, _QRS].reshape(len(windows), -1)
    moved = np.array([np.roll(windows, lag, axis=2)[:, :, _QRS] for lag in range(-3, 4)])
    moved = moved.reshape(len(moved), *qrs.shape)
    energies = np.vecdot(moved, moved)[:, :, None] + np.vecdot(qrs, qrs) + 1e-9
    return 2 * (1 - 2 * moved @ qrs.T / energies).min(axis=0)


def _qrs_ends(usual: NDArray[np.float32]) -> tuple[int, int]:
    """Where the slope falls to a ninth of its steepest, and stays there for a moment."""
    slope = np.linalg.norm(np.gradient(usual, axis=1), axis=0)
    slope = np.maximum(slope, np.roll(slope, 1))
    steepest = _QRS.start + int(slope[_QRS].argmax())
    is_calm = slope < slope[steepest] / 9
    earlier = is_calm[: steepest + 1][::-1][: samples_in(130)]
    later = is_calm[steepest:][: samples_in(170)]
    back, on = (int(side.argmax()) if side.any() else len(side) for side in (earlier, later))
    return steepest - back - BEFORE, steepest + on - 1 - BEFORE


def _p_peak(usual: NDArray[np.float32], before: int, qrs_onset: int) -> float:
    start = BEFORE + max(-before + 5, qrs_onset - samples_in(260))
    segment = gaussian_filter1d(usual[:, start : BEFORE + qrs_onset], 1.5, mode="nearest")
    if segment.shape[1] < samples_in(100):
        return np.nan
    size = np.linalg.norm(
        segment - np.linspace(segment[:, 0], segment[:, -1], segment.shape[1]).T, axis=0
    )
    is_wave = size.max() > _SMALLEST_P_MV and 3 < size.argmax() < len(size) - 4
    return (
        float(start - BEFORE + np.average(np.arange(len(size)), weights=size**4))
        if is_wave
        else np.nan
    )


def _classes(
    difference: NDArray[np.float32],
    rr: Positions,
    is_alike: NDArray[np.bool_],
    stated: set[str],
) -> NDArray[np.int8]:
    classes = np.full(len(difference), UNKNOWN_BEAT, np.int8)
    if "PACE" in stated or stated & ptbxl.SVT:
        classes[is_alike] = Q if "PACE" in stated else UNKNOWN_BEAT
        return classes
    interval = np.append(np.nan, rr)
    # Against the interval before, unless that is a pause, and against the usual one.
    timing = interval / np.fmin(np.append(np.nan, interval[:-1]), np.percentile(rr, 70))
    lateness = interval / np.median(rr)
    is_on_time = (timing > _ON_TIME) & (lateness > _ON_TIME)
    has_no_s = stated & ptbxl.AF or not stated & (_ECTOPY - {"PVC"})
    swings = stated & (ptbxl.AF | {"SARRH"})
    classes[
        is_alike & (is_on_time | bool(has_no_s) & (bool(swings) | ~(timing < _PLAINLY_EARLY)))
    ] = N
    if not stated & _ECTOPY:
        classes[(difference < _UNLIKE) & is_on_time] = N
    if "PVC" in stated:
        is_v = difference > max(_UNLIKE, difference.max() / 3)
        classes[is_v | (difference == max(difference.max(), _ALIKE))] = V
    if "PAC" in stated and not stated & ptbxl.AF:
        timing = np.where((classes == V) | np.isnan(timing), np.inf, timing)
        classes[(timing < _PLAINLY_EARLY) | (timing == min(timing.min(), _EARLY))] = S
    return classes
