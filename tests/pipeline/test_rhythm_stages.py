"""The rhythm network's stages, run by `dvc` on simulated databases."""

import json
import shutil

import pyarrow.parquet as pq
from ruamel.yaml import YAML

from stages.imports import ROOT

TARGET = "stages/shipped/dvc.yaml:rhythm_scores"


def test_an_experiment_trains_and_scores_the_rhythm_network_and_ships_nothing(project):
    shipped = (project.path / "ecgdvc/pretrained/rhythm.onnx").read_bytes()
    project.set({"rhythm": {"base": {"steps": 3, "windows": 8}, "train": {"windows": 8}}})
    # The other two networks' stages are stood in for by their shipped outputs.
    (project.path / "models/shipped").mkdir()
    for network in ("context.onnx", "detector.onnx"):
        shutil.copy(project.path / "ecgdvc/pretrained" / network, project.path / "models/shipped")
    graph = YAML().load(project.path / "stages/shipped/dvc.yaml")
    for stage in ("context", "detector", "delineator"):
        del graph["stages"][stage]
    YAML().dump(graph, project.path / "stages/shipped/dvc.yaml")
    (project.path / "stages/shipped/dvc.lock").unlink()
    project.commit()

    ran = project.stages_run("dvc", "exp", "run", TARGET, "-S", "rhythm.train.steps=4")
    ran = [stage.rpartition(":")[2] for stage in ran]
    trained = [stage for stage in ran if stage.startswith(("rhythm", "dissect", "train@"))]
    assert trained == ["rhythm_spans", "dissect", "rhythm_base", "rhythm", "rhythm_scores"]

    again = project.stages_run("dvc", "exp", "run", TARGET, "-S", "rhythm.decoder.sight_s=9")
    assert [stage.rpartition(":")[2] for stage in again] == ["decoder", "rhythm_scores"]

    summary = json.loads((project.path / "metrics/rhythm/summary.json").read_bytes())
    assert summary["data"] == "simulated" and summary["noise"]["alone"]["total_s"] > 0
    assert (project.path / "models/shipped/rhythm.onnx").read_bytes() != shipped
    assert (project.path / "ecgdvc/pretrained/rhythm.onnx").read_bytes() == shipped

    table = pq.read_table(project.path / "data/rhythm/spans.parquet")
    documentation = (ROOT / "docs/data.md").read_text("utf-8")
    spans = table.to_pandas()
    assert all(f"`{name}`" in documentation for name in {*table.column_names, *spans["label"]})
    assert {"af", "vt", "vf", "asystole"} <= set(spans["label"])
    assert (spans.groupby(["dataset", "record"])["split"].nunique() == 1).all()

    tested = spans[spans["split"] == "test"]
    training = (project.path / "data/rhythm/signals.safetensors").read_bytes()
    assert len(tested) and not any(
        f'"{r.dataset}/{r.record}"'.encode() in training for r in tested.itertuples()
    )
