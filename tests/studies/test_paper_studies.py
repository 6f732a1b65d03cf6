"""The studies' protocols, on small simulated cohorts."""

import json
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from ecgdvc.core.labels import CLASS_MAPS
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.datasets.tables import prepared
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.base import Example
from ecgdvc.models.sda.model import Sda
from ecgdvc.training.schedule import GradientDescent
from stages.params import Params
from studies import acharya, entry, luo, merge, protocol

ROOT = Path(__file__).parents[2]


def record(seed):
    recording, annotations = simulate(seed, 60)
    beats, classes = annotations.beats(CLASS_MAPS["chazal"])
    return PreparedRecord(str(seed), recording, beats, classes, annotations)


@pytest.fixture
def params():
    params = Params.load(ROOT / "params.yaml")
    params.value("models.sda.train").update(units=8, epochs=1, pretrain_epochs=1)
    return params


@pytest.mark.parametrize(
    ("variant", "shares_beats", "shares_patients"),
    [
        ("balanced", True, True),
        ("unbalanced", False, True),
        ("copies_after_split", False, True),
        ("patient_folds", False, False),
    ],
)
def test_each_variant_of_acharya_leaks_what_it_says(variant, shares_beats, shares_patients):
    patients = np.arange(120) // 20
    classes = (np.arange(120) % 5 == 0).astype(np.int64)
    # A beat is a spike at its own number, which its copies keep.
    beats = Example("all", {"inputs": np.eye(120, dtype=np.float32)}, classes)
    tested = []
    for train, test, real in acharya.folds(variant, beats, patients, 3, 0.1, seed=0):
        trained, scored = (side.features["inputs"].argmax(axis=1) for side in (train, test))
        assert np.isin(scored, trained).any() == shares_beats
        assert np.isin(patients[scored], patients[trained]).any() == shares_patients
        tested += scored[real].tolist()
    assert sorted(tested) == list(range(120))


def test_adapting_to_a_patient_leaves_the_common_model_alone(params):
    model, run = protocol.configured(params, Sda), protocol.study_run(params)
    train, patient = protocol.examples_of(model, [record(0), record(1)])
    model.fit([train], [], run)
    before = model.predict(patient.features)
    relabelled = replace(patient, classes=np.full_like(patient.classes, 3))
    own = luo.adapted(
        model, relabelled, GradientDescent(epochs=30, batch_size=32, learning_rate=0.05), run
    )
    assert (protocol.labels_of(own, patient) == 3).all()
    np.testing.assert_array_equal(model.predict(patient.features), before)


def test_luo_writes_its_rows_curve_and_grid(params, monkeypatch, tmp_path):
    settings = Params.load(ROOT / "studies/params.yaml").value("luo")
    settings.update(patient_beats=[0, 10], grid_layers=[0, 2], grid_units=[8, 16])
    monkeypatch.setattr(
        protocol, "study_settings", lambda name, schema: schema.parse(settings, name)
    )
    monkeypatch.setattr(protocol, "ds1_and_ds2", lambda: ([record(0)], [record(1)]))
    monkeypatch.chdir(tmp_path)
    luo.main(params)
    study = json.loads(Path("metrics/papers/luo.json").read_text())
    assert [point["beats"] for point in study["curve"]] == [0, 10]
    assert (
        study["curve"][-1]["accuracy"] == study["rows"]["patient_specific"]["measured"]["accuracy"]
    )
    sizes = [(cell["layers"], cell["units"]) for cell in study["grid"]["cells"]]
    assert sizes == [(0, None), (2, 8), (2, 16)]


def test_detected_beats_keep_their_own_labels():
    whole = record(3)
    found = np.sort([*whole.beats[::2] + 5, whole.beats[1] + 100])
    (moved,), scores = protocol.at_detected_beats([whole], lambda *_: found)
    np.testing.assert_array_equal(moved.beats, whole.beats[::2] + 5)
    np.testing.assert_array_equal(moved.classes, whole.classes[::2])
    assert scores["ppv"] == pytest.approx(100 - 100 / len(found), abs=0.01)


def test_studies_refuse_simulated_data(monkeypatch):
    monkeypatch.setattr(prepared, "load_index", lambda _: SimpleNamespace(source="simulated"))
    with pytest.raises(EcgdvcError, match="need real recordings"):
        protocol.ds1_and_ds2()


def test_the_leaderboard_ranks_rows_and_names_departures(tmp_path):
    (tmp_path / "leaderboard").mkdir()
    for name, macro_f1 in (("a", 40), ("b", 60)):
        row = {"model": name, "macro_f1": macro_f1, "train": {"epochs": 3, "units": 8}}
        (tmp_path / "leaderboard" / f"{name}.json").write_text(json.dumps(row))
    board = merge.leaderboard(Params({"settings": {"a": {"epochs": 20, "units": 8}}}), tmp_path)
    settings = [(name, row["setting"]) for name, row in board.items()]
    assert settings == [("b", ""), ("a", "epochs 3 (paper: 20)")]


def test_a_row_pools_its_seeds_and_leaves_svdb_out_if_it_trained_on_it(
    params, monkeypatch, tmp_path
):
    patients = [record(0), record(1)]
    truth = {len(each.beats): each.classes for each in patients}

    def model(labels):
        return SimpleNamespace(
            size=1,
            feature_settings=None,
            train_settings=GradientDescent(epochs=1, batch_size=2, learning_rate=1),
            extract=lambda _, beats, __: {"beats": beats},
            predict=lambda features: np.eye(5)[labels(len(features["beats"]))],
        )

    monkeypatch.setattr(protocol, "real_records", lambda *_: patients)
    monkeypatch.chdir(tmp_path)
    seeds = [model(truth.get), model(lambda count: np.zeros(count, int))]
    entry.write_row(params, "a", "a", seeds)
    entry.write_row(params, "b", "b", seeds, "DS1 and svdb", ["mitdb", "svdb"])
    row, other = (json.loads(Path(f"metrics/leaderboard/{n}.json").read_text()) for n in "ab")
    assert [seed["V"] for seed in row["seeds"]] == [100, 0]
    assert row["V"] == row["svdb"]["V"] == {"se": 50, "ppv": 100, "f1": 66.67}
    assert other["svdb"] is None
