"""Lay a training patient's own P waves and QRS-T complexes along a generated rhythm.

A piece is one beat's waves, shaped (leads, samples). Times in ms count from its mark.
"""

from functools import lru_cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import N, Q, V
from ecgdvc.datasets.composition.augmentation.atrial_waves import (
    FASTEST_FLUTTER_HZ,
    fibrillation_waves,
    flutter_waves,
)
from ecgdvc.datasets.composition.augmentation.draws import log_uniform
from ecgdvc.datasets.composition.excerpts.excerpt import Excerpt
from ecgdvc.datasets.composition.excerpts.rhythms import ATRIAL_WAVES, ECTOPIC_P, SINUS_P, Rhythm
from ecgdvc.signal.resample import FRAME, FS_HZ, samples_in
from ecgdvc.signal.windows import cut_windows

Pieces = NDArray[np.float32]

_BEFORE, _WIDTH = samples_in(330), samples_in(940)
PIECE_LAGS = np.arange(_WIDTH) - _BEFORE
_SHORTEST_RR_S = 0.27

# Where one wave gives way to the next.
_PR_SEGMENT_MS = (-90, -55)
_WIDE_QRS_ONSET_MS = (-120, -70)
_QRS_PEAK_MS = (-10, 25)
_J_POINT_MS = 60
_ST_SEGMENT_MS = (80, 160)
_ECTOPIC_P_END_MS = (-70, -40)
# How far a neighbouring beat's waves reach.
_T_END_MS, _P_ONSET_MS = 340, -200


@lru_cache(maxsize=4096)
def clean_beats(patient: Excerpt, kind: int) -> NDArray[np.intp]:
    """Beats of one class that leave room for their P or T wave."""
    rr_s = np.diff(patient.positions, prepend=-np.inf, append=np.inf) / FS_HZ
    roomy = (rr_s[:-1] > (0.5 if kind == N else 0.35)) & (rr_s[1:] > 0.5)
    return np.flatnonzero(roomy & (patient.classes == kind))


def render(
    rhythm: Rhythm, patient: Excerpt, donor: Excerpt, rng: Generator, other: Excerpt | None = None
) -> Excerpt:
    """Make the signal of a generated rhythm.

    Args:
        rhythm: The beats, and what each is.
        patient: Two leads, which give the P waves and the normal complexes.
        donor: Two leads, which give the wide complexes. It may be `patient`.
        rng: The source of every variation.
        other: Gives the ventricular beats amid paced ones, in place of `donor`.
    """
    count = len(rhythm.rr_s)
    rr_s = np.maximum(rhythm.rr_s, _SHORTEST_RR_S)
    marks = np.rint((np.cumsum(rr_s) - rr_s[0] + 0.7) * FS_HZ).astype(np.intp)
    length = (marks[-1] + FS_HZ) // FRAME * FRAME

    normal, own_rr_s = _pieces(patient, N, count, count, rng)
    after_p = _fade_in(*_PR_SEGMENT_MS)
    sinus_p = normal * (1 - after_p)
    complexes = _fit_t_waves(normal * after_p, np.sqrt(np.median(rr_s) / own_rr_s), rng)
    if rhythm.wide_share.any():
        wide = _wide_complexes(donor, donor is not patient, count, rng)
        complexes = _widened(complexes, wide, rhythm, rng)
    if rhythm.spikes:
        _add_pacing(complexes, rhythm, other or donor, rng)

    p_waves = sinus_p * np.isin(rhythm.p_waves, [SINUS_P, ECTOPIC_P])[:, None, None]
    ectopic = rhythm.p_waves == ECTOPIC_P
    if ectopic.any():
        usual_p = np.median(sinus_p[:31], axis=0)
        p_waves[ectopic] += _ectopic_p(usual_p, rng) - usual_p
        complexes[ectopic] *= rng.normal(1, 0.05, (2, 1)).astype(np.float32)

    signal = overlap(complexes + p_waves, marks, length)
    signal += _blocked_p_waves(sinus_p, marks - (1 - rhythm.lone_p) * rr_s * FS_HZ, length, rng)
    if rhythm.atrial_waves_hz:
        during = np.interp(np.arange(length), marks, rhythm.p_waves == ATRIAL_WAVES)
        signal += _atrial_waves(rhythm.atrial_waves_hz, sinus_p, length, rng) * during
    return Excerpt(signal, marks + rng.normal(0, 0.15, count), rhythm.classes)


def overlap(pieces: NDArray, marks: NDArray[np.intp], length: int) -> NDArray[np.float32]:
    """Two leads of `length` samples: the sum of `pieces`, each laid at its mark."""
    places = (marks[:, None] + np.arange(_WIDTH)).ravel()
    leads = [np.bincount(places, pieces[:, lead].ravel(), length + _WIDTH) for lead in range(2)]
    return np.array(leads, np.float32)[:, _BEFORE : _BEFORE + length]


def bump(centre: float, width: float) -> NDArray[np.float64]:
    """A Gaussian of height 1 over `PIECE_LAGS`. Both arguments are in samples."""
    return np.exp(-(((PIECE_LAGS - centre) / width) ** 2))


def pacing_spike(lead_ms: float, height: float, rng: Generator) -> Pieces:
    """What the low-pass filter leaves of a spike `lead_ms` before the mark, and of its tail."""
    lags = PIECE_LAGS + lead_ms * FS_HZ / 1000
    ringing = np.sinc(0.56 * lags) * np.exp(-((lags / rng.uniform(1.5, 6)) ** 2))
    tail = np.clip(lags + 0.5, 0, 1) * np.exp(-np.abs(lags) / rng.uniform(1.5, 6))
    spike = ringing + rng.normal(0, 0.3) / max(height, 1) ** 0.5 * tail
    return (spike * height * rng.normal(0, 1, (2, 1))).astype(np.float32)


def _pieces(
    patient: Excerpt, kind: int, count: int, variety: int, rng: Generator
) -> tuple[Pieces, float]:
    """`count` of `variety` neighbouring beats, faded where their own neighbours begin.

    Their median RR interval, in seconds, comes second.
    """
    usable = clean_beats(patient, kind)
    first = rng.integers(max(len(usable) - variety, 0) + 1)
    beats = usable[first : first + variety]
    rr = np.diff(patient.positions, prepend=-FS_HZ, append=patient.positions[-1] + FS_HZ)
    start = -np.clip(rr[beats] - samples_in(_T_END_MS), samples_in(210), _BEFORE)[:, None]
    stop = np.clip(rr[beats + 1] + samples_in(_P_ONSET_MS), samples_in(330), PIECE_LAGS[-1])[
        :, None
    ]
    fade = _ramp(start, start + samples_in(55)) * _ramp(stop, stop - samples_in(80))
    pieces = cut_windows(patient.signal, patient.positions[beats], _BEFORE, _WIDTH)
    chosen = np.arange(count) % len(beats) if kind == N else rng.integers(len(beats), size=count)
    return (pieces * fade[:, None])[chosen], float(np.median(rr[beats])) / FS_HZ


def _fit_t_waves(complexes: Pieces, stretch: float, rng: Generator) -> Pieces:
    """QT follows the rate. One patient in five also gets much taller or flatter T waves."""
    stretch = np.clip(stretch * rng.normal(1, 0.06), 0.55, 1.2)
    gain = log_uniform(rng, 0.4, 3) if rng.random() < 0.2 else 1.0
    j_point = samples_in(_J_POINT_MS)
    lags = np.where(j_point < PIECE_LAGS, j_point + (PIECE_LAGS - j_point) / stretch, PIECE_LAGS)
    return _warp(complexes, lags) * (1 + (gain - 1) * _fade_in(*_ST_SEGMENT_MS))


def _wide_complexes(donor: Excerpt, foreign: bool, count: int, rng: Generator) -> Pieces:
    """A few of the donor's ventricular or paced beats, a little moved and stretched."""
    kind = V if len(clean_beats(donor, V)) >= len(clean_beats(donor, Q)) else Q
    pieces, _ = _pieces(donor, kind, count, int(rng.integers(1, 8)), rng)
    lags = (PIECE_LAGS + _uniform_ms(rng, -30, 15)) * rng.uniform(0.88, 1.15)
    pieces = _warp(pieces * _fade_in(*_WIDE_QRS_ONSET_MS), lags)
    if foreign:
        pieces = pieces[:, rng.permutation(2)] * rng.choice([-1, 1], (2, 1))
        pieces *= log_uniform(rng, 0.7, 2.2) / (np.abs(pieces).max() + 1e-6)
    return (pieces * rng.normal(1, 0.05, (count, 2, 1))).astype(np.float32)


def _widened(normal: Pieces, wide: Pieces, rhythm: Rhythm, rng: Generator) -> Pieces:
    """Each beat as its own blend of the normal complex and the wide one."""
    if rhythm.conducted and rng.random() < 0.6:
        late_part = _warp(wide, PIECE_LAGS - _uniform_ms(rng, 15, 50)) * _fade_in(*_QRS_PEAK_MS)
        wide = normal * rng.uniform(0.6, 1) + late_part * rng.uniform(0.5, 1.5)
    share = rhythm.wide_share.astype(np.float32)[:, None, None]
    return normal * (1 - share) + wide * share


def _add_pacing(complexes: Pieces, rhythm: Rhythm, donor: Excerpt, rng: Generator) -> None:
    """Spikes on the paced beats, and another shape for the ventricular beats among them."""
    ventricular = rhythm.classes == V
    if ventricular.any():
        complexes[ventricular] = _wide_complexes(donor, True, int(ventricular.sum()), rng)
    if rng.random() < 0.8:
        lead_ms, height = rng.uniform(20, 80), log_uniform(rng, 0.2, 1.5)
        spike = pacing_spike(lead_ms, height, rng)
        # The less a beat is paced, the further into its own QRS the spike falls.
        delays = np.rint((1 - rhythm.wide_share) * samples_in(lead_ms)).astype(np.intp)
        for delay in np.unique(delays):
            complexes[(rhythm.classes == Q) & (delays == delay)] += np.roll(spike, delay, axis=1)


def _ectopic_p(usual: Pieces, rng: Generator) -> Pieces:
    """Another focus: the P wave moved, rescaled in each lead, and often inverted."""
    moved = _warp(usual, PIECE_LAGS - _uniform_ms(rng, -50, 50)) * _fade_out(*_ECTOPIC_P_END_MS)
    extra = bump(-_uniform_ms(rng, 100, 200), width=_uniform_ms(rng, 25, 40))
    changed = moved * rng.uniform(-1.1, 1.3, (2, 1)) + extra * rng.normal(0, 0.04, (2, 1))
    return changed.astype(np.float32)


def _blocked_p_waves(
    p_waves: Pieces, marks: NDArray[np.float64], length: int, rng: Generator
) -> NDArray[np.float32]:
    """A P wave before each of `marks` that is not NaN, where a QRS was due and never came."""
    due = marks[marks > 0].astype(np.intp)
    return overlap(p_waves[rng.integers(len(p_waves), size=len(due))], due, length)


def _atrial_waves(
    rate_hz: float, p_waves: Pieces, length: int, rng: Generator
) -> NDArray[np.float32]:
    """Flutter waves are large and regular; fibrillation waves are small, and wander."""
    if rate_hz < FASTEST_FLUTTER_HZ:
        wave = flutter_waves(length, rate_hz, rng) * log_uniform(rng, 0.05, 0.3)
    else:
        wave = fibrillation_waves(length, rate_hz, rng) * log_uniform(rng, 0.01, 0.14)
    waves = (wave * rng.standard_normal((2, 1))).astype(np.float32)
    # Unrelated atrial deflections, so that a silent baseline is not the only sign of it.
    stray = np.sort(rng.integers(length, size=len(p_waves)))
    return waves + overlap(p_waves, stray, length) * rng.choice([0, rng.uniform(0, 0.7)]).item()


def _ramp(zero_at: float | NDArray, one_at: float | NDArray) -> NDArray[np.float32]:
    return np.clip((PIECE_LAGS - zero_at) / (one_at - zero_at), 0, 1).astype(np.float32)


def _fade_in(start_ms: float, end_ms: float) -> NDArray[np.float32]:
    return _ramp(samples_in(start_ms), samples_in(end_ms))


def _fade_out(start_ms: float, end_ms: float) -> NDArray[np.float32]:
    return _ramp(samples_in(end_ms), samples_in(start_ms))


def _uniform_ms(rng: Generator, low_ms: float, high_ms: float) -> float:
    """A random lag between two times, in samples."""
    return rng.uniform(samples_in(low_ms), samples_in(high_ms))


def _warp(pieces: Pieces, lags: NDArray[np.floating]) -> Pieces:
    """The pieces read at `lags` instead of `PIECE_LAGS`, and zero past their ends."""
    weights = np.clip(1 - np.abs(PIECE_LAGS[:, None] - lags), 0, None).astype(np.float32)
    return (pieces.reshape(-1, _WIDTH) @ weights).reshape(pieces.shape)
