"""What disturbs a stretch on its way to the rhythm network.

A stretch's leads are about a QRS high. Each function changes it in place, with its labels.
"""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from ecgdvc.datasets.composition.augmentation.draws import log_uniform, span_within, wander
from ecgdvc.datasets.composition.augmentation.noise import Noise, as_conditioned
from ecgdvc.datasets.composition.excerpts.synthesis import pacing_spike
from ecgdvc.datasets.composition.stretches.stretch import UNKNOWN_BEAT, Stretch, one_of
from ecgdvc.datasets.strips.bank import StripBank
from ecgdvc.signal.resample import FRAME, FS_HZ, frames_in

# The noise's deviation on the best lead, in QRS heights.
_HARD_TO_READ, _UNREADABLE = 0.22, 0.6


def add_noise(stretch: Stretch, noise: Noise, strips: StripBank) -> None:
    """A little throughout, and at times a loud burst or the artefact of dry electrodes."""
    rng, (leads, length) = noise.rng, stretch.signal.shape
    added = np.array(
        [noise.recorded(length) * log_uniform(rng, 0.002, 0.045) for _ in range(leads)]
    )
    if rng.random() < 0.3:
        burst, size = _samples(_span(stretch, 1, 40, rng)), log_uniform(rng, 0.04, 0.9)
        for lead in added:
            kind = noise.recorded if rng.random() < 0.75 else noise.coloured
            lead[burst] += kind(length)[burst] * size * rng.choice([0.1, 0.6, 1, 1])
    if strips and rng.random() < 0.25:
        added += strips.draw_lead_noises(added.shape, rng)
    if rng.random() < 0.06:
        added += noise.jumps(length, log_uniform(rng, 0.1, 1)) * rng.normal(0, 1.5, (leads, 1))
    stretch.signal += added

    power = uniform_filter1d((added**2).reshape(leads, -1, FRAME).mean(axis=2), 5).min(axis=0)
    stretch.rhythms[power > _HARD_TO_READ**2] |= one_of("unreadable")
    may_be_vf = stretch.rhythms & one_of("vt", "vf") > 0
    stretch.rhythms[(power > _UNREADABLE**2) & ~may_be_vf] = one_of("unreadable")
    buried = power.take((stretch.beats // FRAME).astype(np.intp), mode="clip") > _UNREADABLE**2
    stretch.classes[buried] = UNKNOWN_BEAT


def add_tremor(stretch: Stretch, rng: Generator) -> None:
    """Brushing teeth, walking and shivering draw waves like flutter's, but the QRS marches on."""
    frames = _span(stretch, 2, 30, rng)
    length = (frames.stop - frames.start) * FRAME
    rate_hz = log_uniform(rng, 1.8, 9) * (1 + rng.uniform(0.04, 0.2) * wander(length, 0.5, rng))
    phase = 2 * np.pi * np.cumsum(rate_hz) / FS_HZ
    wave = np.sin(phase) + rng.uniform(0, 0.5) * np.sin(2 * phase + rng.uniform(0, 6))
    wave *= np.abs(1 + 0.35 * wander(length, 0.7, rng))
    sizes = [log_uniform(rng, 0.04, 0.8) * (rng.random() < 0.85) for _ in stretch.signal]
    stretch.signal[:, _samples(frames)] += np.outer(sizes, wave)
    if min(sizes) > _HARD_TO_READ:
        stretch.rhythms[frames] |= one_of("unreadable")


def add_futile_pacing(stretch: Stretch, rng: Generator) -> None:
    """A pacemaker may fire on through VT, VF or asystole, and capture nothing."""
    impulses = np.zeros(stretch.signal.shape[1], np.float32)
    period = 60 / rng.uniform(55, 100) * FS_HZ
    places = np.arange(rng.random() * period, len(impulses), period)
    places = places[stretch.rhythms[(places // FRAME).astype(np.intp)] & one_of("sinus") == 0]
    if rng.random() < 0.25:
        stretch.spikes = places
        return
    impulses[places.astype(np.intp)] = 1
    spike = np.convolve(impulses, pacing_spike(0, 1, rng)[0])[: len(impulses)]
    spike *= log_uniform(rng, 0.1, 1.5) / (np.abs(spike).max() + 1e-6)
    stretch.signal += spike * rng.normal(1, 0.4, (len(stretch.signal), 1))


def change_gain(stretch: Stretch, rng: Generator) -> None:
    """A QRS that shrinks with posture or a loose electrode is no asystole."""
    stretch.signal[:, _samples(_span(stretch, 3, 20, rng))] *= log_uniform(rng, 0.08, 0.5)


def clip(stretch: Stretch, rng: Generator) -> None:
    """A monitor cuts off large waves."""
    stretch.signal[:] = stretch.signal.clip(-rng.uniform(0.4, 1), rng.uniform(0.4, 1))


def spoil_a_lead(stretch: Stretch, noise: Noise) -> None:
    """The last lead goes flat or shows no heart, and the others must carry the rhythm."""
    rng = noise.rng
    span, size = _samples(_span(stretch, 4, 80, rng)), rng.choice([0, log_uniform(rng, 0.02, 2)])
    stretch.signal[-1, span] = size * noise.heartless(stretch.signal.shape[1])[span]


def disconnect(stretch: Stretch, noise: Noise) -> None:
    """A span with no heart in it. It may go quiet, but only between two artefacts."""
    rng, length = noise.rng, stretch.signal.shape[1]
    frames = _span(stretch, 2, 60, rng)
    span, envelope = _samples(frames), np.ones(length, np.float32)
    if rng.random() < 0.25:
        artefact = round(log_uniform(rng, 0.3, 2) * FS_HZ)
        quiet = slice(span.start + artefact, max(span.stop - artefact * rng.integers(2), 0))
        envelope[quiet] = rng.uniform(0, 0.03)
    elif rng.random() < 0.4:  # movement comes and goes
        envelope = np.exp(rng.uniform(0.5, 1.3) * wander(length, 3, rng)).clip(0.05, 3)
    for lead in stretch.signal:
        lead[span] = (log_uniform(rng, 0.12, 3) * envelope * noise.heartless(length))[span]
    stretch.relabel(frames, one_of("unreadable"))


def saturate(stretch: Stretch, rng: Generator) -> None:
    """A knock overloads the amplifier. The heart fades out, and returns as the offset decays."""
    length = stretch.signal.shape[1]
    after_s = np.maximum(np.arange(length) - rng.uniform(0.1, 0.7) * length, 0) / FS_HZ
    rise = 1 - np.exp(-((after_s / log_uniform(rng, 0.05, 2)) ** 2))
    offset = log_uniform(rng, 5, 100) * rise * np.exp(-after_s / log_uniform(rng, 0.7, 3))
    rail, droop = rng.uniform(1.5, 5), np.exp(-1 / (FS_HZ * log_uniform(rng, 0.5, 5)))
    railed = rail * np.tanh(stretch.signal / rail + rng.choice([-1, 1]) * offset)
    hiss = rng.standard_normal(railed.shape) * log_uniform(rng, 0.001, 0.012)
    recorded = lfilter([1, -1], [1, -droop], railed) + hiss
    stretch.signal = np.array(list(map(as_conditioned, recorded)))
    if len(lost := np.flatnonzero(offset[FRAME // 2 :: FRAME] > 1.4)):
        stretch.relabel(slice(lost[0], lost[-1] + 1), one_of("unreadable"))


def splice(stretch: Stretch, other: Stretch, rng: Generator) -> None:
    """Put a few seconds of `other` into the stretch, so that any patient can have any episode."""
    frames = _span(stretch, 2.5, 20, rng)
    count = min(frames.stop - frames.start, len(other.rhythms))
    frames, start = slice(frames.start, frames.start + count), (len(other.rhythms) - count) // 2
    taken = slice(start, start + count)
    piece = np.resize(other.signal[:, _samples(taken)], (len(stretch.signal), count * FRAME))
    stretch.signal[:, _samples(frames)] = piece * log_uniform(rng, 0.3, 1.8)
    stretch.relabel(frames, other.rhythms[taken])
    stretch.p_waves = stretch.blocked = None


def add_false_spikes(stretch: Stretch, rng: Generator) -> None:
    """Static and digital glitches pass for pacing spikes, and so can a notch in some beats."""
    if rng.random() < 0.5:
        stretch.spikes = rng.uniform(0, stretch.signal.shape[1], round(log_uniform(rng, 1, 20)))
    else:
        stretch.spikes = stretch.beats[rng.random(len(stretch.beats)) < rng.uniform(0.1, 0.6)]


def _span(stretch: Stretch, shortest_s: float, longest_s: float, rng: Generator) -> slice:
    return span_within(len(stretch.rhythms), frames_in(shortest_s), frames_in(longest_s), rng)


def _samples(frames: slice) -> slice:
    return slice(frames.start * FRAME, frames.stop * FRAME)
