import numpy as np
import pytest
from sklearn.metrics import precision_recall_curve, precision_recall_fscore_support

from ecgdvc.core.labels import CLASSES
from ecgdvc.scoring.metrics import confusion, intervals, precision_recall, scores


@pytest.mark.parametrize("seed", range(5))
def test_scores_equal_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    true = rng.integers(5, size=400)
    predicted = np.where(rng.random(400) < 0.6, true, rng.integers(5, size=400))
    result = scores(confusion(true, predicted), CLASSES)
    ppv, se, f1, _ = np.multiply(100, precision_recall_fscore_support(true, predicted))
    for index, name in enumerate(CLASSES):
        expected = {"se": se[index], "ppv": ppv[index], "f1": f1[index]}
        assert result[name] == pytest.approx(expected, abs=0.006)
    assert result["macro_f1"] == pytest.approx(f1[:4].mean(), abs=0.006)
    assert result["accuracy"] == pytest.approx(100 * (true == predicted).mean(), abs=0.006)


def test_a_class_never_called_scores_zero_and_an_absent_one_has_no_score():
    result = scores(confusion(np.array([0, 0, 0, 1]), np.array([0, 0, 0, 0])))
    assert result["S"] == {"se": 0, "ppv": 0, "f1": 0}
    assert result["V"] == {"se": None, "ppv": None, "f1": None}
    assert result["macro_f1"] == pytest.approx(100 * 6 / 7 / 2, abs=0.006)


def test_intervals_draw_patients_and_not_beats():
    normal = np.zeros(1000, np.int64)
    right, wrong = confusion(normal, normal), confusion(normal, normal + 1)
    result = intervals([right] * 10 + [wrong] * 10, 4000)
    assert result["accuracy"] == [30, 70]  # the quantiles of 20 coin tosses
    assert result["V"]["f1"] is None


def test_curve_points_lie_on_scikit_learns_curve():
    rng = np.random.default_rng(0)
    members = rng.random(500) < 0.3
    probability = (rng.random(500) + 0.4 * members).round(2)
    ppv, se, _ = precision_recall_curve(members, probability)
    curve = precision_recall(members, probability)
    assert curve[-1][0] == 100
    for point in curve:
        assert np.abs(100 * np.column_stack([se, ppv]) - point).max(axis=1).min() < 0.006
