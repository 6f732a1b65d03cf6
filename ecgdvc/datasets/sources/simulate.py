"""Made-up patients, for demos, tests and machines with no data."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.sources.arrhythmias import ARRHYTHMIAS, Activity
from ecgdvc.datasets.sources.bradycardias import BRADYCARDIAS
from ecgdvc.datasets.sources.patient import Beat, Patient, draw_patient
from ecgdvc.datasets.sources.programme import Episode, Programme, rhythm_marks, schedule
from ecgdvc.datasets.sources.sinus import sinus_beats
from ecgdvc.errors import EcgdvcError

LEADS = ("MLII", "V1")
_BEFORE_S, _AFTER_S = 0.3, 0.6  # a beat's reach around its QRS
_REFRACTORY_S = 0.26
_FADE_S = 0.1  # of waves that run through an episode, so that its edges are no steps


def simulate(
    seed: int = 0,
    duration_s: float = 60,
    fs_hz: float = 360,
    paced: bool = False,
    *,
    rhythms: Programme | None = None,
) -> tuple[Recording, Annotations]:
    """Two leads of the patient that `seed` stands for, and the true annotations.

    Args:
        seed: Each is another patient.
        duration_s: The recording's length.
        fs_hz: Its sampling rate.
        paced: A pacemaker's rhythm takes the place of sinus rhythm.
        rhythms: Pairs of a name in `programme.RHYTHM_NOTES` and seconds, played in order and
            repeated or cut to `duration_s`. The annotations then mark each rhythm as MIT-BIH
            does. Without it they hold beats alone.

    Example:
        >>> recording, truth = simulate(rhythms=[("sinus", 40), ("vt", 10), ("vf", 10)])
    """
    if not (seed >= 0 and 2 <= duration_s < np.inf and 50 <= fs_hz < np.inf):
        raise EcgdvcError("simulating needs a seed of 0 or more, at least 2 s and at least 50 Hz")
    episodes = [] if rhythms is None else schedule(rhythms, duration_s)
    body, rhythm, noise = np.random.default_rng(seed).spawn(3)
    patient = draw_patient(body)
    signal = _background(noise, round(duration_s * fs_hz), fs_hz)
    beats = [] if episodes else sinus_beats(rhythm, patient, duration_s, paced, runs=True)
    p_waves: list[Beat] = []
    for episode in episodes:
        last_beat_s = beats[-1].time_s - episode.start_s if beats else -np.inf
        activity = _activity(rhythm, patient, episode, paced, last_beat_s)
        p_waves += [Beat(episode.start_s + s, "p", patient.sinus_p) for s in activity.p_waves_due_s]
        _add_undulation(signal, activity, episode, fs_hz)
        for beat in activity.beats:
            time_s = episode.start_s + beat.time_s
            # A new rhythm's first beat may find the ventricles still refractory.
            if not beats or time_s - beats[-1].time_s >= _REFRACTORY_S:
                beats.append(beat._replace(time_s=time_s))
    for beat in beats + p_waves:
        _add_beat(signal, beat, fs_hz, noise)
    recording = Recording(signal, float(fs_hz), LEADS, "mV", f"simulated{seed}", "simulated")
    return recording, _annotations(beats, episodes, paced, fs_hz)


def simulate_noise(seed: int, duration_s: float, fs_hz: float = 360) -> Recording:
    """Two leads with no heart in them: wander, electrode motion and muscle, mixed by `seed`."""
    rng = np.random.default_rng(seed)
    count = round(duration_s * fs_hz)
    bands_hz = ((0.05, 0.7), (1, 8), (15, 100))
    signal = np.sum([rng.uniform(0.05, 0.4) * _band(rng, count, fs_hz, *b) for b in bands_hz], 0)
    return Recording(signal, fs_hz, ("noise1", "noise2"), "mV", f"noise{seed}", "simulated")


def _activity(
    rng: np.random.Generator, patient: Patient, episode: Episode, paced: bool, last_beat_s: float
) -> Activity:
    if episode.rhythm == "sinus":  # with no runs, which would be an unmarked SVT or VT
        return Activity(sinus_beats(rng, patient, episode.duration_s, paced, runs=False))
    if episode.rhythm in BRADYCARDIAS:
        return BRADYCARDIAS[episode.rhythm](rng, patient, episode.duration_s, last_beat_s)
    return ARRHYTHMIAS[episode.rhythm](rng, patient, episode.duration_s)


def _add_undulation(
    signal: NDArray[np.float32], activity: Activity, episode: Episode, fs_hz: float
) -> None:
    if activity.undulation is not None:
        first, stop = round(episode.start_s * fs_hz), round(episode.end_s * fs_hz)
        times_s = np.arange(stop - first) / fs_hz
        fade = np.minimum(np.minimum(times_s, times_s[::-1]) / _FADE_S, 1)
        signal[first:stop] += fade[:, None] * activity.undulation(times_s)


def _add_beat(
    signal: NDArray[np.float32], beat: Beat, fs_hz: float, rng: np.random.Generator
) -> None:
    time_s, _, waves = beat
    first = max(round((time_s - _BEFORE_S) * fs_hz), 0)
    stop = min(round((time_s + _AFTER_S) * fs_hz), len(signal))
    lag_s = np.arange(first, stop)[:, None] / fs_hz - time_s
    breathing = 1 + 0.05 * np.sin(2 * np.pi * time_s / 4.3)
    heights = waves[:, 2:] * breathing * rng.normal(1, 0.025, (len(waves), 1))
    signal[first:stop] += np.exp(-0.5 * ((lag_s - waves[:, 0]) / waves[:, 1]) ** 2) @ heights


def _annotations(
    beats: list[Beat], episodes: list[Episode], paced: bool, fs_hz: float
) -> Annotations:
    marks = rhythm_marks(episodes, paced, fs_hz)
    marks += [(round(beat.time_s * fs_hz), beat.symbol, "") for beat in beats]
    samples, symbols, notes = (np.array(column) for column in zip(*marks, strict=True))
    return Annotations(samples, symbols, np.zeros_like(samples), fs_hz, notes)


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
