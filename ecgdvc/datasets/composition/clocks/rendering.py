"""Turns a heart's events into signal, with real patients' waves."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ecgdvc.core.labels import N, Q
from ecgdvc.datasets.composition.augmentation.atrial_waves import (
    FASTEST_FLUTTER_HZ,
    fibrillation_waves,
    flutter_waves,
)
from ecgdvc.datasets.composition.augmentation.draws import log_uniform, wander, weighted
from ecgdvc.datasets.composition.clocks.dissection import BEFORE, LAGS
from ecgdvc.datasets.composition.clocks.heart import Heart, P, Qrs
from ecgdvc.datasets.composition.clocks.resting import (
    BUNDLE_BRANCH_BLOCK,
    Donors,
    RestingEcg,
    Waves,
    lay,
)
from ecgdvc.datasets.composition.stretches.stretch import UNKNOWN_BEAT, Stretch, one_of
from ecgdvc.signal.conditioning import remove_baseline
from ecgdvc.signal.resample import FRAME, FRAME_S, FS_HZ, samples_in

Mixing = NDArray[np.float32]  # a row for each lead to make, and a column for each recorded one

_ONSET = samples_in(45)  # from a QRS's onset to its mark, in every shape
_J_POINT = samples_in(70)
_SMALLEST_P = 0.03  # in QRS heights, on the best lead: the rhythms that it defines must show
# The delay from the P wave's peak is some 55 ms less than the PR interval.
_NORMAL_DELAY_S, _LONG_DELAY_S = 0.135, 0.165


def render(heart: Heart, donors: Donors, mixing: Mixing, frames: int) -> Stretch:
    """The first `frames` of the heart's signal, about a QRS high."""
    rng, length = heart.rng, frames * FRAME
    # Were hand-held shapes never seen in block, they would come to mean that there is none.
    shares = {"hosts": 0.6, "wide_hosts": 0.17, "hand_held_hosts": 0.23 * (len(mixing) == 1)}
    host = _any(getattr(donors, weighted(rng, shares)) or donors.hosts, rng)
    usual = mixing @ _qrs_t(host)
    mixing = mixing / (
        np.abs(usual[:, BEFORE - 10 : BEFORE + 14]).max(axis=1, keepdims=True) + 0.03
    )
    stretch = _labelled(heart, np.zeros((len(mixing), length), np.float32))

    shapes = np.array([shape for _, shape, _ in heart.beats], np.intp)
    complexes, is_spike_found = _complexes(host, donors, mixing, set(shapes.tolist()), rng)
    if heart.is_pre_excited:
        complexes[Qrs.USUAL] += _delta_wave(complexes[Qrs.USUAL], rng)
    rr = np.diff(stretch.beats, prepend=-5 * FS_HZ, append=2 * length).clip(FRAME, 2 * FS_HZ)
    # QT follows the rate, and mostly that of the last minute.
    pace = 0.6 * np.median(rr) + 0.4 * np.minimum(rr[:-1], rr[1:])
    qt = ((pace / host.parts.rr) ** 0.42 * rng.normal(1, 0.06)).clip(0.5, 1.45)[:, None]
    read_at = np.where(LAGS > _J_POINT, _J_POINT + (LAGS - _J_POINT) / qt, LAGS)
    gains = 1 + log_uniform(rng, 0.01, 0.12) * np.sin(stretch.beats * rng.uniform(0.007, 0.02))
    signal = lay(complexes, shapes, stretch.beats, length, read_at, gains[:, None])

    origins = np.array([origin for _, origin, _ in heart.p_waves], np.intp)
    assert stretch.p_waves is not None
    signal += lay(_p_waves(host, donors, mixing, rng), origins, stretch.p_waves, length)
    signal += _atrial_waves(heart, donors, mixing, length) + _ventricular_waves(heart, signal.shape)
    if rng.random() < 0.6:
        signal += _tiled(mixing @ host.without_beats(), length, rng) * rng.uniform(0.3, 0.9)
    stretch.signal = remove_baseline(signal)

    if is_spike_found:
        is_found = (stretch.classes == Q) & (rng.random(len(shapes)) < rng.uniform(0.75, 1.2))
        stretch.spikes = stretch.beats[is_found] - rng.uniform(1, 2) * _ONSET
    # With no P wave and no other beat to compare with, a wide rhythm could come from either place.
    is_junctional = stretch.rhythms == one_of("junctional")
    if host.statements & BUNDLE_BRANCH_BLOCK and is_junctional.all():
        stretch.rhythms[:] = one_of("idioventricular", "junctional")
        stretch.classes[:] = UNKNOWN_BEAT
    is_sinus = stretch.rhythms == one_of("sinus")
    if not _NORMAL_DELAY_S < heart.delay_s < _LONG_DELAY_S:
        stretch.conduction[0, is_sinus] = heart.delay_s >= _LONG_DELAY_S
    if Qrs.ABERRANT not in shapes[stretch.classes == N]:
        stretch.conduction[1, is_sinus] = bool(host.statements & BUNDLE_BRANCH_BLOCK)
        stretch.conduction[2, is_sinus] = heart.is_pre_excited
    return stretch.cut(0, frames)


def _labelled(heart: Heart, signal: NDArray[np.float32]) -> Stretch:
    starts_s, sets = zip(*heart.rhythms, strict=True)
    times_s = (np.arange(signal.shape[1] // FRAME) + 0.5) * FRAME_S
    spans = np.searchsorted(starts_s, times_s, "right") - 1
    stretch = Stretch.of(signal, np.array(sets, np.uint16)[spans.clip(0)])
    stretch.beats = np.array([time_s for time_s, *_ in heart.beats]) * FS_HZ + _ONSET
    stretch.classes = np.array([beat_class for *_, beat_class in heart.beats], np.int8)
    stretch.p_waves = np.array([time_s for time_s, *_ in heart.p_waves]) * FS_HZ
    stretch.blocked = stretch.p_waves[[not is_conducted for *_, is_conducted in heart.p_waves]]
    stretch.label_runs()
    return stretch


def _any(ecgs: Sequence[RestingEcg], rng: Generator) -> RestingEcg:
    return ecgs[int(rng.integers(len(ecgs)))]


def _moved(waves: Waves, lag: float, speed: float = 1.0) -> Waves:
    """`waves` with their lag `lag` brought to 0."""
    return np.array([np.interp(LAGS * speed + lag, LAGS, lead, 0, 0) for lead in waves], np.float32)


def _qrs_t(ecg: RestingEcg) -> Waves:
    """The usual beat from the onset of its QRS."""
    onset = ecg.parts.qrs_onset
    return _moved(ecg.parts.usual * ((LAGS - onset + 3) / 3).clip(0, 1), round(onset) + _ONSET)


def _p_wave(ecg: RestingEcg) -> Waves:
    """The usual P wave, with its peak at lag 0."""
    parts = ecg.parts
    fade = np.minimum(parts.qrs_onset - LAGS, LAGS - parts.p_peak + samples_in(110)).clip(0, 4) / 4
    return _moved(parts.usual * fade, round(parts.p_peak))


def _p_waves(
    host: RestingEcg, donors: Donors, mixing: Mixing, rng: Generator
) -> NDArray[np.float32]:
    """A row for each `P`."""
    sinus = mixing @ _p_wave(host) * log_uniform(rng, 0.6, 1.5)
    sinus *= max(_SMALLEST_P / (np.abs(sinus).max() + 1e-6), 1)
    other = mixing @ _p_wave(_any(donors.hosts, rng))
    other *= np.abs(sinus).max() / (np.abs(other).max() + 1e-6)
    ectopic = other * rng.uniform(-1.2, 1.2, (len(mixing), 1)) + sinus * rng.uniform(-0.3, 0.6)
    by_origin = {P.SINUS: sinus, P.ECTOPIC: ectopic, P.RETROGRADE: -rng.uniform(0.4, 1.1) * sinus}
    return np.array([by_origin[origin] for origin in P], np.float32)


def _complexes(
    host: RestingEcg, donors: Donors, mixing: Mixing, wanted: set[int], rng: Generator
) -> tuple[NDArray[np.float32], bool]:
    """A row for each `Qrs`, and whether the paced one's spike shows at the input's rate."""

    def foreign(waves: Waves) -> Waves:
        waves = _moved(mixing @ waves, 0, rng.uniform(0.85, 1.15))
        return waves * log_uniform(rng, 0.6, 2.2) / (np.abs(waves).max() + 1e-6)

    def conducted_wide() -> Waves:
        return _qrs_t(_any(donors.wide_hosts or donors.hosts, rng))

    def ventricular() -> Waves:
        if not donors.ventricular:
            return foreign(_moved(conducted_wide(), 0, 0.6))
        beat = _any(donors.ventricular, rng).ventricular_beat(rng)
        if rng.random() < 0.2:  # a sick ventricle conducts so slowly that no sharp edge is left
            beat = gaussian_filter1d(_moved(beat, 0, rng.uniform(0.7, 1)), rng.uniform(1, 4))
        return foreign(beat)

    usual = mixing @ _qrs_t(host)
    if rng.random() < 0.2:  # taller or flatter T waves
        usual *= 1 + (log_uniform(rng, 0.4, 2.5) - 1) * ((LAGS - _J_POINT) / 10).clip(0, 1)
    shapes = np.array([usual] * len(Qrs), np.float32)
    if wanted & {Qrs.VENTRICULAR, Qrs.FUSION}:
        shapes[Qrs.VENTRICULAR] = ventricular()
        shapes[Qrs.FUSION] += rng.uniform(0.3, 0.6) * (shapes[Qrs.VENTRICULAR] - usual)
    if Qrs.OTHER_FOCUS in wanted:
        shapes[Qrs.OTHER_FOCUS] = ventricular()
    if Qrs.ABERRANT in wanted:
        shapes[Qrs.ABERRANT] += min(rng.uniform(0.6, 1.4), 1) * (foreign(conducted_wide()) - usual)
    if Qrs.PACED not in wanted:
        return shapes, False
    is_real, is_spike_found = donors.paced and rng.random() < 0.45, rng.random() < 0.5
    if is_real:
        paced = foreign(_any(donors.paced, rng).parts.usual * ((LAGS + 20) / 4).clip(0, 1))
    else:
        paced = ventricular() if rng.random() < 0.5 else foreign(conducted_wide())
    if not (is_real or is_spike_found) or rng.random() < 0.4:  # what the low-pass leaves of it
        lags = LAGS + rng.uniform(6, 15)
        spike = np.sinc(0.56 * lags) * np.exp(-((lags / rng.uniform(1.5, 5)) ** 2))
        paced += spike * log_uniform(rng, 0.15, 1.2) * rng.choice([-1, 1], (len(paced), 1))
    shapes[Qrs.PACED] = paced
    return shapes, is_spike_found


def _delta_wave(usual: Waves, rng: Generator) -> Waves:
    """A slow start before the QRS, mostly the way that it points, and a T wave that leans back."""
    main = np.sign((usual[:, BEFORE - 8 : BEFORE + 8] ** 3).sum(axis=1, keepdims=True))
    sizes = main * rng.uniform(0.2, 0.6, main.shape) * rng.choice([1, 1, 1, 1, -0.6], main.shape)
    start = -_ONSET - samples_in(rng.uniform(25, 55))
    slur = np.interp(LAGS, [start, -1, samples_in(45)], [0, 1, 0])
    t_wave = np.exp(-(((LAGS - samples_in(250)) / samples_in(80)) ** 2))
    return (sizes * (slur - rng.uniform(0, 0.4) * t_wave)).astype(np.float32)


def _tiled(leads: NDArray[np.float32], length: int, rng: Generator) -> NDArray[np.float32]:
    """There and back again, less the ends and what the QRS left behind."""
    limit = 3 * np.median(np.abs(leads), axis=1, keepdims=True) / 0.67
    inner = leads[:, FS_HZ:-FS_HZ].clip(-limit, limit)
    places = np.arange(length) + rng.integers(inner.shape[1])
    return np.hstack([inner, inner[:, ::-1]]).take(places, axis=1, mode="wrap")


def _atrial_waves(heart: Heart, donors: Donors, mixing: Mixing, length: int) -> NDArray | float:
    if not heart.atrial_waves:
        return 0.0
    rng, during = heart.rng, np.zeros(length, np.float32)
    waves = np.zeros((len(mixing), length))
    for rate_hz in dict.fromkeys(rate_hz for *_, rate_hz in heart.atrial_waves):
        during[:] = 0
        for start_s, end_s, _ in (span for span in heart.atrial_waves if span[2] == rate_hz):
            during[max(round(start_s * FS_HZ), 0) : max(round(end_s * FS_HZ), 0)] = 1
        if rate_hz < FASTEST_FLUTTER_HZ:
            own = [
                flutter_waves(length, rate_hz, rng) * log_uniform(rng, 0.07, 0.4) for _ in mixing
            ]
        elif donors.fibrillating and rng.random() < 0.75:
            recorded = mixing @ _any(donors.fibrillating, rng).without_beats()
            recorded *= np.minimum(0.08 / (recorded.std(axis=1, keepdims=True) + 1e-6), 1)
            own = list(_tiled(recorded, length, rng) * rng.uniform(0.6, 1.4))
        else:
            own = [
                fibrillation_waves(length, rate_hz, rng) * log_uniform(rng, 0.02, 0.2)
                for _ in mixing
            ]
        waves += during * own
    return waves


def _ventricular_waves(heart: Heart, shape: tuple[int, ...]) -> NDArray | float:
    """VF, from coarse to fine, with smooth waves or with sharp turns."""
    if not heart.ventricular_waves:
        return 0.0
    rng, waves = heart.rng, np.zeros(shape)
    (start_s, end_s), rate_hz = heart.ventricular_waves[0], log_uniform(rng, 3, 7.5)
    span = slice(max(round(start_s * FS_HZ), 0), max(round(end_s * FS_HZ), 0))
    for lead in waves:
        phase = 2 * np.pi * np.cumsum(rate_hz * (1 + 0.13 * wander(shape[1], 0.4, rng))) / FS_HZ
        phase += np.cumsum(
            (rng.random(shape[1]) < rng.choice([0, 0.02])) * rng.normal(0, 2, shape[1])
        )
        wave = np.sin(phase) + rng.uniform(0, 0.4) * np.sin(2 * phase + rng.uniform(0, 6))
        wave *= np.abs(1 + rng.uniform(0.2, 0.6) * wander(shape[1], 0.4, rng))
        lead[span] = wave[span] * log_uniform(rng, 0.2, 0.9)
    return waves
