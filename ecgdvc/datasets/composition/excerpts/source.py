"""Draws two-lead excerpts from the training patients, varied as new patients would vary."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import N, Q, V
from ecgdvc.datasets.composition.augmentation.draws import log_uniform
from ecgdvc.datasets.composition.augmentation.noise import Noise
from ecgdvc.datasets.composition.augmentation.speed import played_at
from ecgdvc.datasets.composition.excerpts.excerpt import Excerpt
from ecgdvc.datasets.composition.excerpts.rhythms import RHYTHM_SHARES
from ecgdvc.datasets.composition.excerpts.synthesis import bump, clean_beats, overlap, render
from ecgdvc.signal.resample import FS_HZ, samples_in
from ecgdvc.signal.windows import cut_windows

# Of the beats that real excerpts are drawn around: N, S, V, F, Q, and N beats that come early.
_KIND_SHARES = np.array([0.27, 0.30, 0.18, 0.04, 0.06, 0.15])
# Each wave's centre and width in ms, and the deviation of the log of its new gain.
_WAVES = {"P": (-165, 60, 0.4), "Q": (-25, 25, 0.3), "S": (30, 30, 0.3), "T": (265, 110, 0.45)}


class ExcerptSource:
    """An endless supply of excerpts.

    Args:
        patients: Whole annotated records, conditioned.
        noise: Conditioned noise records, a row per lead.
        generated_share: The share of excerpts that follow a generated rhythm.
        rng: The source of every choice.
    """

    def __init__(
        self,
        patients: Sequence[Excerpt],
        noise: Sequence[NDArray[np.float32]],
        generated_share: float,
        rng: Generator,
    ) -> None:
        self.rng, self.rhythms = rng, RHYTHM_SHARES
        self.patients = [pair for patient in patients for pair in _lead_pairs(patient)]
        self.noise = Noise(noise, rng)
        counts = np.array([[len(beats) for beats in p.beats_by_kind] for p in self.patients])
        # By the root of the count, so that no one patient stands for a kind of beat.
        weights = np.sqrt(counts) / np.maximum(np.sqrt(counts).sum(axis=0), 1) * _KIND_SHARES
        self.weights = weights / weights.sum()
        self.hosts = [p for p in self.patients if len(clean_beats(p, N)) >= 20]
        self.donors = [p for p in self.patients if len(clean_beats(p, V)) >= 5]
        self.wide_donors = [p for p in self.donors if _is_wide(p, clean_beats(p, V))]
        self.paced_donors = [p for p in self.patients if len(clean_beats(p, Q)) >= 50]
        self.generated_share = generated_share if self.hosts and self.donors else 0.0

    def draw(self, count: int) -> tuple[Excerpt, int]:
        """About `count` clean beats, a QRS high, and the class that they were drawn for."""
        rng = self.rng
        if rng.random() < self.generated_share:
            excerpt = self._generate(count)
            present = np.unique(excerpt.classes)
            kind = int(rng.choice(present[1:] if len(present) > 1 else present))
        else:
            cell = rng.choice(self.weights.size, p=self.weights.ravel())
            row, kind = divmod(cell, len(_KIND_SHARES))
            patient = self.patients[row]
            excerpt = patient.around(rng.choice(patient.beats_by_kind[kind]), count, rng)
            kind = kind if kind <= Q else N
        excerpt = self._mix_leads(self._reshape_waves(self._stretch(excerpt)))
        return replace(excerpt, signal=excerpt.signal / excerpt.qrs_heights()), kind

    def draw_noise(self, length: int) -> NDArray[np.float32]:
        """One lead of recorded noise, or of white noise, with a deviation of about 1."""
        return self.noise.recorded(length)

    def _pick(self, patients: Sequence[Excerpt]) -> Excerpt:
        return patients[int(self.rng.integers(len(patients)))]

    def _generate(self, count: int) -> Excerpt:
        rng = self.rng
        makers, shares = list(self.rhythms), np.array(list(self.rhythms.values()))
        rhythm = makers[rng.choice(len(makers), p=shares / shares.sum())](rng, count)
        if not rhythm.spikes:
            donor = self._pick(self.donors)
        elif self.paced_donors and rng.random() < 0.4:
            donor = self._pick(self.paced_donors)
        else:
            donor = self._pick(self.wide_donors or self.donors)
        own = rhythm.wide_share.any() and donor in self.hosts and rng.random() < 0.5
        host = donor if own else self._pick(self.hosts)
        return render(rhythm, host, donor, rng, self._pick(self.donors))

    def _stretch(self, excerpt: Excerpt) -> Excerpt:
        """Play it faster or slower: a little, or a lot where there is only normal rhythm."""
        rng = self.rng
        wild = (excerpt.classes == N).mean() > 0.97 and rng.random() < 0.3
        speed = log_uniform(rng, 0.45, 2.6) if wild else np.exp(rng.normal(0, 0.08))
        signal, speed = played_at(excerpt.signal, speed, rng.choice([24.0, 36.0, 50.0, 50.0]))
        return Excerpt(signal, excerpt.positions / speed, excerpt.classes)

    def _reshape_waves(self, excerpt: Excerpt) -> Excerpt:
        """Give every beat the same new P, QRS and T, so that no patient can be recognised."""
        rng = self.rng
        if rng.random() < 0.3:
            return excerpt
        signal = excerpt.signal
        length = signal.shape[1]
        marks = np.rint(excerpt.positions).astype(np.intp).clip(0, length - 1)
        centres_ms, widths_ms, deviations = zip(*_WAVES.values(), strict=True)
        bumps = np.array(list(map(bump, map(samples_in, centres_ms), map(samples_in, widths_ms))))
        log_gains = rng.normal(0, deviations, (2, len(_WAVES))) @ bumps
        pieces = np.broadcast_to(log_gains, (len(marks), *log_gains.shape))
        signal = signal * np.exp(overlap(pieces, marks, length))
        for lead in signal:  # an echo notches and slurs the QRS
            lead += rng.normal(0, 0.22) * np.roll(lead, rng.choice([-3, -2, 2, 3, 4]))
        signal[1] = np.roll(signal[1], rng.integers(-1, 2))
        return replace(excerpt, signal=signal)

    def _mix_leads(self, excerpt: Excerpt) -> Excerpt:
        """Other electrode positions see other mixtures of the same heart."""
        rng = self.rng
        mixing = np.eye(2)
        if rng.random() < 0.5:
            mixing = mixing + rng.normal(0, 0.5, (2, 2))
        if rng.random() < 0.3:
            mixing = mixing[::-1]
        return replace(excerpt, signal=mixing.astype(np.float32) @ excerpt.signal)


def _is_wide(patient: Excerpt, beats: NDArray[np.intp]) -> bool:
    """Whether the beats stay above a third of their height for 100 ms, as paced beats do."""
    size = np.abs(cut_windows(patient.signal, patient.positions[beats], 12, 28)).sum(axis=1)
    return bool(np.median((size > size.max(axis=1, keepdims=True) / 3).sum(axis=1)) >= 0.1 * FS_HZ)


def _lead_pairs(patient: Excerpt) -> list[Excerpt]:
    """The first lead beside each other one, or beside itself, a QRS high."""
    if len(patient.positions) == 0:
        return []
    signal = patient.signal / patient.qrs_heights()
    others = range(1, len(signal)) or [0]
    return [replace(patient, signal=signal[[0, other]]) for other in others]
