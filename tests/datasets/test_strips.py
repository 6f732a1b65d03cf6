import numpy as np
import pytest

from ecgdvc.datasets.sources.splits import Strips
from ecgdvc.datasets.strips.bank import StripBank, packed
from ecgdvc.datasets.strips.separation import separate

TIME_S = np.arange(30 * 128) / 128
BEATS_S = 0.5 + np.cumsum(np.full(37, 0.8) + 0.02 * np.sin(np.arange(37))) - 0.8


def wave(centres_s, width_s):
    return np.exp(-(((TIME_S[:, None] - centres_s) / width_s) ** 2)).sum(axis=1).astype("f4")


def heart(beats_s=BEATS_S):
    return 2 * wave(beats_s, 0.016) + 0.5 * wave(beats_s + 0.25, 0.05)


@pytest.mark.parametrize("lag_s", [0.4, 0.05], ids=["between beats", "on a beat"])
def test_an_artefact_goes_to_the_noise_and_every_beat_to_the_heart(lag_s):
    artefact = -5 * wave([BEATS_S[10] + lag_s], 0.06)
    strip = separate(heart() + artefact)
    np.testing.assert_allclose(strip.positions / 128, BEATS_S, atol=0.012)
    assert np.abs(strip.noise - artefact / 2).mean() < 0.01
    assert np.abs(strip.heart - heart() / 2).mean() < 0.01


def test_a_strip_with_an_ectopic_beat_or_no_beat_is_not_used():
    early_s = BEATS_S[10] - 0.3
    ventricular = heart(np.delete(BEATS_S, 10)) - 3 * wave([early_s], 0.05)
    atrial = heart(np.where(np.arange(37) < 10, BEATS_S, BEATS_S - 0.25))
    noise = np.random.default_rng(0).normal(size=len(TIME_S)).astype("f4")
    assert [separate(lead) for lead in (ventricular, atrial, noise)] == [None] * 3


def test_the_bank_gives_back_its_strips_and_noise_of_any_length():
    strips = [separate(heart() + size * wave([9.0], 0.05)) for size in (2, 6)]
    bank = StripBank(packed(strips))
    for stored, strip in zip(bank.strips, strips, strict=True):
        np.testing.assert_allclose(stored.noise, strip.noise, atol=0.01)
        np.testing.assert_array_equal(stored.positions, strip.positions)
    noise = bank.draw_noise(10 * len(TIME_S), np.random.default_rng(0))
    assert len(noise) == 10 * len(TIME_S) and np.abs(noise).max() > 2
    assert not StripBank(packed([]))


def test_a_strip_has_one_role():
    roles = Strips(test={"divisor": 8, "remainder": 1}, validation={"divisor": 4, "remainder": 1})
    assert [roles.split_of(f"A0000{n}") for n in (1, 3, 5)] == ["test", "train", "validation"]
