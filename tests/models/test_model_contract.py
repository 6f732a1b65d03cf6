"""What every registered model must do."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml import YAML

from ecgdvc.core.labels import CLASS_MAPS, CLASSES, N, V
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.models.base import Example
from ecgdvc.models.registry import build_model, model_names
from ecgdvc.models.store import StoredModel, load_model, save_model
from ecgdvc.signal.preprocessing import Preprocessing
from ecgdvc.training.run import Run, TrainingSettings

PARAMS = YAML(typ="safe").load(Path(__file__).parents[2] / "params.yaml")
# What suits a few hundred beats. Each applies to the models that have such a setting.
SMALL = {
    "steps": 40,
    "epochs": 30,
    "batch_size": 32,
    "rounds": 10,
    "beats_per_class": 20,
    "units": 48,
}


def shortened(settings):
    return {
        key: shortened(value) if isinstance(value, dict) else SMALL.get(key, value)
        for key, value in settings.items()
    }


def patient(seed, duration_s=100, fs_hz=360):
    recording, annotations = simulate(seed, duration_s, fs_hz)
    return recording, *annotations.beats(CLASS_MAPS["chazal"])


@pytest.fixture(scope="module", params=model_names())
def stored(request):
    settings = PARAMS["models"][request.param]
    model = build_model(request.param, settings["features"], shortened(settings["train"]))
    examples = [
        Example(recording.name, model.extract(recording, beats, model.feature_settings), classes)
        for recording, beats, classes in map(patient, range(4))
    ]
    training = TrainingSettings.parse(PARAMS["training"], "training")
    model.fit(examples[:3], examples[3:], Run(training))
    preprocessing = Preprocessing.parse(PARAMS["preprocess"], "preprocess")
    return StoredModel(request.param, model, preprocessing, [], simulated=True)


def test_learns_a_small_set(stored):
    patients = [patient(seed) for seed in range(3)]
    labels = np.concatenate([stored.predict(*each[:2]).argmax(axis=1) for each in patients])
    classes = np.concatenate([each[2] for each in patients])
    for kind in (N, V):
        assert np.mean(labels[classes == kind] == kind) > 0.7


def test_predicts_the_same_after_saving_and_loading(stored, tmp_path):
    recording, beats, _ = patient(9, duration_s=20)
    save_model(tmp_path / "model", stored)
    loaded = load_model(tmp_path / "model")
    np.testing.assert_allclose(
        loaded.predict(recording, beats), stored.predict(recording, beats), atol=1e-5
    )
    assert loaded.model.size == stored.model.size > 0


def test_labels_do_not_depend_on_the_rate(stored):
    recording, beats, _ = patient(0, duration_s=40)
    times = np.arange(0, recording.n_samples - 1, 360 / 500)
    leads = [np.interp(times, np.arange(recording.n_samples), lead) for lead in recording.signal.T]
    faster = replace(recording, source=np.column_stack(leads), fs_hz=500)
    labels = stored.predict(faster, np.rint(beats * 500 / 360).astype(int)).argmax(axis=1)
    assert np.mean(labels == stored.predict(recording, beats).argmax(axis=1)) > 0.85


@pytest.mark.parametrize("beats", [[], [400], [0, 300, 650, 1028]])
@pytest.mark.parametrize("gap", [slice(250, 500), slice(None)])
def test_gives_probabilities_at_edges_and_in_gaps(stored, beats, gap):
    signal = simulate(1, 10, 257.3)[0].signal[:1029, :1].copy()
    signal[gap] = np.nan
    recording = replace(simulate(1, 10)[0], source=signal, fs_hz=257.3, leads=("I",))
    model = stored.model
    chances = model.predict(model.extract(recording, np.array(beats, int), model.feature_settings))
    assert chances.shape == (len(beats), len(CLASSES))
    assert chances.dtype == np.float32
    np.testing.assert_allclose(chances.sum(axis=1), 1, atol=1e-4)
