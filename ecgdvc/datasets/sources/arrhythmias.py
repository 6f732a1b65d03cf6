"""One episode of each simulated arrhythmia. Times count from the episode's start."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgdvc.datasets.sources.patient import Beat, Patient

Values = NDArray[np.float64]
_EDGE_S = 0.1  # no QRS peaks nearer than this to either end of its episode
_AV_REFRACTORY_S = 0.3  # the shortest RR interval that the AV node lets through in AF


class Activity(NamedTuple):
    """The beats of an episode, and any waves that run on regardless of them."""

    beats: list[Beat]
    undulation: Callable[[Values], Values] | None = None  # from seconds to mV in each lead
    p_waves_due_s: Sequence[float] = ()  # sinus P waves, each by when its QRS would usually peak


def _atrial_fibrillation(rng: np.random.Generator, patient: Patient, duration_s: float) -> Activity:
    """Independent, right-skewed RR intervals, and f waves that are largest in V1."""
    mean_rr_s = 60 / rng.uniform(70, 130)
    most_beats = int(duration_s / _AV_REFRACTORY_S)
    wait_s = (mean_rr_s - _AV_REFRACTORY_S) * rng.gamma(shape=4, scale=1 / 4, size=most_beats)
    waves = patient.narrow_beat(mean_rr_s)
    beats = [Beat(time_s, "N", waves) for time_s in _times(_AV_REFRACTORY_S + wait_s, duration_s)]
    f_wave_hz, heights_mv = rng.uniform(5.5, 8), rng.uniform(0.03, 0.08) * np.array([0.7, 1])
    return Activity(beats, lambda times_s: heights_mv * _fibrillation(rng, times_s, f_wave_hz))


def _atrial_flutter(rng: np.random.Generator, patient: Patient, duration_s: float) -> Activity:
    """A saw-tooth near 300 a minute, conducted 2:1, 4:1 or with a varying block."""
    cycle_s = 60 / rng.uniform(260, 320)
    blocks = [[2], [4], [2, 3, 4]][rng.integers(3)]
    rr_s = cycle_s * rng.choice(blocks, int(duration_s / cycle_s))
    waves = patient.narrow_beat(cycle_s * float(np.mean(blocks)))
    heights_mv = rng.uniform(0.08, 0.14) * np.array([1, -0.6])

    def saw_tooth(times_s: Values) -> Values:
        phase = 2 * np.pi * times_s[:, None] / cycle_s
        return heights_mv * (np.sin(phase) + np.sin(2 * phase) / 3 + np.sin(3 * phase) / 9)

    return Activity([Beat(time_s, "N", waves) for time_s in _times(rr_s, duration_s)], saw_tooth)


def _svt(rng: np.random.Generator, patient: Patient, duration_s: float) -> Activity:
    """Re-entry: narrow and regular from its first beat, with the P wave lost in the QRS."""
    rr_s = 60 / rng.uniform(152, 208)
    waves = patient.narrow_beat(rr_s)
    return Activity([Beat(time_s, "A", waves) for time_s in _regular(rng, rr_s, duration_s)])


def _vt(rng: np.random.Generator, patient: Patient, duration_s: float) -> Activity:
    return _ventricular(rng, patient, duration_s, rate_bpm=rng.uniform(142, 218))


def _idioventricular(rng: np.random.Generator, patient: Patient, duration_s: float) -> Activity:
    return _ventricular(rng, patient, duration_s, rate_bpm=rng.uniform(35, 80))


def _ventricular(
    rng: np.random.Generator, patient: Patient, duration_s: float, rate_bpm: float
) -> Activity:
    """Wide, regular beats from the patient's one focus."""
    rr_s = 60 / rate_bpm
    waves = patient.wide_beat(rr_s)
    return Activity([Beat(time_s, "V", waves) for time_s in _regular(rng, rr_s, duration_s)])


def _vf(rng: np.random.Generator, patient: Patient, duration_s: float) -> Activity:
    """No beats, and coarse or fine waves of 4 to 7 Hz."""
    centre_hz, heights_mv = rng.uniform(4.6, 6.2), rng.uniform(0.25, 0.7) * rng.uniform(0.7, 1, 2)
    return Activity([], lambda times_s: heights_mv * _fibrillation(rng, times_s, centre_hz))


def _asystole(rng: np.random.Generator, patient: Patient, duration_s: float) -> Activity:
    """Nothing from the heart, which leaves the wander and noise of a live lead."""
    return Activity([])


ARRHYTHMIAS: dict[str, Callable[[np.random.Generator, Patient, float], Activity]] = {
    "af": _atrial_fibrillation,
    "flutter": _atrial_flutter,
    "svt": _svt,
    "vt": _vt,
    "idioventricular": _idioventricular,
    "vf": _vf,
    "asystole": _asystole,
}


def _regular(rng: np.random.Generator, rr_s: float, duration_s: float) -> list[float]:
    return _times(rr_s * rng.normal(1, 0.008, int(2 * duration_s / rr_s)), duration_s)


def _times(rr_s: Values, duration_s: float) -> list[float]:
    """The times of as many beats, `rr_s` apart, as the episode has room for."""
    times_s = _EDGE_S + np.append(0, np.cumsum(rr_s))
    return times_s[times_s <= duration_s - _EDGE_S].tolist()


def _fibrillation(rng: np.random.Generator, times_s: Values, centre_hz: float) -> Values:
    """Two leads of waves about 1 high, whose frequency, height and shape all wander."""
    frequency_hz = centre_hz * (1 + 0.12 * _wander(rng, times_s, every_s=0.4))
    shared_phase = 2 * np.pi * np.cumsum(frequency_hz * np.diff(times_s, prepend=0))
    leads = []
    for _ in range(2):
        phase = shared_phase + 0.8 * _wander(rng, times_s, every_s=0.3)
        height = np.exp(0.35 * _wander(rng, times_s, every_s=0.5))
        harmonic = 0.25 * _wander(rng, times_s, every_s=0.3) * np.sin(2 * phase + 1)
        leads.append(height * (np.sin(phase) + harmonic))
    return np.column_stack(leads)


def _wander(rng: np.random.Generator, times_s: Values, every_s: float) -> Values:
    """Lines through standard normal values, drawn `every_s` apart."""
    knots_s = np.arange(0, times_s[-1] + 2 * every_s, every_s)
    return np.interp(times_s, knots_s, rng.standard_normal(len(knots_s)))
