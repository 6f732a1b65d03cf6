from dataclasses import replace

import numpy as np
import pytest

from ecgdvc.analysis.beats.adaptation import adapt, suggest
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.core.labels import CLASSES, N, S, V
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.errors import EcgdvcError


@pytest.fixture(scope="module")
def labelled():
    recording, annotations = simulate(3, 900)
    samples, classes = annotations.beats("chazal")
    return label_beats(recording, positions=samples, embed=True), classes


@pytest.fixture(scope="module")
def mistaken(labelled):
    """A classifier that takes this patient's V beats for S."""
    beats, classes = labelled
    probabilities = beats.probabilities.copy()
    probabilities[classes == V] = [0.02, 0.8, 0.16, 0.01, 0.01]
    return replace(beats, probabilities=probabilities), classes


@pytest.mark.parametrize("count", [1, 30, 5000])
def test_given_labels_are_kept_however_odd(labelled, count):
    beats, classes = labelled
    rng = np.random.default_rng(count)
    given = {int(i): CLASSES[rng.integers(5)] for i in rng.integers(len(classes), size=count)}
    adapted = adapt(beats, given).classes
    assert {index: CLASSES[adapted[index]] for index in given} == given


def test_a_few_corrections_carry_to_like_beats_alone(mistaken):
    beats, classes = mistaken
    adapted = adapt(beats, {int(i): "V" for i in np.flatnonzero(classes == V)[:6]}).classes
    assert (adapted[classes == V] == V).mean() > 0.9
    for other in (N, S):
        own = classes == other
        assert (adapted[own] == other).sum() >= (beats.classes[own] == other).sum() - 1


@pytest.mark.parametrize("only", [N, S, V])
def test_labels_of_one_class_leave_the_others_alone(labelled, only):
    beats, classes = labelled
    given = {int(i): CLASSES[only] for i in np.flatnonzero(classes == only)[:300]}
    adapted = adapt(beats, given).classes
    for other in {N, S, V} - {only}:
        own = classes == other
        assert (adapted[own] == other).sum() >= (beats.classes[own] == other).sum() - 1


def test_the_first_suggestions_are_the_doubtful_beats_and_never_repeat(mistaken):
    beats, classes = mistaken
    first = suggest(beats, {}, 3)
    assert V in classes[first]
    later = suggest(beats, {i: CLASSES[classes[i]] for i in first}, 10)
    assert len({*first, *later}) == 13


@pytest.mark.parametrize("given", [{0: "X"}, {10**6: "N"}, {-1: "N"}])
def test_bad_labels_are_refused(labelled, given):
    with pytest.raises(EcgdvcError):
        adapt(labelled[0], given)
