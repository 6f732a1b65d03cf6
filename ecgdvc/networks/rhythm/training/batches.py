"""Training batches for the rhythm network. Each stretch passes through the detector."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import N
from ecgdvc.datasets.composition.augmentation.draws import log_uniform, weighted
from ecgdvc.datasets.composition.augmentation.noise import Noise
from ecgdvc.datasets.composition.clocks.composer import compose
from ecgdvc.datasets.composition.clocks.episodes import ventricular_tachycardia
from ecgdvc.datasets.composition.clocks.heart import Heart
from ecgdvc.datasets.composition.clocks.rendering import render
from ecgdvc.datasets.composition.clocks.resting import Donors
from ecgdvc.datasets.composition.excerpts.rr_series import RrSeries
from ecgdvc.datasets.composition.stretches import disturbances
from ecgdvc.datasets.composition.stretches.stretch import Stretch, one_of
from ecgdvc.datasets.strips.bank import StripBank
from ecgdvc.networks.detector.detection import detect
from ecgdvc.networks.detector.normalisation import frame_peaks
from ecgdvc.networks.rhythm.inference import shrinkage, timing
from ecgdvc.networks.rhythm.training import corpus as real
from ecgdvc.networks.rhythm.training import shapes
from ecgdvc.networks.rhythm.training.schedule import RhythmSchedule
from ecgdvc.networks.rhythm.training.targets import Targets, as_flags, targets_of
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.masks import holding
from ecgdvc.signal.resample import FRAME, FRAME_S, FS_HZ, frames_in

WINDOW_FRAMES = frames_in(10)  # a resting ECG's length
_STRETCH_FRAMES = frames_in(20)
_WINDOWS_PER_STRETCH = 4  # preparing a stretch costs more than one window's gradient
_POOL_STEPS = 40  # over which a stretch's windows are spread
# Each set's number of leads and share of the windows, and the shares of its real sources.
LEAD_SETS = {
    "one_lead": (
        1,
        0.68,
        {"resting": 0.41, "strip": 0.27, "long": 0.24, "alarm": 0.08, "fast_sinus": 0.06},
    ),
    "two_leads": (2, 0.21, {"resting": 0.2, "long": 0.62, "alarm": 0.18, "fast_sinus": 0.08}),
    "four_leads": (4, 0.11, {"resting": 1.0}),
}
# Of a resting ECG's I, II, V1 and V5: each alone, then III, aVF and aVR.
_USUAL_LEADS = np.array([*np.eye(4), [-1, 1, 0, 0], [-0.5, 1, 0, 0], [-0.5, -0.5, 0, 0]])
_USUAL_LEAD_ODDS = np.cumsum([0.25, 0.22, 0.07, 0.08, 0.03, 0.03, 0.02])  # the rest are mixtures
_NEAR_SPEEDS, _FAST_SINUS_BPM, _MOST_SPEED = (0.84, 1.2), (85, 195), 3.6
_CUTOFFS_HZ, _SLOW_WAVE_CUTOFFS_HZ = (18.0, 26.0, 50.0, 50.0), (8.0, 12.0, 18.0)
_NO_PULSE = one_of("vt", "vf", "asystole")
_NOT_SHRUNK = 0.6


class _Prepared(NamedTuple):
    leads: NDArray[np.float32]
    timing: NDArray[np.float32]
    targets: Targets
    somewhere: tuple[int, int]


class _Stretches:
    def __init__(self, corpus: real.Corpus, schedule: RhythmSchedule, rng: Generator) -> None:
        self.rng, self.generated_share, self.mimics = rng, schedule.generated_share, schedule.mimics
        self.noise, self.dry = Noise(corpus.noise, rng), StripBank(corpus.supplements)
        self.donors = Donors(corpus.resting, corpus.hand_held)
        self.series = RrSeries(corpus.supplements)
        self.resting = real.ByStatement(corpus.resting, rng)
        self.ventricular = real.ByLabel(corpus.long_records, {"vt": 1, "vf": 1}, rng)
        by_label = {
            "long": real.ByLabel(corpus.long_records, real.LONG_SHARES, rng),
            "alarm": real.ByLabel(corpus.alarms, real.ALARM_SHARES, rng),
            "strip": real.ByLabel(corpus.strips, real.STRIP_SHARES, rng),
        }
        self.sources: dict[str, Callable[[int], Stretch]] = {
            name: partial(self._recorded, source) for name, source in by_label.items() if source
        }
        self.sources["resting"] = self._resting
        calm = [*corpus.long_records, *corpus.strips]
        if sinus := real.ByLabel(calm, {"sinus": 0.8, "healthy": 0.2}, rng):
            self.sources["fast_sinus"] = partial(self._fast_sinus, sinus)

    def draw(self, leads: int, shares: dict[str, float]) -> _Prepared:
        rng = self.rng
        if self.donors.hosts and rng.random() < self.generated_share:
            if rng.random() < self.mimics.lasting_vt:
                return self._disturbed(self._lasting_vt(leads), 0.7)
            stretch = compose(self.donors, self.series, self._mixing(leads), _STRETCH_FRAMES, rng)
            if rng.random() < 0.25:
                stretch = stretch.played_at(1, rng.choice(_CUTOFFS_HZ[:2]))
            return self._disturbed(stretch, 1)
        source = weighted(rng, {name: shares[name] for name in shares if name in self.sources})
        stretch = self.sources[source](leads)
        if source != "fast_sinus":
            stretch = self._at_a_near_rate(stretch)
        _scale_to_qrs_height(stretch)
        if source in ("long", "strip") and rng.random() < self.mimics.late_waves:
            shapes.add_late_waves(stretch, rng)
        return self._disturbed(stretch, 0.35 if source in ("strip", "alarm") else 0.7)

    def _mixing(self, leads: int) -> NDArray[np.float32]:
        """From a resting ECG's leads to those that someone might have recorded."""
        rng = self.rng
        if leads == _USUAL_LEADS.shape[1] and rng.random() < 0.6:
            return np.eye(leads, dtype=np.float32)
        picks = _USUAL_LEAD_ODDS.searchsorted(rng.random(leads))
        usual = _USUAL_LEADS.take(picks, axis=0, mode="clip")
        mixtures = rng.normal(0, [1, 1, 0.4, 0.5], (leads, 4))
        return np.where(picks[:, None] < len(_USUAL_LEADS), usual, mixtures).astype(np.float32)

    def _resting(self, leads: int) -> Stretch:
        stretch = self.resting.draw().stretch()
        stretch.signal = self._mixing(leads) @ stretch.signal
        return stretch

    def _recorded(self, source: real.ByLabel, leads: int, frames: int = _STRETCH_FRAMES) -> Stretch:
        """Other electrode positions see other mixtures of the same heart."""
        rng, stretch = self.rng, source.around(frames)
        own = len(stretch.signal)
        order = np.eye(own)[np.resize(np.arange(own)[:: 1 if rng.random() < 0.65 else -1], leads)]
        # A true alarm's second lead is often noise, which would bury the few beats that count.
        if stretch.somewhere[0] == 0 and rng.random() < 0.4:
            order = order + rng.normal(0, 0.5, order.shape)
        stretch.signal = order.astype(np.float32) @ stretch.signal
        is_flat = frame_peaks(stretch.signal).max(axis=0) == 0
        stretch.rhythms[is_flat] |= one_of("unreadable")
        return stretch

    def _fast_sinus(self, source: real.ByLabel, leads: int) -> Stretch:
        """Sinus rhythm played as fast as it can go, or speed alone would come to mean SVT."""
        stretch = self._recorded(source, leads, 2 * _STRETCH_FRAMES)
        is_plain = len(stretch.beats) > 9 and (stretch.classes == N).all()
        if not (is_plain and (stretch.rhythms == one_of("sinus")).all()):
            return stretch
        own_bpm = 60 * FS_HZ / np.median(np.diff(stretch.beats))
        speed = self.rng.uniform(*_FAST_SINUS_BPM) / own_bpm
        return stretch.played_at(min(speed, _MOST_SPEED), self.rng.choice(_CUTOFFS_HZ))

    def _lasting_vt(self, leads: int) -> Stretch:
        """Deep in an episode, with no onset in sight, only the slow waves tell VT from SVT."""
        heart = Heart(self.rng)
        ventricular_tachycardia(heart, _STRETCH_FRAMES * FRAME_S + 0.5)
        stretch = render(heart, self.donors, self._mixing(leads), _STRETCH_FRAMES)
        return stretch.played_at(1, self.rng.choice(_SLOW_WAVE_CUTOFFS_HZ))

    def _at_a_near_rate(self, stretch: Stretch) -> Stretch:
        if self.rng.random() < 0.5 or stretch.somewhere[0]:
            return stretch
        return stretch.played_at(log_uniform(self.rng, *_NEAR_SPEEDS), self.rng.choice(_CUTOFFS_HZ))

    def _disturbed(self, stretch: Stretch, severity: float) -> _Prepared:
        """`severity` scales the chance of each disturbance."""
        rng, is_calm = self.rng, not (stretch.rhythms & _NO_PULSE).any()

        def befalls(chance: float) -> bool:
            return rng.random() < severity * chance

        if is_calm and befalls(self.mimics.repolarisation):
            shapes.raise_repolarisation(stretch, rng)
        elif is_calm and befalls(self.mimics.spikes):
            shapes.add_towering_spikes(stretch, rng)
        if is_calm and befalls(0.05):
            disturbances.add_tremor(stretch, rng)
        elif is_calm and self.ventricular and befalls(0.025):
            disturbances.splice(
                stretch, _scale_to_qrs_height(self.ventricular.around(_STRETCH_FRAMES)), rng
            )
        if np.isin(
            stretch.rhythms, [one_of("vt"), one_of("vf"), one_of("asystole")]
        ).any() and befalls(0.15):
            disturbances.add_futile_pacing(stretch, rng)
        if befalls(0.03):
            disturbances.change_gain(stretch, rng)
        if befalls(0.85):
            disturbances.add_noise(stretch, self.noise, self.dry)
        if befalls(0.03):
            disturbances.clip(stretch, rng)
        if stretch.somewhere[0] == 0 and befalls(0.09):
            disturbances.disconnect(stretch, self.noise)
        elif stretch.somewhere[0] == 0 and is_calm and befalls(self.mimics.saturation):
            disturbances.saturate(stretch, rng)
        if len(stretch.signal) > 1 and befalls(0.12):
            disturbances.spoil_a_lead(stretch, self.noise)
        if stretch.spikes is None and rng.random() < 0.03:
            disturbances.add_false_spikes(stretch, rng)
        return _prepared(stretch, rng)


def _scale_to_qrs_height(stretch: Stretch) -> Stretch:
    peaks = np.sort(frame_peaks(stretch.signal))
    stretch.signal /= peaks[:, [peaks.shape[1] * 9 // 10]] + 1e-6
    return stretch


def _prepared(stretch: Stretch, rng: Generator) -> _Prepared:
    frames, flat, spikes = len(stretch.rhythms), frame_peaks(stretch.signal) == 0, None
    if stretch.spikes is not None:
        spikes = holding((stretch.spikes // FRAME).astype(np.intp).clip(0, frames - 1), frames)[
            None
        ]
    block = Conditioned(stretch.signal, np.zeros_like(flat), flat, 0, spikes=spikes)
    found, is_asystole = detect(block), stretch.rhythms == one_of("asystole")
    if rng.random() < 0.2:  # the detector passes over smooth beats, and VT must be seen without it
        is_vt = stretch.rhythms[(found.positions // FRAME).astype(np.intp)] == one_of("vt")
        is_missed = is_vt & (rng.random(len(is_vt)) < rng.uniform(0.1, 0.9))
        found = replace(found, positions=found.positions[~is_missed])
    # With no beats before it to compare with, a quiet line could be anything.
    if is_asystole.any() and np.median(shrinkage(stretch.signal)[is_asystole]) > _NOT_SHRUNK:
        stretch.rhythms[is_asystole] |= one_of("unreadable")
    stretch.rhythms[found.unreadable & (stretch.rhythms & _NO_PULSE == 0)] |= one_of("unreadable")
    return _Prepared(found.levelled, timing(found, block), targets_of(stretch), stretch.somewhere)


def rhythm_batches(
    corpus: real.Corpus, schedule: RhythmSchedule, rng: Generator
) -> Iterator[dict[str, NDArray]]:
    """Endless batches, with the arguments of `RhythmNet.loss`."""
    stretches, sets = _Stretches(corpus, schedule, rng), {}
    for name, (leads, share, sources) in LEAD_SETS.items():
        count, draw = (
            max(round(share * schedule.windows), 1),
            partial(stretches.draw, leads, sources),
        )
        fresh = max(round(count / _WINDOWS_PER_STRETCH), 1)
        sets[name] = count, fresh, draw, deque((draw() for _ in range(count)), fresh * _POOL_STEPS)
    while True:
        batch, windows = {}, []
        for name, (count, fresh, draw, pool) in sets.items():
            pool.extend(draw() for _ in range(fresh))
            own = [_window(pool[index], rng) for index in rng.integers(len(pool), size=count)]
            gains = rng.lognormal(0, 0.12, (count, 1, 1)).astype(np.float32)
            batch[name] = np.stack([window.pop("leads") for window in own]) * gains
            windows += own
        yield batch | {name: np.stack([window[name] for window in windows]) for name in windows[0]}


def _window(prepared: _Prepared, rng: Generator) -> dict[str, NDArray]:
    """A random part, filled up with unknown frames where the stretch is short."""
    frames, (needed, needed_frames) = prepared.timing.shape[1], prepared.somewhere
    last = max(frames - WINDOW_FRAMES, 0)
    # An alarm's rhythm is likeliest just before it, at the end of its stretch.
    first = last if needed_frames and needed & _NO_PULSE else rng.integers(last + 1)

    def part(values: NDArray, padding: float) -> NDArray:
        per_frame = values.shape[-1] // frames
        own = values[..., first * per_frame : (first + WINDOW_FRAMES) * per_frame]
        if frames >= WINDOW_FRAMES:
            return own
        whole = np.full((*values.shape[:-1], WINDOW_FRAMES * per_frame), padding, values.dtype)
        whole[..., : own.shape[-1]] = own
        return whole

    targets = map(part, prepared.targets, (True, np.nan, -1, np.nan))
    return {
        "leads": part(prepared.leads, 0),
        "timing": part(prepared.timing, 0),
        **dict(zip(Targets._fields, targets, strict=True)),
        "somewhere": as_flags(needed) | (needed == 0),
        "somewhere_frames": np.array(needed_frames),
    }
