import numpy as np
import pytest

from studies.baselines.catalogue import baselines
from studies.baselines.kstar import blended_scales
from studies.baselines.part import Part, Rule


@pytest.mark.parametrize("name", baselines(0))
def test_each_baseline_finds_the_one_attribute_that_matters(name):
    inputs = np.random.default_rng(0).normal(size=(400, 3))
    classes = (inputs[:, 1] > 0.3).astype(int)
    classifier = baselines(0)[name].classifier
    classifier.fit(inputs[:300], classes[:300])
    assert np.mean(np.array(classifier.predict(inputs[300:])) == classes[300:]) > 0.88


def test_kstar_scales_let_a_fifth_of_the_instances_count():
    stored, queries = np.random.default_rng(0).exponential(size=500), np.array([-1, 0.3, 2, 9])
    scales = blended_scales(stored, queries, 0.2)
    chance = np.exp(-np.abs(queries[:, None] - stored) / scales[:, None])
    np.testing.assert_allclose(chance.sum(1) ** 2 / (chance**2).sum(1), 1 + 0.2 * 499, rtol=0.02)


def test_part_describes_a_noisy_box_in_a_few_rules():
    rng = np.random.default_rng(0)
    inputs = rng.random((2000, 4))
    inside = (inputs[:, 0] > 0.5) & (inputs[:, 2] < 0.4)
    part = Part().fit(inputs[:1000], (inside ^ (rng.random(2000) < 0.03))[:1000].astype(int))
    assert len(part.rules) <= 8
    assert np.mean(part.predict(inputs[1000:]) == inside[1000:]) > 0.98


def test_a_pure_leaf_expects_the_errors_of_the_binomial_bound():
    assert Rule((), np.array([6.0, 0])).expected_errors == pytest.approx(6 * (1 - 0.25 ** (1 / 6)))
