from itertools import islice

import numpy as np
import pytest

from ecgdvc.core.labels import N, S
from ecgdvc.datasets.composition.augmentation.marks import detector_marks
from ecgdvc.datasets.composition.excerpts import rhythms
from ecgdvc.datasets.composition.excerpts.excerpt import Excerpt
from ecgdvc.datasets.composition.excerpts.rr_series import RrSeries
from ecgdvc.datasets.composition.excerpts.source import ExcerptSource
from ecgdvc.datasets.composition.excerpts.synthesis import render
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.models.context.batches import context_batches
from ecgdvc.networks.detector.training.batches import detector_batches
from ecgdvc.signal.conditioning import condition, to_conditioned


@pytest.fixture(scope="module")
def patient():
    recording, annotations = simulate(1, 300)
    samples, classes = annotations.beats("chazal")
    return Excerpt(condition(recording.source, 360).signal, to_conditioned(samples, 360), classes)


@pytest.mark.parametrize("make", rhythms.RHYTHM_SHARES)
def test_every_generated_beat_has_a_qrs_at_its_mark(make, patient):
    rng = np.random.default_rng(0)
    excerpt = render(make(rng, 100), patient, patient, rng)
    size = np.abs(excerpt.signal).max(axis=0)
    assert len(excerpt.classes) == len(excerpt.positions) == 100
    assert min(size[mark - 6 : mark + 7].max() for mark in excerpt.positions.astype(int)) > 0.2


@pytest.mark.parametrize("seed", range(10))
def test_generated_s_beats_are_earlier_than_normal_ones(seed):
    rhythm = rhythms.supraventricular(np.random.default_rng(seed), 400)
    early, normal = (np.median(rhythm.rr_s[rhythm.classes == kind]) for kind in (S, N))
    assert early < 0.92 * normal


@pytest.mark.parametrize(
    "batches", [lambda s: context_batches(s, 8, 20), lambda s: detector_batches(s, 8)]
)
def test_one_seed_gives_the_same_finite_batches(batches, patient):
    def draw(seed):
        source = ExcerptSource([patient], [], 0.5, np.random.default_rng(seed))
        return np.concatenate([v.ravel() for b in islice(batches(source), 15) for v in b.values()])

    first = draw(0)
    assert np.isfinite(first).all()
    assert np.array_equal(first, draw(0))
    assert not np.array_equal(first, draw(1))


def test_a_real_rr_series_keeps_its_intervals_and_has_no_s_beat_in_af():
    classes = np.tile(np.int8([N, N, N, S]), 50)
    in_af, rr_s = np.arange(200) >= 100, np.linspace(0.5, 1, 200, dtype="f4")
    arrays = {"rr_s": rr_s, "classes": classes, "in_af": in_af}
    lines = RrSeries({f"time_lines/a/{name}": values for name, values in arrays.items()})
    rhythm = lines(np.random.default_rng(0), 500)
    np.testing.assert_array_equal(rhythm.rr_s, rr_s)
    np.testing.assert_array_equal(rhythm.classes, np.where(in_af, N, classes))
    assert not RrSeries({})


def test_an_artefact_between_beats_gets_a_false_mark_and_the_beats_keep_theirs():
    positions, noise = np.arange(50.0, 2000, 100), np.zeros((2, 2100), "f4")
    noise[0, 500] = 2
    draws = [detector_marks(positions, noise, np.random.default_rng(seed)) for seed in range(40)]
    false = np.concatenate([marks.positions[marks.beats < 0] for marks in draws])
    assert np.count_nonzero(np.abs(false - 500) < 6) > max(10, len(false) / 2)
    for marks in draws:
        true = marks.beats >= 0
        np.testing.assert_array_equal(marks.positions[true], positions[marks.beats[true]])
