"""Lay a training patient's own P waves and QRS-T complexes along a generated rhythm."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import N, Q, V
from ecgdvc.datasets.excerpts.excerpt import Excerpt
from ecgdvc.datasets.excerpts.rhythms import ATRIAL_WAVES, ECTOPIC_P, SINUS_P, Rhythm, log_uniform
from ecgdvc.signal.resample import FRAME, FS_HZ
from ecgdvc.signal.windows import cut_windows

_BEFORE, _WIDTH = 42, 120
PIECE_LAGS = np.arange(_WIDTH) - _BEFORE
_SHORTEST_RR_S = 0.27


def _ramp(start: float | NDArray, stop: float | NDArray) -> NDArray[np.float32]:
    return np.clip((PIECE_LAGS - start) / (stop - start), 0, 1).astype(np.float32)


@lru_cache(maxsize=4096)
def clean_beats(patient: Excerpt, kind: int) -> NDArray[np.intp]:
    """Beats of one class that leave room for their P or T wave."""
    rr_s = np.diff(patient.positions, prepend=-np.inf, append=np.inf) / FS_HZ
    roomy = (rr_s[:-1] > (0.5 if kind == N else 0.35)) & (rr_s[1:] > 0.5)
    return np.flatnonzero(roomy & (patient.classes == kind))


def render(rhythm: Rhythm, patient: Excerpt, donor: Excerpt, rng: Generator) -> Excerpt:
    """`rhythm` in the normal beats of `patient`, with the ventricular beats of `donor`."""
    count = len(rhythm.rr_s)
    rr_s = np.maximum(rhythm.rr_s, _SHORTEST_RR_S)
    marks = np.rint((np.cumsum(rr_s) - rr_s[0] + 0.7) * FS_HZ).astype(np.intp)
    length = (marks[-1] + FS_HZ) // FRAME * FRAME

    normal, source_rr_s = _pieces(patient, N, count, count, rng)
    split = _ramp(-12, -7)
    atrial, complexes = normal * (1 - split), normal * split
    complexes = _fit_t_waves(complexes, np.sqrt(np.median(rr_s) / source_rr_s), rng)
    if rhythm.wide_share.any():
        wide = _wide_complexes(donor, donor is not patient, count, rng)
        share = rhythm.wide_share.astype(np.float32)[:, None, None]
        if rhythm.conducted and rng.random() < 0.6:
            late = _warp(wide, PIECE_LAGS - rng.uniform(2, 6)) * _ramp(-1, 3)
            wide = complexes * rng.uniform(0.6, 1) + late * rng.uniform(0.5, 1.5)
        elif rhythm.spikes:  # a ventricular beat differs from the paced ones around it
            wide[rhythm.classes == V] *= rng.choice([-1, -0.6, 0.5], (2, 1))
        complexes = complexes * (1 - share) + wide * share
    if rhythm.spikes and rng.random() < 0.7:
        spike = np.exp(-(((PIECE_LAGS + rng.uniform(3, 9)) / 0.9) ** 2)) * rng.normal(
            0, 0.35, (2, 1)
        )
        complexes[rhythm.classes == Q] += spike.astype(np.float32)

    p_waves = atrial * np.isin(rhythm.p_waves, [SINUS_P, ECTOPIC_P])[:, None, None]
    ectopic = rhythm.p_waves == ECTOPIC_P
    if ectopic.any():
        usual = np.median(atrial[:31], axis=0)
        p_waves[ectopic] += _ectopic_p(usual, rng) - usual
        complexes[ectopic] *= rng.normal(1, 0.05, (2, 1)).astype(np.float32)

    signal = overlap(complexes + p_waves, marks, length)
    lone = marks - (1 - rhythm.lone_p) * rr_s * FS_HZ
    lone = lone[lone > 0].astype(np.intp)
    signal += overlap(atrial[rng.integers(count, size=len(lone))], lone, length)
    if rhythm.atrial_waves_hz:
        waves = _atrial_waves(rhythm.atrial_waves_hz, length, rng)
        # Unrelated atrial deflections, so that a silent baseline is not the only sign of it.
        stray = np.sort(rng.integers(length, size=count))
        waves += overlap(atrial, stray, length) * rng.choice([0, rng.uniform(0, 0.7)]).item()
        signal += waves * np.interp(np.arange(length), marks, rhythm.p_waves == ATRIAL_WAVES)
    return Excerpt(signal, marks + rng.normal(0, 0.15, count), rhythm.classes)


def _pieces(
    patient: Excerpt, kind: int, count: int, variety: int, rng: Generator
) -> tuple[NDArray[np.float32], float]:
    """`count` of `variety` neighbouring beats, faded where their own neighbours begin."""
    usable = clean_beats(patient, kind)
    first = rng.integers(max(len(usable) - variety, 0) + 1)
    beats = usable[first : first + variety]
    rr = np.diff(patient.positions, prepend=-FS_HZ, append=patient.positions[-1] + FS_HZ)
    start = -np.clip(rr[beats] - 44, 27, _BEFORE)[:, None]
    stop = np.clip(rr[beats + 1] - 26, 42, PIECE_LAGS[-1])[:, None]
    fade = _ramp(start, start + 7) * _ramp(stop, stop - 10)
    pieces = cut_windows(patient.signal, patient.positions[beats], _BEFORE, _WIDTH)
    chosen = np.arange(count) % len(beats) if kind == N else rng.integers(len(beats), size=count)
    return (pieces * fade[:, None])[chosen], float(np.median(rr[beats])) / FS_HZ


def _warp(pieces: NDArray[np.float32], lags: NDArray[np.floating]) -> NDArray[np.float32]:
    """The pieces read at `lags` instead of `PIECE_LAGS`, and zero past their ends."""
    weights = np.clip(1 - np.abs(PIECE_LAGS[:, None] - lags), 0, None).astype(np.float32)
    return (pieces.reshape(-1, _WIDTH) @ weights).reshape(pieces.shape)


def _fit_t_waves(complexes: NDArray[np.float32], stretch: float, rng: Generator) -> NDArray:
    """QT follows the rate. One patient in five also gets much taller or flatter T waves."""
    stretch = np.clip(stretch * rng.normal(1, 0.06), 0.55, 1.2)
    gain = log_uniform(rng, 0.4, 3) if rng.random() < 0.2 else 1.0
    warped = _warp(complexes, np.where(PIECE_LAGS > 8, 8 + (PIECE_LAGS - 8) / stretch, PIECE_LAGS))
    return warped * (1 + (gain - 1) * _ramp(10, 20))


def _wide_complexes(donor: Excerpt, foreign: bool, count: int, rng: Generator) -> NDArray:
    kind = V if len(clean_beats(donor, V)) >= len(clean_beats(donor, Q)) else Q
    pieces, _ = _pieces(donor, kind, count, int(rng.integers(1, 8)), rng)
    pieces = _warp(
        pieces * _ramp(-15, -9), (PIECE_LAGS + rng.uniform(-4, 2)) * rng.uniform(0.88, 1.15)
    )
    if foreign:
        pieces = pieces[:, rng.permutation(2)] * rng.choice([-1, 1], (2, 1))
        pieces *= log_uniform(rng, 0.7, 2.2) / (np.abs(pieces).max() + 1e-6)
    return (pieces * rng.normal(1, 0.05, (count, 2, 1))).astype(np.float32)


def _ectopic_p(usual: NDArray[np.float32], rng: Generator) -> NDArray[np.float32]:
    """Another focus: the P wave moved, rescaled in each lead, and often inverted."""
    moved = _warp(usual, PIECE_LAGS - rng.uniform(-6, 6)) * _ramp(-5, -9)
    bump = np.exp(-(((PIECE_LAGS + rng.uniform(13, 26)) / rng.uniform(3, 5)) ** 2))
    changed = moved * rng.uniform(-1.1, 1.3, (2, 1)) + bump * rng.normal(0, 0.04, (2, 1))
    return changed.astype(np.float32)


def _atrial_waves(rate_hz: float, length: int, rng: Generator) -> NDArray[np.float32]:
    wander, size = (0.02, (0.025, 0.14)) if rate_hz < 5.5 else (0.12, (0.005, 0.06))
    phase = np.cumsum(rng.normal(2 * np.pi * rate_hz / FS_HZ, wander, length)).astype(np.float32)
    sawtooth = np.sin(phase) + 0.3 * np.sin(2 * phase)
    return (sawtooth * rng.normal(0, log_uniform(rng, *size), (2, 1))).astype(np.float32)


def overlap(pieces: NDArray, marks: NDArray[np.intp], length: int) -> NDArray[np.float32]:
    places = (marks[:, None] + np.arange(_WIDTH)).ravel()
    leads = [np.bincount(places, pieces[:, lead].ravel(), length + _WIDTH) for lead in range(2)]
    return np.array(leads, np.float32)[:, _BEFORE : _BEFORE + length]
