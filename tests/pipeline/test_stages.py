"""The stages' own functions, called in this process on a copy of the scratch project's data."""

import importlib
import shlex
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from dvc.repo import Repo

from ecgdvc.core.annotations import Annotations
from ecgdvc.datasets import annotated
from ecgdvc.datasets.tables import prepared
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.wfdb.annotations import write_annotations
from ecgdvc.models.registry import model_names
from stages import evaluate, features, train
from stages.imports import ROOT
from stages.params import Params


@pytest.fixture
def params(project, monkeypatch):
    project.set({"model": "cnn"})
    monkeypatch.chdir(project.path)
    return Params.load()


def leaves(key, value):
    if isinstance(value, dict) and value:
        return {leaf for name, inner in value.items() for leaf in leaves(f"{key}.{name}", inner)}
    return {key}


def test_each_stage_reads_exactly_the_parameters_it_declares(project, params, tmp_path):
    (tmp_path / "own").mkdir()
    project.set({"folders": {"own": str(tmp_path / "own")}})
    params, read = Params.load(), set()

    class Watched(Params):
        def value(self, key):
            read.update(leaves(key, params.value(key)))
            return params.value(key)

    with Repo() as repo:
        stages = list(repo.stage.load_file("dvc.yaml"))
    assert len(stages) == 10
    for stage in stages:
        _, _, module, *arguments = shlex.split(stage.cmd)
        read.clear()
        importlib.import_module(module).main(Watched(None), *arguments)
        keys = [key for dependency in stage.params for key in dependency.params]
        assert read == {leaf for key in keys for leaf in leaves(key, params.value(key))}, stage.name


def run_model(params):
    """The bytes of every file that the model's stages write."""
    name = params.value("model")
    features.main(params, name)
    train.main(params, name)
    evaluate.main(params)
    files = [
        p
        for folder in (f"data/features/{name}", f"models/{name}", "metrics")
        for p in Path(folder).rglob("*")
    ]
    return {str(path): path.read_bytes() for path in files if path.is_file()}


def test_one_seed_gives_the_same_weights_and_metrics_twice(project, params):
    first = run_model(params)
    assert run_model(params) == first
    project.set({"training": {"seed": params.value("training.seed") + 1}})
    weights = "models/cnn/network.safetensors"
    assert run_model(Params.load())[weights] != first[weights]


@pytest.mark.parametrize("name", model_names())
def test_shuffling_the_test_labels_changes_no_prediction(project, monkeypatch, name):
    project.set({"model": name})
    monkeypatch.chdir(project.path)
    params = Params.load()
    outcomes, test_record = [], evaluate._test

    def watch(*arguments):
        outcomes.append(test_record(*arguments))
        return outcomes[-1]

    monkeypatch.setattr(evaluate, "_test", watch)
    before = run_model(params)

    rng = np.random.default_rng(0)
    for dataset, record in [
        (d, r) for d in ("mitdb", "paced") for r in prepared.records(d, "test")
    ]:
        marks = annotated.load_annotations(dataset, record)
        shuffled = Annotations(marks.samples, rng.permutation(marks.symbols), marks.subtypes)
        write_annotations(prepared.SIGNALS / dataset / f"{record}.atr", shuffled, marks.fs_hz)
    importlib.import_module("stages.beats").main(params)
    after = run_model(params)

    assert all(after[file] == before[file] for file in before if not file.startswith("metrics"))
    half = len(outcomes) // 2
    assert (outcomes[0].true != outcomes[half].true).any()
    for honest, shuffled in zip(outcomes[:half], outcomes[half:], strict=True):
        assert (honest.true != shuffled.true).any() or len(set(honest.true)) == 1
        np.testing.assert_array_equal(honest.probabilities, shuffled.probabilities)
        np.testing.assert_array_equal(honest.detected.sum(axis=0), shuffled.detected.sum(axis=0))


def test_beat_tables_have_the_documented_columns_and_one_split_for_each_record(template):
    table = pq.read_table(template.path / "data/beats/mitdb.parquet")
    documentation = (ROOT / "docs/data.md").read_text("utf-8")
    assert all(f"| `{column}` |" in documentation for column in table.column_names)
    assert table.schema.metadata[b"format_version"] == b"1"
    for _, beats in table.to_pandas().groupby("record"):
        assert beats["split"].nunique() == 1
        rr_s = np.diff(beats["sample"]) / 360
        np.testing.assert_allclose(beats["rr_before_s"], [np.nan, *rr_s], rtol=1e-6)
        np.testing.assert_allclose(beats["rr_after_s"], [*rr_s, np.nan], rtol=1e-6)


@pytest.mark.parametrize("study", ["context.detectors", "context.shipped", "agreement", "live"])
def test_a_study_refuses_simulated_patients(template, monkeypatch, study):
    main = importlib.import_module(f"studies.{study}").main
    monkeypatch.chdir(template.path)
    with pytest.raises(EcgdvcError, match="need real recordings"):
        main(Params.load())
