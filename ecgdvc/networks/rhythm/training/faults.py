"""What befalls a stretch on its way to the network: other speeds, artefact, and sudden changes.

A stretch's leads are about a QRS high. Every function but `played_at` changes it in place.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ecgdvc.datasets.excerpts.rhythms import log_uniform
from ecgdvc.datasets.excerpts.source import ExcerptSource
from ecgdvc.networks.rhythm.training.targets import CODES, Stretch
from ecgdvc.signal.conditioning import remove_baseline
from ecgdvc.signal.resample import FRAME, FS_HZ, frames_in, input_span, resample


def played_at(stretch: Stretch, speed: float, cutoff_hz: float) -> Stretch:
    """The stretch at `speed` times its own, low-passed as another recorder might."""
    fs_hz = 4.0 * round(speed * FS_HZ / 4)  # whole input samples to a frame: one kernel
    frames = max(int(len(stretch.labels) * FS_HZ / fs_hz), 1)
    start, stop = input_span(0, frames, fs_hz)
    padded = np.pad(stretch.signal, ((0, 0), (-start, max(stop - stretch.signal.shape[1], 0))))
    source_frames = ((np.arange(frames) + 0.5) * fs_hz / FS_HZ).astype(np.intp)
    return Stretch(
        resample(padded, fs_hz, 0, frames, cutoff_hz),
        stretch.labels.take(source_frames, mode="clip"),
    )


def add_noise(stretch: Stretch, source: ExcerptSource) -> None:
    """A little throughout, and sometimes a loud burst on a lead."""
    rng = source.rng
    for lead in stretch.signal:
        lead += source.draw_noise(len(lead)) * log_uniform(rng, 0.002, 0.03)
        if rng.random() < 0.25:
            burst = _samples(_span(stretch, 2, 60, rng))
            lead[burst] += source.draw_noise(len(lead))[burst] * log_uniform(rng, 0.04, 0.35)


def add_tremor(stretch: Stretch, rng: Generator) -> None:
    """Brushing teeth, walking and shivering draw waves like flutter's, but the QRS marches on."""
    frames = _span(stretch, 3, 40, rng)
    length = (frames.stop - frames.start) * FRAME
    rate_hz = log_uniform(rng, 1.8, 8) * (1 + rng.uniform(0.02, 0.2) * _wander(length, 0.5, rng))
    phase = 2 * np.pi * np.cumsum(rate_hz) / FS_HZ
    wave = np.sin(phase) + rng.uniform(0, 0.5) * np.sin(2 * phase + rng.uniform(0, 6))
    wave *= np.abs(1 + 0.35 * _wander(length, 0.7, rng))
    for lead in stretch.signal:
        lead[_samples(frames)] += wave * log_uniform(rng, 0.05, 0.7) * (rng.random() < 0.85)
    stretch.labels[frames] = np.where(
        stretch.labels[frames] == CODES["af"], CODES["organised"], stretch.labels[frames]
    )


def add_pacing_spikes(stretch: Stretch, rng: Generator) -> None:
    """A pacemaker may fire on through VT or VF, and the detector then marks its spikes."""
    impulses = np.zeros(stretch.signal.shape[1], np.float32)
    period = 60 / rng.uniform(55, 90) * FS_HZ
    impulses[np.arange(rng.random() * period, len(impulses), period).astype(np.intp)] = 1
    lags = np.arange(-8, 9)
    spike = np.sinc(lags * 0.56) * np.hanning(len(lags))
    spike -= rng.uniform(0, 1) * np.roll(spike, 2)
    sizes = rng.normal(0, 1.5, (len(stretch.signal), 1))
    stretch.signal[:] += np.convolve(impulses, spike, "same") * sizes


def change_gain(stretch: Stretch, rng: Generator) -> None:
    """A QRS that shrinks with posture or a loose electrode is no asystole."""
    stretch.signal[:, _samples(_span(stretch, 4, 60, rng))] *= log_uniform(rng, 0.06, 0.5)


def saturate(stretch: Stretch, rng: Generator) -> None:
    """A monitor cuts off large waves."""
    stretch.signal[:] = stretch.signal.clip(-rng.uniform(0.4, 1), rng.uniform(0.4, 1))


def spoil_a_lead(stretch: Stretch, source: ExcerptSource) -> None:
    """The last lead goes flat or shows no heart, and the other must carry the rhythm."""
    rng = source.rng
    span = _samples(_span(stretch, 8, 200, rng))
    size = rng.choice([0, log_uniform(rng, 0.02, 2)])
    stretch.signal[-1, span] = size * _no_heart(source, stretch.signal.shape[1])[span]


def remove_the_heart(stretch: Stretch, source: ExcerptSource) -> None:
    """A span of standstill, perhaps with P waves, or of loud noise alone."""
    rng = source.rng
    frames = _span(stretch, 4, 120, rng)
    span, length = _samples(frames), stretch.signal.shape[1]
    is_quiet, has_p_waves = rng.random(2) < (0.5, 0.4)
    since_p_s = np.arange(length) / FS_HZ % rng.uniform(0.5, 1.5)
    p_waves = np.exp(-(((since_p_s - 0.2) / rng.uniform(0.028, 0.045)) ** 2))
    for lead in stretch.signal:
        size = log_uniform(rng, 0.002, 0.03) if is_quiet else log_uniform(rng, 0.08, 2)
        lead[span] = size * _no_heart(source, length)[span]
        lead[span] += p_waves[span] * rng.normal(0, 0.12) * (is_quiet and has_p_waves)
    stretch.labels[frames] = CODES["asystole"]


def splice(stretch: Stretch, other: Stretch, rng: Generator) -> None:
    """Put a few seconds of `other` into the stretch, so that any patient can have any episode."""
    frames = _span(stretch, 2.5, 25, rng)
    count = min(frames.stop - frames.start, len(other.labels))
    frames, start = slice(frames.start, frames.start + count), (len(other.labels) - count) // 2
    taken = slice(start, start + count)
    piece = other.signal[: len(stretch.signal), _samples(taken)]
    stretch.signal[:, _samples(frames)] = piece * log_uniform(rng, 0.3, 1.8)
    stretch.labels[frames] = other.labels[taken]


def _no_heart(source: ExcerptSource, length: int) -> NDArray[np.float32]:
    """Recorded noise, or noise of any colour, perhaps saturating, with a deviation of about 1."""
    rng = source.rng
    kind = rng.random()
    if kind < 0.55:
        return source.draw_noise(length)
    wave = _wander(length, log_uniform(rng, 0.004, 0.2), rng)
    if kind < 0.8:  # an amplifier's hiss over slower noise
        wave += gaussian_filter1d(rng.standard_normal(length), 0.9) * log_uniform(rng, 0.7, 3)
    elif rng.random() < 0.5:
        wave = gaussian_filter1d(np.clip(wave * log_uniform(rng, 1, 30), -1, 1), 0.8)
    wave = remove_baseline(wave.astype(np.float32)[None])[0]
    return wave / (wave.std() + 1e-9)


def _wander(length: int, slowness_s: float, rng: Generator) -> NDArray[np.float64]:
    """Smooth noise with a deviation of about 1."""
    step = max(slowness_s * FS_HZ, 1)
    coarse = gaussian_filter1d(rng.standard_normal(int(length / step) + 2), 1) / 0.53
    return np.interp(np.arange(length) / step, np.arange(len(coarse)), coarse)


def _span(stretch: Stretch, shortest_s: float, longest_s: float, rng: Generator) -> slice:
    """Frames of the stretch, which may run past either end."""
    frames, size = len(stretch.labels), frames_in(log_uniform(rng, shortest_s, longest_s))
    start = int(rng.integers(frames)) - size // 2
    return slice(max(start, 0), min(start + size, frames))


def _samples(frames: slice) -> slice:
    return slice(frames.start * FRAME, frames.stop * FRAME)
