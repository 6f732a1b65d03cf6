"""Sequences of beats, for the rhythms of which the databases have too few patients."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import F, N, Q, S, V
from ecgdvc.datasets.composition.augmentation.draws import log_uniform

NO_P, SINUS_P, ECTOPIC_P, ATRIAL_WAVES = range(4)


@dataclass(eq=False)
class Rhythm:
    """A sequence of beats, with a value per beat in each array."""

    rr_s: NDArray[np.float64]  # before each beat
    classes: NDArray[np.int64]
    p_waves: NDArray[np.int64]
    wide_share: NDArray[np.float64]  # 0 is the patient's normal QRS, 1 a ventricular one
    lone_p: NDArray[np.float64]  # where in the interval a P wave is not conducted: 0 to 1, or NaN
    atrial_waves_hz: float = 0.0  # of the fibrillation or flutter around beats with ATRIAL_WAVES
    spikes: bool = False
    conducted: bool = False  # wide beats begin as normal ones do, and widen late

    @classmethod
    def normal(cls, rr_s: NDArray[np.float64], p_wave: int = SINUS_P) -> "Rhythm":
        """Normal beats at the intervals `rr_s`."""
        count = len(rr_s)
        return cls(
            rr_s, np.full(count, N), np.full(count, p_wave), np.zeros(count), np.full(count, np.nan)
        )

    def make_ventricular(self, beats: NDArray[np.bool_] | int) -> None:
        """Turn `beats` into V beats, which are wide and have no P wave."""
        self.classes[beats], self.p_waves[beats], self.wide_share[beats] = V, NO_P, 1.0


def _sinus_rr(
    rng: Generator, count: int, base_s: float, swing: float = 0.04
) -> NDArray[np.float64]:
    """Breathing, slow drift and jitter around `base_s`."""
    beat = np.arange(count)
    breath = np.sin(2 * np.pi * np.cumsum(rng.normal(1, 0.2, count)) / rng.uniform(3, 9))
    drift = np.sin(2 * np.pi * (beat / rng.uniform(20, 300) + rng.random()))
    jitter = rng.normal(0, rng.uniform(0.003, 0.018), count)
    swing *= rng.uniform(0.1, 1) * min(base_s, 1.0)
    return base_s * np.exp(swing * breath + rng.uniform(0, 0.09) * drift + jitter)


def _spells(rng: Generator, count: int, enter: float, stay: float) -> NDArray[np.bool_]:
    """A Markov chain, which gives single beats, bigeminy and runs at any burden.

    `enter` is the chance that a spell begins at a beat, and `stay` that it goes on.
    """
    state = np.zeros(count, bool)
    for beat, draw in enumerate(rng.random(count - 1)):
        state[beat + 1] = draw < (stay if state[beat] else enter)
    return state


def _after(beats: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The first beat after each spell of `beats`."""
    return np.roll(beats, 1) & ~beats


def supraventricular(rng: Generator, count: int) -> Rhythm:
    """Early atrial beats, alone or in runs, amid sinus rhythm."""
    base_s = log_uniform(rng, 0.55, 1.35)
    rhythm = Rhythm.normal(_sinus_rr(rng, count, base_s))
    singles, short_runs, long_runs = 0, rng.uniform(0, 0.6), rng.uniform(0.6, 0.97)
    stay = rng.choice([singles, short_runs, long_runs])
    enter = log_uniform(rng, 0.02, 0.3 if stay == long_runs else 0.9)
    early = _spells(rng, count, enter, stay)
    latest = 0.86 if stay == singles else 0.76  # a slower run is a wandering pacemaker, and normal
    coupling = rng.uniform(0.48, latest) * rng.normal(1, log_uniform(rng, 0.01, 0.16), count)
    rhythm.rr_s[early] *= np.minimum(coupling, latest + 0.02)[early]
    return_cycle = rng.uniform(0.98, 1.3) * rng.normal(1, 0.03, count)  # the sinus node is reset
    rhythm.rr_s[_after(early)] *= return_cycle[_after(early)]
    rhythm.classes[early], rhythm.p_waves[early] = S, ECTOPIC_P
    return rhythm


def slow_sinus_with_atrial_runs(rng: Generator, count: int) -> Rhythm:
    """A sinus node so slow that an atrial focus makes most beats, often at an ordinary rate."""
    run_s = rng.uniform(0.5, 0.85)
    # Longer than two beats of the run, or it would be a block.
    slow_s = run_s * rng.uniform(2.25, 3.4) * np.exp(rng.normal(0, rng.uniform(0.03, 0.2), count))
    rhythm = Rhythm.normal(slow_s, NO_P if rng.random() < 0.25 else SINUS_P)
    early = _spells(rng, count, rng.uniform(0.4, 1), rng.uniform(0.3, 0.9))
    coupling_s = run_s * rng.normal(1, rng.uniform(0.01, 0.06), count)
    rhythm.rr_s[early] = coupling_s[early]
    rhythm.classes[early], rhythm.p_waves[early] = S, ECTOPIC_P
    return rhythm


def ventricular(rng: Generator, count: int) -> Rhythm:
    """Early ventricular beats, alone or in runs, amid sinus rhythm."""
    base_s = log_uniform(rng, 0.5, 1.3)
    rhythm = Rhythm.normal(_sinus_rr(rng, count, base_s))
    singles, short_runs, long_runs = 0, rng.uniform(0, 0.5), rng.uniform(0.5, 0.92)
    stay = rng.choice([singles, singles, short_runs, long_runs])
    enter = log_uniform(rng, 0.02, 0.1 if stay == long_runs else 0.9)
    early = _spells(rng, count, enter, stay)
    coupling = rng.uniform(0.5, 0.88) * rng.normal(1, rng.uniform(0.01, 0.08), count)
    rhythm.rr_s[early] *= coupling[early]
    interpolated = base_s > 0.8 and stay == singles and rng.random() < 0.4
    # The sinus node keeps its time: its next beat is either lost, or only a little delayed.
    pause = np.maximum(1.08 - coupling, 0.45) if interpolated else 2 - coupling
    rhythm.rr_s[_after(early)] *= np.roll(pause, 1)[_after(early)]
    rhythm.make_ventricular(early)
    return rhythm


def ventricular_escape(rng: Generator, count: int) -> Rhythm:
    """Nothing reaches the ventricles, so they beat by themselves: once, or for minutes."""
    base_s = log_uniform(rng, 0.55, 1.1)
    rhythm = Rhythm.normal(_sinus_rr(rng, count, base_s))
    stay = rng.choice([0, 0.5, 0.92, 0.985])
    escaped = _spells(rng, count, log_uniform(rng, 0.01, 0.04 if stay > 0.9 else 0.12), stay)
    rhythm.rr_s[escaped] = base_s * rng.uniform(1.1, 1.9) * rng.normal(1, 0.02, escaped.sum())
    rhythm.make_ventricular(escaped)
    if rng.random() < 0.5:  # the atria go on, at their own pace
        rhythm.lone_p[escaped] = rng.random(escaped.sum())
    return rhythm


def fusion(rng: Generator, count: int) -> Rhythm:
    """A ventricular focus that fires just as the sinus beat is due: the earlier, the wider."""
    rhythm = Rhythm.normal(_sinus_rr(rng, count, log_uniform(rng, 0.5, 1.1), 0.02))
    fired = _spells(rng, count, log_uniform(rng, 0.05, 0.6), rng.choice([0, 0, 0.3]))
    pure = fired & (rng.random(count) < rng.uniform(0, 0.45))
    share = np.where(pure, 1, rng.uniform(0.2, 0.7, count)) * fired
    advance_s = share * rng.uniform(0, 0.05) + pure * rng.uniform(0.01, 0.07, count)
    rhythm.rr_s += np.roll(advance_s, 1) - advance_s
    rhythm.wide_share = share
    rhythm.classes[fired] = F
    rhythm.classes[pure] = V
    if rng.random() < 0.5:  # the same focus also fires early, often just after a fusion
        odds = np.where(_after(fired), rng.uniform(0, 0.9), rng.uniform(0, 0.15))
        early = ~fired & (rng.random(count) < odds)
        coupling = rng.uniform(0.65, 0.9)
        rhythm.rr_s[early] *= coupling
        rhythm.rr_s[_after(early)] *= 2 - coupling
        rhythm.make_ventricular(early)
    return rhythm


def steady(rng: Generator, count: int) -> Rhythm:
    """Any rate from 33 to 190 a minute, sometimes with a gradual rise and fall."""
    rr_s = _sinus_rr(rng, count, 60 / log_uniform(rng, 33, 190))
    if rng.random() < 0.4:
        peak_beat, width_beats = rng.uniform(0, count), rng.uniform(6, 50)
        surge = np.exp(-(((np.arange(count) - peak_beat) / width_beats) ** 2))
        rr_s *= 1 - rng.uniform(0.1, 0.4) * surge
    return Rhythm.normal(rr_s, NO_P if rng.random() < 0.1 else SINUS_P)


def exertion(rng: Generator, count: int) -> Rhythm:
    """Someone stands up or climbs stairs: the rate rises over a few beats, and later falls."""
    rr_s, beat = _sinus_rr(rng, count, rng.uniform(0.65, 1.25), 0.12), np.arange(count)
    fastest_s = rng.uniform(0.33, 0.75 * rr_s.mean())
    onset, rise = rng.uniform(0, count), log_uniform(rng, 5, 40) * np.log(rr_s.mean() / fastest_s)
    offset, fall = onset + 2 * rise + log_uniform(rng, 3, 100), log_uniform(rng, 2, 30)
    effort = np.clip((beat - onset) / (2 * rise), 0, 1) * np.exp(-(beat - offset).clip(0) / fall)
    return Rhythm.normal(rr_s * (fastest_s / rr_s) ** effort * rng.normal(1, 0.008, count))


def sinus_arrhythmia(rng: Generator, count: int) -> Rhythm:
    """Sinus rhythm whose rate swings widely with the breath."""
    return Rhythm.normal(_sinus_rr(rng, count, rng.uniform(0.7, 1.4), 0.22))


def wandering_pacemaker(rng: Generator, count: int) -> Rhythm:
    """The P wave changes its shape, and the rate hardly changes with it."""
    rhythm = Rhythm.normal(_sinus_rr(rng, count, rng.uniform(0.65, 1.2), 0.1))
    moved = _spells(rng, count, log_uniform(rng, 0.03, 0.5), rng.uniform(0.5, 0.95))
    rhythm.rr_s[moved] *= rng.uniform(0.87, 1.25)
    rhythm.rr_s *= rng.normal(1, rng.uniform(0, 0.05), count)
    rhythm.p_waves[moved] = ECTOPIC_P if rng.random() < 0.8 else NO_P
    return rhythm


def block(rng: Generator, count: int) -> Rhythm:
    """Dropped beats and 2:1 block, or sinus pauses that may end in an escape beat."""
    rhythm = Rhythm.normal(_sinus_rr(rng, count, rng.uniform(0.55, 1.05), 0.07))
    if rng.random() < 0.7:
        late = _spells(rng, count, log_uniform(rng, 0.03, 0.7), rng.choice([0, 0.5, 0.95]))
        rhythm.rr_s[late] *= rng.uniform(1.6, 2.05) * rng.normal(1, 0.03, count)[late]
        rhythm.lone_p[late] = rng.uniform(0.4, 0.55)
    else:
        late = _spells(rng, count, log_uniform(rng, 0.01, 0.07), rng.choice([0, 0.6]))
        rhythm.rr_s[late] *= rng.uniform(1.3, 2.6) * rng.normal(1, 0.05, count)[late]
        rhythm.p_waves[late] = rng.choice([NO_P, SINUS_P])
    return rhythm


def fibrillation(rng: Generator, count: int) -> Rhythm:
    """Atrial fibrillation, or flutter with a varying block; some with ventricular beats."""
    if rng.random() < 0.72:
        # The AV node sets a shortest interval, and the wait beyond it has a long tail.
        shape = rng.uniform(1, 6)
        wait = rng.gamma(shape, 1 / shape, count) * rng.uniform(0.2, 0.55)
        rr_s = _sinus_rr(rng, count, log_uniform(rng, 0.42, 1.1)) * (1 - wait.mean() + wait)
        concealed = rng.random(count) < rng.choice([0, 0, 0.03])
        rr_s[concealed] *= 2
        rhythm = Rhythm.normal(rr_s, ATRIAL_WAVES)
        rhythm.atrial_waves_hz = rng.uniform(5.5, 8)
    else:
        waves_hz = rng.uniform(4, 5.5)
        waves_per_beat = rng.choice([2, 3, 4, 5], count, p=rng.dirichlet([1.5, 0.6, 0.7, 0.15]))
        rhythm = Rhythm.normal(waves_per_beat / waves_hz * rng.normal(1, 0.05, count), ATRIAL_WAVES)
        rhythm.atrial_waves_hz = waves_hz
    if rng.random() < 0.4:
        early = rng.random(count) < rng.uniform(0.02, 0.2)
        rhythm.rr_s[early] = rng.uniform(0.4, 0.65) * rng.normal(1, 0.06, count)[early]
        rhythm.classes[early], rhythm.wide_share[early] = V, 1.0
    return rhythm


def paroxysms(rng: Generator, count: int) -> Rhythm:
    """Spells of fibrillation or flutter, whose beats are N, amid a rhythm that may have S beats."""
    between = [supraventricular, supraventricular, block, block, sinus_arrhythmia]
    rhythm, spell = between[rng.integers(len(between))](rng, count), fibrillation(rng, count)
    during = _spells(rng, count, log_uniform(rng, 0.01, 0.08), 1 - log_uniform(rng, 0.01, 0.1))
    for name in ("rr_s", "classes", "p_waves", "wide_share", "lone_p"):
        getattr(rhythm, name)[during] = getattr(spell, name)[during]
    rhythm.atrial_waves_hz = spell.atrial_waves_hz
    return rhythm


def paced(rng: Generator, count: int) -> Rhythm:
    """A ventricular pacemaker, at times overtaken by the patient's own beats."""
    period_s = 60 / rng.uniform(50, 100)
    rhythm = Rhythm.normal(period_s * rng.normal(1, rng.uniform(0.002, 0.015), count), NO_P)
    rhythm.classes[:], rhythm.wide_share[:], rhythm.spikes = Q, 1.0, True
    if rng.random() < 0.5:
        rhythm.lone_p = np.cumsum(np.full(count, rng.uniform(0.6, 1.3))) % 1
    if rng.random() < 0.55:
        fused = _spells(rng, count, rng.uniform(0.02, 0.4), rng.uniform(0.3, 0.92))
        own = fused & (rng.random(count) < rng.uniform(0, 0.4))
        rhythm.wide_share[fused] = rng.uniform(0, 0.7, count)[fused]
        rhythm.p_waves[fused] = SINUS_P
        rhythm.classes[own], rhythm.wide_share[own] = N, 0.0
        rhythm.rr_s[own] *= rng.uniform(0.85, 0.97, count)[own]
    if rng.random() < 0.5:
        early = _spells(rng, count, log_uniform(rng, 0.02, 0.25), rng.choice([0, 0, 0.3]))
        coupling = rng.uniform(0.5, 0.9) * rng.normal(1, rng.uniform(0.01, 0.06), count)
        rhythm.rr_s[early] = period_s * np.minimum(coupling, 0.94)[early]
        rhythm.make_ventricular(early)
    return rhythm


def bundle_branch_block(rng: Generator, count: int) -> Rhythm:
    """Wide beats that are normal, because the atria lead them. It may come and go with the rate."""
    rhythm = Rhythm.normal(_sinus_rr(rng, count, log_uniform(rng, 0.5, 1.2)))
    blocked = np.ones(count, bool)
    if rng.random() < 0.7:
        blocked = _spells(rng, count, rng.uniform(0.02, 0.1), rng.uniform(0.94, 0.985))
        slowing = log_uniform(rng, 1, 1.2) if rng.random() < 0.8 else 2
        rhythm.rr_s[~blocked] *= slowing
    rhythm.wide_share[blocked] = rng.uniform(0.6, 1)
    rhythm.conducted = True
    return rhythm


RHYTHM_SHARES: dict[Callable[[Generator, int], Rhythm], float] = {
    supraventricular: 0.12,
    slow_sinus_with_atrial_runs: 0.06,
    ventricular: 0.07,
    ventricular_escape: 0.06,
    fusion: 0.13,
    steady: 0.04,
    exertion: 0.09,
    sinus_arrhythmia: 0.03,
    wandering_pacemaker: 0.07,
    block: 0.10,
    fibrillation: 0.08,
    paroxysms: 0.18,
    paced: 0.05,
    bundle_branch_block: 0.07,
}
