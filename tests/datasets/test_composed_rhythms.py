"""Composed rhythms are what their labels say, judged from the times of their waves."""

import numpy as np
import pytest

from ecgdvc.core.labels import N, V
from ecgdvc.datasets.composition.augmentation.instruments import instrument_signal
from ecgdvc.datasets.composition.clocks import episodes
from ecgdvc.datasets.composition.clocks.composer import compose
from ecgdvc.datasets.composition.clocks.dissection import dissect
from ecgdvc.datasets.composition.clocks.heart import Heart
from ecgdvc.datasets.composition.clocks.rendering import render
from ecgdvc.datasets.composition.clocks.resting import Donors, RestingEcg, packed, unpacked
from ecgdvc.datasets.composition.excerpts.rr_series import RrSeries
from ecgdvc.datasets.composition.stretches.stretch import one_of
from ecgdvc.signal.resample import FS_HZ

LEAD = np.float32([[0, 1, 0, 0]])
BEATS_S = np.arange(0.6, 9.6, 0.9)
EARLY = 5


def drawn(early_v=False):
    """Four leads of Gaussian waves, with the P wave's peak 160 ms before the R wave's."""
    time_s, beats_s = np.arange(10 * FS_HZ) / FS_HZ, BEATS_S.copy()
    usual = [(-0.16, 0.15, 0.022), (0, 1, 0.012), (0.28, 0.3, 0.045)]
    waves = [usual] * len(beats_s)
    if early_v:
        beats_s[EARLY] -= 0.3
        waves[EARLY] = [(0, -1.4, 0.04), (0.25, 0.5, 0.06)]
    lead = sum(
        height * np.exp(-0.5 * ((time_s - beat_s - lag_s) / width_s) ** 2)
        for beat_s, own in zip(beats_s, waves, strict=True)
        for lag_s, height, width_s in own
    )
    return np.outer([0.6, 1, -0.5, 1.2], lead).astype(np.float32), beats_s * FS_HZ


def resting(*statements):
    signal, beats = drawn("PVC" in statements)
    return RestingEcg(
        signal, frozenset(statements), one_of("sinus"), dissect(signal, beats, statements)
    )


@pytest.fixture(scope="module")
def donors():
    return Donors([resting("SR"), resting("SR", "PVC")])


def heart_in(episode, seed):
    heart = Heart(np.random.default_rng(seed))
    episode(heart, 40)
    if not heart.p_waves:  # complete block may lie under fibrillating atria, which have none
        assert episode is episodes.complete_block and heart.atrial_waves
        escapes_s = [time_s for time_s, _, _ in heart.beats]
        assert np.quantile(np.diff(escapes_s), 0.9) > 1.2
        return heart_in(episode, seed + 1000)
    p_s, conducted = np.array(
        [(time_s, is_conducted) for time_s, _, is_conducted in heart.p_waves]
    ).T
    return (
        p_s,
        conducted > 0,
        np.array(
            [
                time_s
                for time_s, _, own in heart.beats
                if own != V or episode is episodes.complete_block
            ]
        ),
    )


def test_a_dissection_finds_the_p_wave_the_qrs_and_the_stated_v_beat():
    parts = resting("SR", "PVC").parts
    assert parts.p_peak / FS_HZ == pytest.approx(-0.16, abs=0.012)
    assert -0.06 < parts.qrs_onset / FS_HZ < -0.02 and parts.qrs_width / FS_HZ < 0.11
    assert np.flatnonzero(parts.classes != N).tolist() == [EARLY] and parts.classes[EARLY] == V
    assert V not in dissect(*drawn(early_v=True), ["SR"]).classes


def test_dissections_are_stored_whole():
    parts = resting("SR", "PVC").parts
    for stored, own in zip(unpacked(packed({"a": parts}), ["a"])["a"], parts, strict=True):
        np.testing.assert_allclose(stored, own, atol=1e-3)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "episode", [episodes.wenckebach, episodes.second_degree_block, episodes.complete_block]
)
def test_in_block_the_p_waves_come_on_time_and_some_lead_to_nothing(episode, seed):
    p_s, conducted, beats_s = heart_in(episode, seed)
    assert np.diff(p_s).min() > 0.75 * np.median(np.diff(p_s))
    assert (~conducted).sum() >= 3 and conducted.any() != (episode is episodes.complete_block)


@pytest.mark.parametrize("seed", range(12))
def test_wenckebachs_delay_grows_until_a_beat_drops(seed):
    p_s, conducted, beats_s = heart_in(episodes.wenckebach, seed)
    delays_s = np.full(len(p_s), np.nan)
    delays_s[conducted] = beats_s - p_s[conducted]
    before_a_drop, after_it = delays_s[:-2][~conducted[1:-1]], delays_s[2:][~conducted[1:-1]]
    assert np.mean(before_a_drop - after_it) > 0.01


@pytest.mark.parametrize("seed", range(12))
def test_a_lookalike_of_block_drops_only_early_p_waves(seed):
    p_s, conducted, _ = heart_in(episodes.lookalikes_of_block, seed)
    pp_s = np.diff(p_s)
    assert (pp_s[~conducted[1:]] < 0.8 * np.percentile(pp_s, 75)).all() and len(p_s) > 15


def test_each_wave_is_drawn_where_it_is_marked(donors):
    heart = Heart(np.random.default_rng(1))
    episodes.second_degree_block(heart, 21)
    stretch = render(heart, donors, LEAD, 80)
    lead = stretch.signal[0]
    assert (
        min(
            lead[mark - 4 : mark + 5].max()
            for mark in stretch.beats[stretch.classes == N][1:].astype(int)
        )
        > 0.6
    )
    assert (
        len(stretch.blocked) > 3
        and np.median(lead[np.rint(stretch.blocked).astype(int) - 1]) > 0.025
    )
    assert (stretch.rhythms == one_of("second_degree")).all()


def test_one_seed_composes_the_same_finite_stretches_of_every_rhythm(donors):
    def composed(seed):
        rng = np.random.default_rng(seed)
        return [compose(donors, RrSeries({}), LEAD, 80, rng) for _ in range(250)]

    first, again = composed(0), composed(0)
    assert all(
        np.isfinite(one.signal).all() and np.array_equal(one.signal, other.signal)
        for one, other in zip(first, again, strict=True)
    )
    shown = np.bitwise_or.reduce(np.concatenate([stretch.rhythms for stretch in first]))
    assert shown == one_of("unreadable") - 1


def test_an_instruments_signal_is_finite_and_never_just_a_flat_line():
    signals = [instrument_signal(20 * FS_HZ, np.random.default_rng(seed)) for seed in range(40)]
    assert np.abs(signals).max(axis=1) == pytest.approx(2.5, abs=0.01)
