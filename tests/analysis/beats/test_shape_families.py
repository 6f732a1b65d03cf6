import numpy as np

from ecgdvc.analysis.beats.shapes import MIXED, shape_families
from ecgdvc.datasets.sources.simulate import simulate


def test_shapes_are_told_apart_whatever_the_labels_and_small_shifts():
    recording, truth = simulate(3, 700, 128)
    kept = np.isin(truth.symbols, ["N", "V"])
    samples = truth.samples[kept] + np.random.default_rng(0).integers(-1, 2, kept.sum())
    families = shape_families(recording, samples, np.zeros(len(samples), int), [0, 1], most=4)
    assert set(families[truth.symbols[kept] == "N"]) == {0}
    assert set(families[truth.symbols[kept] == "V"]) == {1}
    fewer = shape_families(recording, samples, np.zeros(len(samples), int), [0, 1], most=1)
    assert (fewer == np.where(families == 0, 0, MIXED)).all()
