"""The rhythm network's stages, run by `dvc` on simulated databases."""

import json
import shutil

import pyarrow.parquet as pq
from ruamel.yaml import YAML

from ecgdvc.review.export import export
from ecgdvc.review.journal import Journal
from ecgdvc.review.session import Session
from stages.imports import ROOT

TARGET = "stages/shipped/dvc.yaml:rhythm_scores"


def reviewed_clinic(folder, recording, beats):
    """One export, with 20 s that the reviewer called flutter, and the parameters that name it."""
    folder.mkdir()
    session = Session(recording, beats, Journal(folder / "edits.jsonl", recording), label_at=None)
    span = [round(at_s * recording.fs_hz) for at_s in (10, 30)]
    session.journal.append({"action": "rhythm", "samples": span, "rhythm": "af", "kind": "flutter"})
    export(Session(recording, beats, session.journal, label_at=None), folder)
    split = {"train": [recording.name], "validation": [], "test": []}
    return {
        "folders": {"holter": str(folder / "reviewed")},
        "datasets": {"clinic": {"database": "holter", "leads": [], **split}},
        "rhythm": {"data": {"datasets": ["mitdb", "paced", "svdb", "clinic"]}},
    }


def test_an_experiment_trains_the_rhythm_network_on_a_review_and_ships_nothing(
    project, patient, tmp_path
):
    project.set(reviewed_clinic(tmp_path / "review", *patient(60, 250)))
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
    own = spans[(spans["dataset"] == "clinic") & (spans["label"] == "flutter")]
    assert own[["start_s", "end_s"]].round().to_numpy().tolist() == [[10, 30]]
    assert (spans.groupby(["dataset", "record"])["split"].nunique() == 1).all()

    tested = spans[spans["split"] == "test"]
    training = (project.path / "data/rhythm/signals.safetensors").read_bytes()
    assert len(tested) and not any(
        f'"{r.dataset}/{r.record}"'.encode() in training for r in tested.itertuples()
    )
