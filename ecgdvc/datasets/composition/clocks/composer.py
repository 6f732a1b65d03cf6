"""Chooses what a composed stretch shows."""

from collections.abc import Callable

from numpy.random import Generator

from ecgdvc.datasets.composition.augmentation.draws import log_uniform, weighted
from ecgdvc.datasets.composition.clocks import episodes
from ecgdvc.datasets.composition.clocks.heart import Heart
from ecgdvc.datasets.composition.clocks.rendering import Mixing, render
from ecgdvc.datasets.composition.clocks.resting import Donors
from ecgdvc.datasets.composition.excerpts import rhythms
from ecgdvc.datasets.composition.excerpts.rr_series import RrSeries
from ecgdvc.datasets.composition.stretches.stretch import Stretch
from ecgdvc.signal.resample import FRAME_S

Episode = Callable[[Heart, float], None]

_BEATS = 64  # enough for a stretch at 190 bpm
# Over a third of the stretches hold no arrhythmia, so that being composed tells nothing.
_BEAT_BY_BEAT = {
    rhythms.steady: 0.05,
    rhythms.exertion: 0.045,
    rhythms.sinus_arrhythmia: 0.05,
    rhythms.wandering_pacemaker: 0.015,
    rhythms.supraventricular: 0.06,
    rhythms.slow_sinus_with_atrial_runs: 0.015,
    rhythms.ventricular: 0.035,
    rhythms.fusion: 0.01,
    rhythms.bundle_branch_block: 0.015,
}
_RR_SERIES_SHARE = 0.08
# Each episode's share, the chance that it lasts throughout, and its shortest length in seconds.
_EPISODES: dict[Episode, tuple[float, float, float]] = {
    episodes.lookalikes_of_block: (0.045, 1, 0),
    episodes.sinus_bradycardia: (0.03, 1, 0),
    episodes.pre_excitation: (0.025, 1, 0),
    episodes.wenckebach: (0.06, 0.65, 2),
    episodes.second_degree_block: (0.08, 0.7, 0.5),
    episodes.complete_block: (0.08, 0.8, 5),
    episodes.junctional: (0.07, 0.5, 3),
    episodes.idioventricular: (0.055, 0.35, 2),
    episodes.ventricular_tachycardia: (0.07, 0.3, 0.8),
    episodes.supraventricular_tachycardia: (0.075, 0.35, 0.9),
    episodes.flutter: (0.04, 0.85, 6),
    episodes.fibrillation: (0.045, 0.7, 6),
    episodes.paced: (0.028, 0.8, 4),
    episodes.asystole: (0.045, 0.08, 4),
    episodes.ventricular_fibrillation: (0.02, 0.4, 4),
}
_UNENDING_SHARE = 0.2  # of the episodes whose onset is in sight
_MAY_INTERRUPT_AF = (episodes.ventricular_tachycardia, episodes.idioventricular, episodes.asystole)


def compose(
    donors: Donors, series: RrSeries, mixing: Mixing, frames: int, rng: Generator
) -> Stretch:
    """One rhythm throughout, or an episode of it between two stretches of a calmer one."""
    heart, end_s = Heart(rng), frames * FRAME_S + 0.5
    sequences = _BEAT_BY_BEAT | ({series: _RR_SERIES_SHARE} if series else {})
    chosen = weighted(rng, {**sequences, **{each: own[0] for each, own in _EPISODES.items()}})
    if chosen in sequences:
        while heart.now_s < end_s:
            episodes.follow(heart, end_s, chosen(rng, _BEATS))
        return render(heart, donors, mixing, frames)

    _, lasts, shortest_s = _EPISODES[chosen]
    if rng.random() < lasts:
        chosen(heart, end_s)
        return render(heart, donors, mixing, frames)
    in_af = chosen in _MAY_INTERRUPT_AF and rng.random() < 0.2
    around = episodes.fibrillation if in_af else episodes.sinus
    length_s = log_uniform(rng, shortest_s, 14)
    around(heart, max((end_s - length_s) / 2 + rng.uniform(-4, 2), 2))
    # A standstill looks different once it has outlasted the beats that normalisation goes by.
    is_unending = rng.random() < (0.5 if chosen is episodes.asystole else _UNENDING_SHARE)
    chosen(heart, max(heart.now_s + length_s, end_s * is_unending))
    around(heart, max(end_s, heart.now_s + 1))
    return render(heart, donors, mixing, frames)
