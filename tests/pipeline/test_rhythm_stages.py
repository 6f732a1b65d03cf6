"""The rhythm network's stages, run by `dvc` on simulated databases."""

import json

import pyarrow.parquet as pq

from stages.imports import ROOT

TARGET = "stages/shipped/dvc.yaml:rhythm_scores"


def test_an_experiment_trains_and_scores_the_rhythm_network_and_ships_nothing(project):
    shipped = (project.path / "ecgdvc/pretrained/rhythm.onnx").read_bytes()
    project.set({"rhythm": {"train": {"windows": 8}}})
    ran = project.stages_run("dvc", "exp", "run", TARGET, "-S", "rhythm.train.steps=4")
    assert [stage.rpartition(":")[2] for stage in ran[-3:]] == [
        "rhythm_spans",
        "rhythm",
        "rhythm_scores",
    ]
    assert not any("detector" in stage or "train@" in stage for stage in ran)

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
