"""Signals that no heart makes: calibration pulses, hum, tones, interference and saturation."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.datasets.composition.augmentation.draws import log_uniform
from ecgdvc.signal.conditioning import condition
from ecgdvc.signal.resample import FS_HZ

Wave = NDArray[np.float64]

_INPUT_HZ = 2 * FS_HZ


def instrument_signal(length: int, rng: Generator) -> NDArray[np.float32]:
    """One such signal as `condition` leaves it, of about the height of noise of deviation 1."""
    time_s = np.arange(2 * length) / _INPUT_HZ
    makers = (_pulses, _pulses, _pulses, _hum, _tone, _interference, _saturation)
    wave = makers[rng.integers(len(makers))](time_s, rng)
    if rng.random() < 0.7:  # otherwise a plateau is exactly flat
        wave = wave + rng.standard_normal(len(wave)) * log_uniform(rng, 0.0005, 0.03)
    lead = condition(wave[:, None], _INPUT_HZ).signal[0, :length]
    return 2.5 * lead / (np.abs(lead).max() + 1e-9)


def _pulses(time_s: Wave, rng: Generator) -> Wave:
    """Rectangles, which a recorder's high-pass filter may make droop. Some come singly."""
    period_s = log_uniform(rng, 0.2, 2) if rng.random() < 0.8 else rng.uniform(3, 12)
    width_s = min(rng.choice([period_s, rng.uniform(0.08, 0.4)]), period_s / 2, 1)
    since_s = (time_s + rng.uniform(0, period_s)) % period_s
    droop_s = rng.choice([np.inf, log_uniform(rng, 0.25, 3)])
    fall = (since_s >= width_s) * np.exp(-np.maximum(since_s - width_s, 0) / droop_s)
    return np.exp(-since_s / droop_s) - fall


def _hum(time_s: Wave, rng: Generator) -> Wave:
    """Mains, or its image where a low sampling rate has folded it."""
    rate_hz = rng.choice([50, 60, rng.uniform(15, 45)]) + rng.normal(0, 0.1)
    wave = np.sin(2 * np.pi * rate_hz * time_s)
    return np.clip(wave * log_uniform(rng, 0.5, 5), -1, 1)


def _tone(time_s: Wave, rng: Generator) -> Wave:
    """A test generator's sine or triangle, but at no rate that ventricular flutter has."""
    rate_hz = log_uniform(rng, 0.3, 2.2) if rng.random() < 0.5 else log_uniform(rng, 8, 30)
    phase = 2 * np.pi * rate_hz * time_s
    return np.sin(phase) if rng.random() < 0.7 else np.arcsin(np.sin(phase))


def _interference(time_s: Wave, rng: Generator) -> Wave:
    """A burst that repeats faster than a heart can, from a stimulator or a scanner."""
    since_s = time_s % (1 / log_uniform(rng, 6.5, 25))
    ringing = np.cos(2 * np.pi * rng.uniform(5, 60) * since_s + rng.uniform(0, 6))
    return ringing * np.exp(-since_s / log_uniform(rng, 0.008, 0.1))


def _saturation(time_s: Wave, rng: Generator) -> Wave:
    """Each movement drives the amplifier to its rail, from which it drifts back."""
    wave, recovery_s = np.zeros(len(time_s)), log_uniform(rng, 0.2, 3)
    count = 1 + rng.poisson(time_s[-1] * log_uniform(rng, 0.1, 1.5))
    for move_s in rng.uniform(-1, time_s[-1], count):
        after_s = np.maximum(time_s - move_s, 0)
        rise = 1 - np.exp(-after_s / log_uniform(rng, 0.005, 0.2))
        wave += rng.normal(0, 3) * rise * np.exp(-after_s / recovery_s)
    return wave.clip(-1, 1)
