"""Training batches for the QRS detector: excerpts with the faults that recordings really have."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ecgdvc.core.labels import N
from ecgdvc.datasets.composition.augmentation.draws import log_uniform, span_within
from ecgdvc.datasets.composition.excerpts.excerpt import Excerpt
from ecgdvc.datasets.composition.excerpts.extremes import (
    with_extreme_repolarisation,
    with_pacing_spikes,
)
from ecgdvc.datasets.composition.excerpts.source import ExcerptSource
from ecgdvc.datasets.strips.bank import StripBank
from ecgdvc.networks.detector.detection import STEP
from ecgdvc.networks.detector.normalisation import normalise
from ecgdvc.signal.resample import FRAME, FS_HZ, samples_in

_WINDOW_STEPS = 160  # 10 s
_EXCERPT_BEATS = 70
_WINDOWS_PER_EXCERPT = 8
_POOL = 256
_STRIP_SHARE = 0.25  # of the excerpts with one lead
_DRY_NOISE_SHARE = 0.3  # of the others

Pair = tuple[NDArray[np.float32], NDArray[np.float32]]  # normalised leads, and their targets


def detector_batches(
    source: ExcerptSource, windows: int, strips: StripBank | None = None
) -> Iterator[dict[str, NDArray]]:
    """Endless batches of `windows` ten-second windows, with the network's four target rows.

    `strips` add hand-held beats, and the noise of dry electrodes.
    """
    rng = source.rng
    pools = [
        deque((_draw(source, strips, n) for _ in range(windows)), maxlen=_POOL) for n in (1, 2)
    ]
    while True:
        count = 1 if rng.random() < 0.45 else 2
        pool = pools[count - 1]
        pool.extend(
            _draw(source, strips, count) for _ in range(max(windows // _WINDOWS_PER_EXCERPT, 1))
        )
        leads = np.zeros((windows, count, _WINDOW_STEPS * STEP), np.float32)
        targets = np.zeros((windows, 4, _WINDOW_STEPS), np.float32)
        for row in range(windows):
            signal, truth = pool[rng.integers(len(pool))]
            start = rng.integers(max(truth.shape[1] - _WINDOW_STEPS, 0) + 1)
            truth = truth[:, start : start + _WINDOW_STEPS]
            targets[row, :, : truth.shape[1]] = truth
            leads[row, :, : truth.shape[1] * STEP] = signal[:, start * STEP :][:, : leads.shape[2]]
        yield {"leads": leads, "targets": targets}


def _draw(source: ExcerptSource, strips: StripBank | None, count: int) -> Pair:
    rng = source.rng
    if strips and count == 1 and rng.random() < _STRIP_SHARE:
        strip = strips.draw(rng)
        signal, noise = strip.heart[None], strip.noise[None].copy()
        positions = Excerpt(signal, strip.positions, np.empty(0, np.int64)).centred_positions()
    else:
        signal, positions = _heart(source, count)
        noise = np.stack([_noise(source, signal.shape[1]) for _ in signal])
        if strips and rng.random() < _DRY_NOISE_SHARE:
            noise += strips.draw_lead_noises(noise.shape, rng)
    length = signal.shape[1]
    gone, dead = _disconnect(source, noise)
    signal = np.where(gone, 0, signal) + noise
    if rng.random() < 0.07:
        signal = signal.clip(-rng.uniform(0.3, 1), rng.uniform(0.3, 1))
    signal *= ~np.repeat(dead, FRAME, axis=1)

    normalised = normalise(signal.astype(np.float32), dead)

    heartless = np.logical_and.reduce(gone)
    positions = positions[~heartless[positions.astype(np.intp).clip(0, length - 1)]]
    # A quiet baseline with no beats is a pause, which must stay readable.
    unreadable = heartless[::STEP] & (_local_power(normalised * gone).max(axis=0) > 0.07**2)
    quality = (~gone[:, ::STEP] / (1 + _local_power(noise) / 0.15**2)).max(axis=0)
    beat, offset = _beat_targets(positions, length // STEP)
    return normalised, np.array([beat, offset, unreadable, quality.clip(0, 1)], np.float32)


def _heart(source: ExcerptSource, count: int) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    """`count` clean leads, and the places of their beats."""
    rng = source.rng
    excerpt, _ = source.draw(_EXCERPT_BEATS)
    positions = replace(excerpt, signal=excerpt.signal[:count]).centred_positions()
    if rng.random() < 0.12:
        excerpt = with_extreme_repolarisation(excerpt, rng)
    if rng.random() < 0.12:
        excerpt = with_pacing_spikes(replace(excerpt, positions=positions), rng)
    signal = excerpt.signal[:count] * _changing_gain((count, excerpt.signal.shape[1]), rng)
    if rng.random() < 0.1:
        positions = _insert_pause(signal, positions, excerpt.classes, rng)
    return signal, positions


def _disconnect(source: ExcerptSource, noise: NDArray[np.float32]) -> tuple[NDArray, NDArray]:
    """Sometimes, put what a loose electrode shows into a span of `noise`, on one lead or all.

    Returns the samples in which the heart is gone, and the frames that are exactly flat.
    """
    rng, (count, length) = source.rng, noise.shape
    gone, dead = np.zeros(noise.shape, bool), np.zeros((count, length // FRAME), bool)
    if rng.random() < 0.4:
        leads = np.arange(count) if rng.random() < 0.5 else [rng.integers(count)]
        frames = _span(length // FRAME, rng)
        span = slice(frames.start * FRAME, frames.stop * FRAME)
        flat, quiet = rng.random(2) < 0.2
        for lead in leads:
            size = log_uniform(rng, 0.002, 0.04) if quiet else log_uniform(rng, 0.15, 4)
            gone[lead, span], dead[lead, frames] = True, flat
            noise[lead, span] = source.noise.heartless(length)[span] * size
    return gone, dead


def _local_power(leads: NDArray) -> NDArray:
    return uniform_filter1d((leads**2).reshape(len(leads), -1, STEP).mean(axis=2), 31, axis=1)


def _beat_targets(positions: NDArray[np.float64], steps: int) -> tuple[NDArray, NDArray]:
    centres = np.arange(steps) + 0.5
    marks = np.concatenate([[-99], positions / STEP, [steps + 99]])
    offset = marks[np.searchsorted((marks[1:] + marks[:-1]) / 2, centres)] - centres
    return np.clip(2.5 - 2 * np.abs(offset), 0, 1), offset.clip(-2, 2)


def _span(length: int, rng: Generator) -> slice:
    return span_within(length, 0.04 * length, 2 * length, rng)


def _changing_gain(shape: tuple[int, ...], rng: Generator) -> NDArray[np.float32]:
    """A change of posture or a loose electrode shrinks a lead for a while."""
    gain = np.ones(shape, np.float32)
    for lead in gain:
        if rng.random() < 0.2:
            lead[_span(len(lead), rng)] = log_uniform(rng, 0.2, 2)
    return gain


def _insert_pause(
    signal: NDArray[np.float32], positions: NDArray[np.float64], classes: NDArray, rng: Generator
) -> NDArray[np.float64]:
    first = int(rng.integers(max(len(positions) - 12, 1)))
    stop = first + int(rng.integers(2, 10))
    if stop >= len(positions) or classes[first] != N:
        return positions
    # The first beat's P wave stays, and so does that of the beat which ends the pause.
    start, end = int(positions[first]) - samples_in(110), int(positions[stop]) - samples_in(220)
    signal[:, max(start, 0) : end] *= 0
    return np.delete(positions, slice(first, stop))


def _noise(source: ExcerptSource, length: int) -> NDArray[np.float32]:
    rng = source.rng
    noise = source.draw_noise(length) * log_uniform(rng, 0.003, 0.04)
    if rng.random() < 0.5:
        span = _span(length, rng)
        noise[span] += source.draw_noise(length)[span] * log_uniform(rng, 0.05, 0.45)
    if rng.random() < 0.15:
        noise += 2 * source.noise.jumps(length, per_s=0.2)
    if rng.random() < 0.05:  # hum that a low sampling rate folded into the pass band
        hum = np.sin(2 * np.pi * rng.uniform(28, 42) / FS_HZ * np.arange(length))
        noise += hum * log_uniform(rng, 0.02, 0.3)
    return noise
