"""The stretches of ECG that `context` learns from, each with its noise known apart."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import F, N, V
from ecgdvc.datasets.composition.augmentation.draws import log_uniform
from ecgdvc.datasets.composition.augmentation.marks import Leads
from ecgdvc.datasets.composition.excerpts.excerpt import Excerpt
from ecgdvc.datasets.composition.excerpts.extremes import with_extreme_repolarisation
from ecgdvc.datasets.composition.excerpts.rhythms import paced
from ecgdvc.datasets.composition.excerpts.rr_series import RrSeries
from ecgdvc.datasets.composition.excerpts.source import ExcerptSource
from ecgdvc.datasets.composition.excerpts.synthesis import PIECE_LAGS, clean_beats, overlap
from ecgdvc.datasets.strips.bank import StripBank
from ecgdvc.datasets.strips.separation import Strip
from ecgdvc.signal.resample import samples_in

_EXCERPT_BEATS = 192
_SHORT_SHARE = 0.15
_NORMAL_STRIP_SHARE = 0.07
# Hand-held shapes get ectopic beats too, or they would come to mean that all is well.
_STRIP_HOST_SHARE = 0.06
_RR_SERIES_WEIGHT = 0.6  # the invented rhythms weigh about 1 together
_PACED_WEIGHT = 0.16  # since only two training patients have a pacemaker
_EXTREME_SHARE = 0.03
_DRY_NOISE_SHARE = 0.17
_OTHER_FOCUS_SHARE = 0.35
_VENTRICULAR_WAVES = np.interp(
    PIECE_LAGS, [samples_in(ms) for ms in (-130, -80, 280, 380)], [0, 1, 1, 0]
)


@dataclass(frozen=True, eq=False)
class NoisyExcerpt:
    """Two leads, in QRS heights."""

    heart: Excerpt
    noise: Leads
    signal: Leads  # their sum, unless a lead is lost
    kind: int  # the class that it was drawn for


class NoisyExcerpts:
    """Draws from the training patients, and from the strips and RR series in `supplements`."""

    def __init__(self, source: ExcerptSource, supplements: Mapping[str, NDArray]) -> None:
        self.source, self.strips = source, StripBank(supplements)
        source.rhythms = {**source.rhythms, paced: _PACED_WEIGHT}
        if series := RrSeries(supplements):
            source.rhythms = {**source.rhythms, series: _RR_SERIES_WEIGHT}
        hosts = [h for h in map(_heart_of, self.strips.strips) if len(clean_beats(h, N)) >= 20]
        self.on_strips = source
        if hosts and source.donors:
            self.on_strips = copy(source)
            self.on_strips.hosts, self.on_strips.generated_share = hosts, 1.0

    def draw(self) -> NoisyExcerpt:
        rng = self.source.rng
        if self.strips and rng.random() < _NORMAL_STRIP_SHARE:
            strip = self.strips.draw(rng)
            heart, noise = _heart_of(strip), np.stack([strip.noise] * 2)
            return NoisyExcerpt(heart, noise, heart.signal + noise, N)

        source = self.on_strips if rng.random() < _STRIP_HOST_SHARE else self.source
        is_short = rng.random() < _SHORT_SHARE
        heart, kind = source.draw(int(rng.integers(6, 56)) if is_short else _EXCERPT_BEATS)
        if V in heart.classes and F not in heart.classes and rng.random() < _OTHER_FOCUS_SHARE:
            heart = _from_another_focus(heart, rng)
        if rng.random() < _EXTREME_SHARE:
            heart = with_extreme_repolarisation(heart, rng)
        noise = recording_noise(source, self.strips, heart.signal.shape)
        signal = heart.signal + noise
        if rng.random() < 0.08:
            lose_second_lead(signal, source)
        return NoisyExcerpt(heart, noise, signal, kind)


def recording_noise(source: ExcerptSource, strips: StripBank, shape: tuple[int, ...]) -> Leads:
    """Holter noise on each lead, and at times that of dry electrodes. In QRS heights."""
    rng = source.rng
    noise = np.empty(shape, np.float32)
    for lead in noise:
        loud = rng.random() < 0.25
        level = log_uniform(rng, 0.03, 0.25) if loud else log_uniform(rng, 0.003, 0.025)
        lead[:] = level * source.draw_noise(len(lead))
    if strips and rng.random() < _DRY_NOISE_SHARE:
        noise += strips.draw_lead_noises(shape, rng)
    return noise


def lose_second_lead(signal: Leads, source: ExcerptSource) -> None:
    """For a while or throughout, it shows nothing or only noise."""
    rng = source.rng
    start, stop = np.sort(rng.integers(-signal.shape[1], 2 * signal.shape[1], 2)).clip(0)
    lost = signal[1, start:stop]
    lost[:] = rng.choice([0, log_uniform(rng, 0.1, 3)]) * source.draw_noise(len(lost))


def _from_another_focus(heart: Excerpt, rng: Generator) -> Excerpt:
    """Give the V beats another axis and size, since a small one is easily taken for artefact."""
    length = heart.signal.shape[1]
    marks = np.rint(heart.positions[heart.classes == V]).astype(np.intp).clip(0, length - 1)
    pieces = np.broadcast_to(_VENTRICULAR_WAVES, (len(marks), 2, len(PIECE_LAGS)))
    ventricular = heart.signal * overlap(pieces, marks, length).clip(max=1)
    turn = rng.normal(0, 1)
    rotation = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    change = (log_uniform(rng, 0.35, 1.2) * rotation - np.eye(2)).astype(np.float32)
    return replace(heart, signal=heart.signal + change @ ventricular)


def _heart_of(strip: Strip) -> Excerpt:
    leads = np.broadcast_to(strip.heart, (2, len(strip.heart)))
    return Excerpt(leads, strip.positions, np.full(len(strip.positions), N))
