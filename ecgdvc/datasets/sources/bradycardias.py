"""One episode of simulated heart block or junctional rhythm. Times count from its start.

Each takes `last_beat_s`, the time of the beat before the episode, so that the sinus node keeps
its pace and an escape beat comes late.
"""

from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np

from ecgdvc.datasets.sources.arrhythmias import Activity
from ecgdvc.datasets.sources.patient import Beat, Patient

_EARLIEST_S, _END_MARGIN_S = 0.25, 0.1  # which keep each P wave and QRS inside the episode
_SINUS_JITTER, _ESCAPE_JITTER = 0.012, 0.005
_LEAST_DRIFT = 0.15  # of a P-P interval per escape beat; any less would look like conduction


def _wenckebach(
    rng: np.random.Generator, patient: Patient, duration_s: float, last_beat_s: float
) -> Activity:
    """PR lengthens by ever smaller steps, so RR shortens, until a P wave is blocked."""
    steps_s = rng.uniform(0.07, 0.11) * 0.5 ** np.arange(rng.integers(1, 5))
    delays_s = np.append(0, np.cumsum(steps_s)).tolist()
    return _second_degree_block(rng, patient, duration_s, last_beat_s, delays_s)


def _mobitz_ii(
    rng: np.random.Generator, patient: Patient, duration_s: float, last_beat_s: float
) -> Activity:
    """A constant PR, and every second, third or fourth P wave blocked."""
    delays_s = [0.0] * int(rng.integers(1, 4))
    return _second_degree_block(rng, patient, duration_s, last_beat_s, delays_s)


def _two_to_one(
    rng: np.random.Generator, patient: Patient, duration_s: float, last_beat_s: float
) -> Activity:
    return _second_degree_block(rng, patient, duration_s, last_beat_s, [0.0])


def _second_degree_block(
    rng: np.random.Generator,
    patient: Patient,
    duration_s: float,
    last_beat_s: float,
    delays_s: Sequence[float],
) -> Activity:
    """Groups of conducted beats, with `delays_s` added to their PR, each before a blocked P."""
    due_s = _ticks(rng, patient.rr_s, _SINUS_JITTER, duration_s, last_beat_s)
    waves = patient.narrow_beat(patient.rr_s * (len(delays_s) + 1) / len(delays_s))
    beats = [
        Beat(time_s + delay_s, "N", waves)
        for time_s, delay_s in zip(due_s, cycle([*delays_s, None]))
        if delay_s is not None and time_s + delay_s <= duration_s - _END_MARGIN_S
    ]
    return Activity(beats, p_waves_due_s=due_s)


def _complete_block(
    rng: np.random.Generator, patient: Patient, duration_s: float, last_beat_s: float
) -> Activity:
    """P waves march through an escape rhythm: a narrow one, or a slower, wide one."""
    is_narrow = rng.random() < 0.5
    rate_bpm = rng.uniform(38, 44) if is_narrow else rng.uniform(33, 38)
    whole, drift = divmod(60 / rate_bpm / patient.rr_s, 1)
    rr_s = patient.rr_s * (whole + min(max(drift, _LEAST_DRIFT), 1 - _LEAST_DRIFT))
    symbol, waves = ("j", patient.narrow_beat(rr_s)) if is_narrow else ("E", patient.waves["V"])
    escapes_s = _ticks(rng, rr_s, _ESCAPE_JITTER, duration_s, last_beat_s)
    return Activity(
        [Beat(time_s, symbol, waves) for time_s in escapes_s],
        p_waves_due_s=_ticks(rng, patient.rr_s, _SINUS_JITTER, duration_s, last_beat_s),
    )


def _junctional(
    rng: np.random.Generator, patient: Patient, duration_s: float, last_beat_s: float
) -> Activity:
    """The usual QRS, slower than the sinus node. The P wave is hidden in it, or follows it."""
    rr_s = 60 / rng.uniform(40, 56)
    waves = patient.narrow_beat(rr_s)
    if rng.random() < 0.5:
        waves = np.vstack([patient.retrograde_p(rng.uniform(0.07, 0.1)), waves])
    escapes_s = _ticks(rng, rr_s, _ESCAPE_JITTER, duration_s, last_beat_s)
    return Activity([Beat(time_s, "j", waves) for time_s in escapes_s])


BRADYCARDIAS: dict[str, Callable[[np.random.Generator, Patient, float, float], Activity]] = {
    "junctional": _junctional,
    "av_block": _two_to_one,
    "wenckebach": _wenckebach,
    "second_degree": _mobitz_ii,
    "complete": _complete_block,
}


def _ticks(
    rng: np.random.Generator, cycle_s: float, jitter: float, duration_s: float, last_beat_s: float
) -> list[float]:
    """When a pacemaker of the heart fires, from one cycle after the last beat."""
    cycles_s = cycle_s * rng.normal(1, jitter, int(2 * duration_s / cycle_s))
    times_s = max(last_beat_s + cycle_s, _EARLIEST_S) + np.append(0, np.cumsum(cycles_s))
    return times_s[times_s <= duration_s - _END_MARGIN_S].tolist()
