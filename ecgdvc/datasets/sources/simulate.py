"""Made-up patients, for demos, tests and machines with no data.

Each wave is a Gaussian, after McSharry et al. (2003), with a height of its own in each lead.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError

LEADS = ("MLII", "V1")
_BEFORE_S, _AFTER_S = 0.3, 0.6  # a beat's reach around its QRS

# A row per wave: centre (s after the QRS), width (s), and height (mV) in each lead.
_SINUS_P = [(-0.165, 0.021, 0.13, 0.05), (-0.135, 0.016, 0.04, -0.05)]
_ECTOPIC_P = [(-0.125, 0.018, -0.09, 0.08)]
_NARROW_QRS = [(-0.024, 0.007, -0.12, 0.16), (0, 0.010, 1.25, -0.3), (0.024, 0.010, -0.28, -0.7)]
_UPRIGHT_T = [(0.21, 0.058, 0.12, 0.07), (0.265, 0.036, 0.2, 0.06)]
_VENTRICULAR = (
    [(-0.035, 0.02, 0.3, -0.15), (0, 0.022, 1.45, -1), (0.04, 0.02, 0.45, -0.5)]
    + [(0.16, 0.06, -0.3, 0.22), (0.27, 0.055, -0.5, 0.35)],
    [(-0.05, 0.015, 0.2, 0.1), (0, 0.024, -1.4, 1.1), (0.045, 0.02, -0.45, 0.4)]
    + [(0.17, 0.06, 0.3, -0.2), (0.27, 0.055, 0.55, -0.35)],
)
_PACED = [(-0.06, 0.003, 1, 0.7), (-0.025, 0.018, 0.45, 0.1), (0.01, 0.03, -1.3, -1)]
_PACED += [(0.07, 0.025, -0.6, -0.55), (0.2, 0.07, 0.25, 0.2), (0.32, 0.06, 0.6, 0.45)]

# What interrupts the sinus rhythm, and how often: single beats, couplets, runs and bigeminy.
_EVENTS = {"A": 7, "V": 6, "F": 3, "VV": 1, "AAAA": 0.5, "VNVNV": 0.7, "VVVV": 0.3}


@dataclass(frozen=True)
class _Patient:
    rr_s: float
    waves: dict[str, NDArray[np.float64]]  # by beat symbol


def simulate(
    seed: int = 0, duration_s: float = 60, fs_hz: float = 360, paced: bool = False
) -> tuple[Recording, Annotations]:
    """Two leads of the patient that `seed` stands for, and the true beats."""
    if not (seed >= 0 and 2 <= duration_s < np.inf and 50 <= fs_hz < np.inf):
        raise EcgdvcError("simulating needs a seed of 0 or more, at least 2 s and at least 50 Hz")
    body, rhythm, noise = np.random.default_rng(seed).spawn(3)
    patient = _patient(body)
    times_s, symbols = _beats(rhythm, patient.rr_s, duration_s, paced)
    signal = _background(noise, round(duration_s * fs_hz), fs_hz)
    for time_s, symbol in zip(times_s, symbols, strict=True):
        first = max(round((time_s - _BEFORE_S) * fs_hz), 0)
        stop = min(round((time_s + _AFTER_S) * fs_hz), len(signal))
        waves = patient.waves[symbol]
        lag_s = np.arange(first, stop)[:, None] / fs_hz - time_s
        breathing = 1 + 0.05 * np.sin(2 * np.pi * time_s / 4.3)
        heights = waves[:, 2:] * breathing * noise.normal(1, 0.025, (len(waves), 1))
        signal[first:stop] += np.exp(-0.5 * ((lag_s - waves[:, 0]) / waves[:, 1]) ** 2) @ heights
    samples = np.rint(np.array(times_s) * fs_hz).astype(np.int64)
    recording = Recording(signal, float(fs_hz), LEADS, "mV", f"simulated{seed}", "simulated")
    return recording, Annotations(samples, np.array(symbols), np.zeros_like(samples), fs_hz)


def simulate_noise(seed: int, duration_s: float, fs_hz: float = 360) -> Recording:
    """Two leads with no heart in them: wander, electrode motion and muscle, mixed by `seed`."""
    rng = np.random.default_rng(seed)
    count = round(duration_s * fs_hz)
    bands_hz = ((0.05, 0.7), (1, 8), (15, 100))
    signal = np.sum([rng.uniform(0.05, 0.4) * _band(rng, count, fs_hz, *b) for b in bands_hz], 0)
    return Recording(signal, fs_hz, ("noise1", "noise2"), "mV", f"noise{seed}", "simulated")


def _patient(rng: np.random.Generator) -> _Patient:
    rr_s = 60 / rng.uniform(58, 88)
    gain = rng.uniform(0.75, 1.25, 2)

    def own(rows: list, stretch: float) -> NDArray[np.float64]:
        waves = np.array(rows, np.float64)
        waves[:, :2] *= stretch
        waves[:, 2:] *= gain * rng.uniform(0.7, 1.3, (len(waves), 2))
        return waves

    sinus_p, ectopic_p = (own(rows, rng.uniform(0.9, 1.15)) for rows in (_SINUS_P, _ECTOPIC_P))
    qrs = own(_NARROW_QRS, rng.uniform(0.85, 1.2))
    conducted = np.vstack([qrs, own(_UPRIGHT_T, np.sqrt(rr_s / 0.85))])  # Bazett's QT
    focus = rng.integers(len(_VENTRICULAR))
    ventricular = own(_VENTRICULAR[focus], rng.uniform(0.9, 1.15))
    # The ventricles fire just as the sinus beat arrives: a short PR and a blend of both shapes.
    fusion = [sinus_p + (0.02, 0, 0, 0), conducted * (1, 1, 0.6, 0.6)]
    fusion.append(ventricular * (0.85, 0.85, 0.4, 0.4))
    waves = {
        "N": np.vstack([sinus_p, conducted]),
        "A": np.vstack([ectopic_p, conducted]),
        "V": ventricular,
        "F": np.vstack(fusion),
        "/": own(_PACED, rng.uniform(0.9, 1.1)),
    }
    return _Patient(rr_s, waves)


def _symbols(rng: np.random.Generator, count: int, paced: bool) -> str:
    """A sequence of beats that shows each ectopic class early, however short it is."""
    shares = np.array(list(_EVENTS.values())) * rng.uniform(0.6, 1.4, len(_EVENTS))
    opening = list(rng.permutation(["A", "V", "F"]))
    sequence = ""
    while len(sequence) < count:
        if paced:
            sequence += "/" * rng.integers(15, 50) + "V"
        else:
            event = opening.pop() if opening else rng.choice(list(_EVENTS), p=shares / shares.sum())
            sequence += "N" * rng.integers(5, 9 if opening else 16) + event
    return sequence


def _beats(
    rng: np.random.Generator, rr_s: float, duration_s: float, paced: bool
) -> tuple[list[float], list[str]]:
    coupling = {"A": rng.uniform(0.6, 0.7), "V": rng.uniform(0.58, 0.68), "F": 0.95}
    phases = rng.uniform(0, 2 * np.pi, 3)
    swing = np.array([0.02, 0.015, 0.04]) * (not paced)  # breathing, baroreflex and slow drift
    times_s: list[float] = []
    symbols: list[str] = []
    time_s, since_sinus, previous = 0.5 - rr_s, 0.0, "N"
    for symbol in _symbols(rng, int(2 * duration_s / rr_s) + 2, paced):
        cycle_s = rr_s * float(
            1 + swing @ np.sin(2 * np.pi * time_s / np.array([4.3, 11, 170]) + phases)
        )
        if symbol in coupling:
            cycles = coupling[symbol] * rng.normal(1, 0.02)
        elif symbol == "/":
            cycles = 1.0
        elif previous == "A":  # an atrial beat resets the sinus node
            cycles = rng.normal(1.12, 0.02)
        elif previous == "V":  # a ventricular one does not, so the pause compensates
            cycles = np.ceil(since_sinus + 0.9) - since_sinus
        else:
            cycles = rng.normal(1, 0.008)
        since_sinus = since_sinus + cycles if symbol == "V" else 0.0
        time_s += cycles * cycle_s
        if time_s > duration_s - 0.1:
            break
        times_s.append(time_s)
        symbols.append(symbol)
        previous = symbol
    return times_s, symbols


def _background(rng: np.random.Generator, count: int, fs_hz: float) -> NDArray[np.float32]:
    signal = rng.uniform(0.03, 0.08) * _band(rng, count, fs_hz, 0.05, 0.5)
    signal += 0.006 * _band(rng, count, fs_hz, 1, 10)
    signal += rng.uniform(0.006, 0.014) * _band(rng, count, fs_hz, 10, 100)
    mains_hz = rng.choice([50, 60])
    if mains_hz < fs_hz / 2:
        signal += 0.006 * np.sin(2 * np.pi * mains_hz / fs_hz * np.arange(count))[:, None]
    return signal


def _band(
    rng: np.random.Generator, count: int, fs_hz: float, low_hz: float, high_hz: float
) -> NDArray[np.float32]:
    """Two columns of noise between two frequencies, with unit variance."""
    from scipy import fft

    length = fft.next_fast_len(count, real=True)
    frequencies = fft.rfftfreq(length, 1 / fs_hz)
    spectrum = fft.rfft(rng.standard_normal((length, 2), np.float32), axis=0)
    spectrum[(frequencies < low_hz) | (frequencies > max(high_hz, frequencies[1]))] = 0
    noise = fft.irfft(spectrum, length, axis=0)[:count]
    return noise / noise.std()
