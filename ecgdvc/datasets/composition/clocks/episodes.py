"""Each function carries a heart through one rhythm, until about the time `end_s`."""

import numpy as np
from numpy.random import Generator

from ecgdvc.core.labels import F, N, Q, S, V
from ecgdvc.datasets.composition.augmentation.atrial_waves import FASTEST_FLUTTER_HZ
from ecgdvc.datasets.composition.augmentation.draws import log_uniform
from ecgdvc.datasets.composition.clocks.heart import Heart, P, Qrs
from ecgdvc.datasets.composition.excerpts import rhythms
from ecgdvc.datasets.composition.stretches.stretch import one_of

_SHORT_RUN_S = 8  # its onset or its end is then always in the network's sight
# Of a second-degree block: the most P waves that pass in a row, and the most that are lost.
_RATIOS = [(1, 1), (1, 1), (1, 1), (1, 1), (2, 1), (4, 1), (7, 1), (1, 2), (2, 3)]


def follow(heart: Heart, end_s: float, rhythm: rhythms.Rhythm) -> None:
    """Along beats that were drawn one by one, or that a patient really had."""
    rng, usual_s = heart.rng, float(np.median(rhythm.rr_s))
    heart.delay_s = min(heart.delay_s, 0.06 + 0.3 * float(np.percentile(rhythm.rr_s, 20)))
    fibrillation = "flutter" if rhythm.atrial_waves_hz < FASTEST_FLUTTER_HZ else "fibrillation"
    ectopic_delay_s, aberrancy = heart.delay_s * rng.uniform(0.8, 1.3), rng.choice([0, 0, 0, 0.6])
    other_focus = rng.choice([0, 0, 0.4])
    columns = (
        rhythm.rr_s.tolist(),
        rhythm.classes.tolist(),
        rhythm.p_waves.tolist(),
        rhythm.wide_share.tolist(),
    )
    was_v = False
    for rr_s, beat_class, p_wave, wide_share in zip(*columns, strict=True):
        if heart.now_s > end_s:
            break
        time_s, shape = heart.now_s + rr_s, Qrs.USUAL
        if p_wave == rhythms.ATRIAL_WAVES:
            heart.begin(one_of(fibrillation))
            heart.atrial_waves.append((heart.now_s, time_s, rhythm.atrial_waves_hz))
        else:
            heart.begin(one_of("sinus"))
        if p_wave == rhythms.ECTOPIC_P:
            heart.fire_atria(time_s - ectopic_delay_s, P.ECTOPIC, conducted=True)
        elif p_wave == rhythms.SINUS_P or (p_wave == rhythms.NO_P and beat_class == N):
            last_s = heart.p_waves[-1][0] if heart.p_waves else time_s
            if was_v and 1.6 * usual_s < time_s - last_s < 2.6 * usual_s + heart.delay_s:
                heart.fire_atria((last_s + time_s - heart.delay_s) / 2)  # lost in the V beat
            heart.fire_atria(time_s - heart.delay_s, conducted=True)
        if beat_class == V:
            shape = Qrs.OTHER_FOCUS if rng.random() < other_focus else Qrs.VENTRICULAR
        elif beat_class == F:
            shape = Qrs.FUSION
        elif wide_share or (beat_class == S and rr_s < 0.5 and rng.random() < aberrancy):
            shape = Qrs.ABERRANT
        heart.fire_ventricles(time_s, shape, beat_class)
        was_v = beat_class == V
    heart.reset()


def sinus(heart: Heart, end_s: float) -> None:
    """At the heart's own rate, with an ectopic beat now and then."""
    rng = heart.rng
    heart.begin(one_of("sinus"))
    early = rng.choice([0, 0, 0.1, 0.3])
    while heart.now_s < end_s:
        heart.conduct()
        if rng.random() < early:
            (_early_v_beat if rng.random() < 0.6 else _early_p_wave)(heart, rng.uniform(0.55, 0.8))


def lookalikes_of_block(heart: Heart, end_s: float) -> None:
    """Early P waves that find the node asleep, and sinus pauses. No P wave is blocked on time."""
    rng = heart.rng
    heart.begin(one_of("sinus"))
    is_pause, chance = rng.random() < 0.55, rng.choice([0.15, 0.3, 0.6])
    heart.pp_s *= rng.uniform(1, 1.3)
    while heart.now_s < end_s:
        heart.conduct()
        if rng.random() > chance:
            continue
        if not is_pause:
            heart.fire_atria(
                heart.now_s - heart.delay_s + min(rng.uniform(0.3, 0.45), 0.6 * heart.pp_s),
                P.ECTOPIC,
            )
            continue
        for _ in range(rng.choice([0, 0, 1, 2])):
            _early_p_wave(heart, rng.uniform(0.55, 0.8))
        pause_s = rng.uniform(1.4 * heart.pp_s, 3.6)
        if rng.random() < 0.3:
            heart.fire_ventricles(heart.now_s + min(pause_s, 2.2))  # one junctional escape beat
            pause_s = heart.pp_s * rng.uniform(0.9, 1.4)
        heart.reset(pause_s - heart.pp_s)


def sinus_bradycardia(heart: Heart, end_s: float) -> None:
    """As slow as a block, with one P wave to each QRS."""
    heart.pp_s = 60 / heart.rng.uniform(28, 52)
    sinus(heart, end_s)


def pre_excitation(heart: Heart, end_s: float) -> None:
    """Sinus rhythm in which a bypass tract starts each QRS early."""
    heart.is_pre_excited, heart.delay_s = True, heart.rng.uniform(0.075, 0.115)
    sinus(heart, end_s)


def wenckebach(heart: Heart, end_s: float) -> None:
    """The delay grows, most at first, until a P wave is lost."""
    rng = heart.rng
    heart.begin(one_of("wenckebach"))
    heart.pp_s = _blocked_pp_s(rng)
    usual, growth_s = rng.choice([2, 2, 3, 3, 4, 5, 6, 8]), rng.uniform(0.05, 0.24)
    first_s, spread = min(heart.delay_s, 0.25), rng.choice([0, 1, 1, 2])
    while heart.now_s < end_s:
        count = max(usual + rng.integers(-spread, spread + 1), 1)
        for step in range(count):
            heart.conduct(
                first_s + min(growth_s, 0.3 * heart.pp_s) * (1 - 0.55**step) + rng.normal(0, 0.005)
            )
        heart.fire_atria(heart.next_p_s())
    heart.conduct(first_s)


def second_degree_block(heart: Heart, end_s: float) -> None:
    """Beats drop with no warning: every other one, several in a row, or one now and then."""
    rng = heart.rng
    heart.begin(one_of("second_degree"))
    heart.pp_s = _blocked_pp_s(rng)
    most_passed, most_lost = _RATIOS[rng.integers(len(_RATIOS))]
    most_lost = min(most_lost, int(3.6 / heart.pp_s) - 1)
    v_chance, is_fixed = rng.choice([0, 0, 0, 0.3]), rng.random() < 0.5
    # A P-P interval that holds a QRS is a little shorter.
    phasic_s = rng.uniform(0, 0.08) * heart.pp_s
    while True:
        for _ in range(most_lost if is_fixed else rng.integers(1, most_lost + 1)):
            heart.fire_atria(heart.next_p_s() - phasic_s)
        for _ in range(most_passed if is_fixed else rng.integers(1, most_passed + 1)):
            heart.conduct()
        if rng.random() < v_chance:
            heart.fire_ventricles(heart.now_s + rng.uniform(0.45, 0.65), Qrs.VENTRICULAR, V)
        if heart.now_s > end_s:
            return


def complete_block(heart: Heart, end_s: float) -> None:
    """The atria and a slower escape rhythm take no notice of each other."""
    rng = heart.rng
    heart.begin(one_of("complete"))
    shape = [Qrs.USUAL, Qrs.USUAL, Qrs.ABERRANT, Qrs.VENTRICULAR][rng.integers(4)]
    rr_s = 60 / (rng.uniform(22, 50) if shape == Qrs.VENTRICULAR else rng.uniform(30, 62))
    start_s, heart.pp_s = heart.now_s, min(_blocked_pp_s(rng), rr_s / 1.15)
    jitter, v_chance = log_uniform(rng, 0.003, 0.03), rng.choice([0, 0, 0, 0.25])
    while heart.now_s < end_s:
        escape_s = heart.now_s + rr_s * rng.normal(1, jitter)
        heart.fire_ventricles(escape_s, shape, V if shape == Qrs.VENTRICULAR else N)
        if rng.random() < v_chance:
            heart.fire_ventricles(heart.now_s + rng.uniform(0.45, 0.8), Qrs.OTHER_FOCUS, V)
    # Under fibrillating atria, only a slow and steady escape rhythm gives the block away.
    if rr_s > 1.25 and jitter < 0.015 and rng.random() < 0.3:
        heart.atrial_waves.append((start_s, heart.now_s, rng.uniform(FASTEST_FLUTTER_HZ, 8.5)))
        heart.reset()
    else:
        heart.dissociate(heart.now_s + 0.3)


def junctional(heart: Heart, end_s: float) -> None:
    """The usual QRS, with its P wave absent, hidden in it, or drifting through it."""
    rng = heart.rng
    heart.begin(one_of("junctional"))
    rate_bpm = rng.uniform(32, 62) if rng.random() < 0.6 else rng.uniform(60, 98)
    _regular(
        heart, end_s, 60 / rate_bpm, Qrs.USUAL, N, rng.choice(["", "", "retrograde", "isorhythmic"])
    )


def idioventricular(heart: Heart, end_s: float) -> None:
    """An escape rhythm, or an accelerated one that overtakes the sinus node."""
    rng = heart.rng
    heart.begin(one_of("idioventricular"))
    rate_bpm = rng.uniform(30, 60) if rng.random() < 0.35 else rng.uniform(55, 98)
    if rng.random() < 0.3:
        heart.fire_atria(heart.next_p_s())
        heart.fire_ventricles(heart.p_waves[-1][0] + 0.7 * heart.delay_s, Qrs.FUSION, F)
    atria = rng.choice(["", "", "retrograde", "isorhythmic"])
    shape = Qrs.VENTRICULAR if rng.random() < 0.7 else Qrs.ABERRANT  # from near a bundle branch
    _regular(heart, end_s, 60 / rate_bpm, shape, V, atria)


def ventricular_tachycardia(heart: Heart, end_s: float) -> None:
    """A short run is often uneven, and may have more than one shape."""
    rng = heart.rng
    heart.begin(one_of("vt"))
    is_short, first = end_s - heart.now_s < _SHORT_RUN_S, len(heart.beats)
    rr_s = 60 / (rng.uniform(104, 190) if is_short else rng.uniform(110, 250))
    _regular(heart, end_s, rr_s, Qrs.VENTRICULAR, V, rng.choice(["", "retrograde", "dissociated"]))
    if rng.random() < 0.25:
        for beat in range(first, len(heart.beats)):
            if rng.random() < 0.4:
                heart.beats[beat] = (heart.beats[beat][0], Qrs.OTHER_FOCUS, V)


def supraventricular_tachycardia(heart: Heart, end_s: float) -> None:
    """A short atrial run has P waves of its own. A lasting re-entry hides them."""
    rng = heart.rng
    heart.begin(one_of("svt"))
    if end_s - heart.now_s < _SHORT_RUN_S:
        rr_s = min(60 / rng.uniform(104, 190), 0.75 * heart.pp_s)
        atria = rng.choice(["ectopic", "ectopic", "", "retrograde"])
    else:
        rr_s, atria = 60 / rng.uniform(125, 235), rng.choice(["", "retrograde"])
    _regular(heart, end_s, rr_s, Qrs.USUAL, S, atria)


def flutter(heart: Heart, end_s: float) -> None:
    """Every second to sixth wave is conducted, at a fixed ratio or a changing one."""
    rng = heart.rng
    heart.begin(one_of("flutter"))
    start_s, waves_hz = heart.now_s, rng.uniform(3.3, FASTEST_FLUTTER_HZ)
    ratios = [[2], [2], [3], [4], [4], [2, 3], [2, 4], [2, 3, 4], [3, 4, 5, 6]][rng.integers(9)]
    wave_s, jitter_s = start_s, 0.003 if len(ratios) == 1 else 0.025
    while heart.now_s < end_s:
        wave_s += ratios[rng.integers(len(ratios))] / waves_hz
        heart.fire_ventricles(wave_s + rng.normal(0, jitter_s))
    heart.atrial_waves.append((start_s, heart.now_s, waves_hz))
    heart.reset(rng.uniform(0, 1.2))


def fibrillation(heart: Heart, end_s: float) -> None:
    """At any rate. A slow one, or a very fast one, can be nearly regular."""
    rng = heart.rng
    heart.begin(one_of("fibrillation"))
    start_s, rr_s = heart.now_s, 60 / log_uniform(rng, 34, 185)
    spread, v_chance = rng.uniform(0.07, 0.3), rng.choice([0, 0, 0, 0.08, 0.3])
    while heart.now_s < end_s:
        heart.fire_ventricles(heart.now_s + min(rr_s * rng.lognormal(0, spread), 3.5))
        if rng.random() < v_chance:
            heart.fire_ventricles(heart.now_s + rng.normal(0.48, 0.04), Qrs.VENTRICULAR, V)
    heart.atrial_waves.append((start_s, heart.now_s, rng.uniform(FASTEST_FLUTTER_HZ, 8.5)))
    heart.reset(rng.uniform(0, 1.5))


def paced(heart: Heart, end_s: float) -> None:
    """A ventricular pacemaker that follows the P waves, or keeps its own time."""
    rng = heart.rng
    heart.begin(one_of("paced"))
    rr_s, atria = 60 / rng.uniform(50, 105), rng.choice(["", "tracked", "dissociated"])
    v_chance = rng.choice([0, 0, 0.15])
    while heart.now_s < end_s:
        time_s = heart.now_s + rr_s
        if atria == "tracked":
            time_s = max(heart.next_p_s() + 0.13, heart.now_s + 0.45)
            heart.fire_atria(time_s - 0.13, conducted=True)
        heart.fire_ventricles(time_s, Qrs.PACED, Q)
        if rng.random() < v_chance:
            heart.fire_ventricles(heart.now_s + rng.uniform(0.42, 0.58), Qrs.VENTRICULAR, V)
    if atria == "dissociated":
        heart.dissociate(heart.now_s)
    heart.reset()


def asystole(heart: Heart, end_s: float) -> None:
    """The sinus node stops, or its P waves go on with no QRS."""
    heart.begin(one_of("asystole"))
    end_s = max(end_s, heart.now_s + 4.3)
    if heart.rng.random() < 0.5:
        heart.dissociate(end_s - 0.5)
    heart.now_s = end_s - 0.5
    heart.reset(0.5 - heart.pp_s)


def ventricular_fibrillation(heart: Heart, end_s: float) -> None:
    """It has no beats."""
    heart.begin(one_of("vf"))
    end_s = max(end_s, heart.now_s + 3)
    heart.ventricular_waves.append((heart.now_s + 0.25, end_s))
    heart.now_s = end_s - 0.25
    heart.reset()


def _blocked_pp_s(rng: Generator) -> float:
    """Mostly sinus rhythm, and at times an atrial tachycardia that the node cannot follow."""
    return 60 / (rng.uniform(48, 125) if rng.random() < 0.85 else rng.uniform(125, 185))


def _early_v_beat(heart: Heart, coupling: float) -> None:
    heart.fire_ventricles(heart.now_s + max(coupling * heart.pp_s, 0.36), Qrs.VENTRICULAR, V)
    heart.dissociate(heart.now_s + 0.35)


def _early_p_wave(heart: Heart, coupling: float) -> None:
    time_s = heart.now_s + max(coupling * heart.pp_s, 0.36)
    heart.fire_atria(time_s - heart.delay_s, P.ECTOPIC, conducted=True)
    heart.fire_ventricles(time_s, Qrs.USUAL, S)
    heart.reset(0.1)


def _regular(
    heart: Heart, end_s: float, rr_s: float, shape: Qrs, beat_class: int, atria: str
) -> None:
    """At least three beats from a focus of their own. `atria` says what the P waves do."""
    rng = heart.rng
    is_short = end_s - heart.now_s < _SHORT_RUN_S
    jitter = log_uniform(rng, 0.01, 0.1) if is_short else log_uniform(rng, 0.003, 0.025)
    lag_s, drift_s = rng.uniform(-0.05, 0.17), rng.normal(0, 0.015)
    drift = rng.normal(0, 0.02) if is_short else 0
    first = len(heart.beats)
    while heart.now_s < end_s or len(heart.beats) < first + 3:
        time_s = heart.now_s + rr_s * rng.normal(1, jitter)
        rr_s *= 1 + drift * (len(heart.beats) < first + 5)
        heart.fire_ventricles(time_s, shape, beat_class)
        if atria == "ectopic":
            heart.fire_atria(heart.now_s - min(heart.delay_s, 0.16), P.ECTOPIC, conducted=True)
        elif atria == "retrograde":
            heart.fire_atria(heart.now_s + lag_s + 0.06 * (beat_class == V), P.RETROGRADE, True)
        elif atria == "isorhythmic":
            lag_s = float(np.clip(lag_s + drift_s, -0.05, 0.22))
            heart.fire_atria(heart.now_s + lag_s)
    if atria == "dissociated":
        heart.dissociate(heart.now_s + 0.3)
    else:
        heart.reset(rng.uniform(0, 0.5))
