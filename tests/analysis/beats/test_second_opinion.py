from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

from ecgdvc.analysis.beats.second_opinion import with_second_opinion
from ecgdvc.analysis.rhythm.settings import shipped_settings


def weighed(probabilities, odds, weights, beats_seen=1000):
    even = {
        "ectopy_weights": dict.fromkeys("SV", weights),
        "ectopy_shifts": dict.fromkeys("SV", (0, 0)),
    }
    settings = replace(shipped_settings(), **even)
    return with_second_opinion(np.float32([probabilities]), np.log([odds]), beats_seen, settings)[0]


def test_equal_weights_give_the_geometric_mean_of_the_odds():
    n, s, v, *_ = weighed([0.5, 0.25, 0.25, 0, 0], [8, 1 / 8], (0.9, 0.5))
    assert (s / n, v / n) == pytest.approx((2, 0.25), rel=0.01)


def test_it_has_no_say_without_weight_or_on_a_paced_beat():
    assert weighed([0.6, 0.3, 0.1, 0, 0], [99, 99], (0, 0)) == pytest.approx(
        [0.6, 0.3, 0.1, 0, 0], abs=1e-3
    )
    assert weighed([0.01, 0, 0.01, 0, 0.98], [1, 999], (0.5, 0.5)).argmax() == 4


def test_it_counts_for_more_where_the_classifier_has_few_beats_to_compare():
    alone, among_many = (weighed([0.9, 0, 0.1, 0, 0], [0.01, 9], (0.9, 0.1), n) for n in (5, 500))
    assert (alone.argmax(), among_many.argmax()) == (2, 0)


@pytest.mark.parametrize("beats_seen", [10, 1000])
def test_a_beat_that_both_networks_take_for_v_rather_than_s_is_never_s(beats_seen):
    rng = np.random.default_rng(0)
    own, ectopy = np.sort(rng.uniform(-6, 9, (2, 500, 2)))
    probabilities = np.zeros((500, 5), np.float32)
    probabilities[:, :3] = softmax(np.column_stack([np.zeros(500), own]), axis=1)
    _, s, v, *_ = with_second_opinion(probabilities, ectopy, beats_seen, shipped_settings()).T
    assert (v > s).all()
