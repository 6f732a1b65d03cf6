import csv
import json
import shutil

import pytest

from ecgdvc.scoring.metrics import SCORED

MODEL_STAGES = ["features@centroid", "train@centroid", "evaluate"]


def test_each_change_reruns_what_follows_it_and_no_more(project):
    before = project.metrics()
    assert project.stages_run() == []

    project.set({"models": {"centroid": {"train": {"rhythm_weight": 0.01}}}})
    assert project.stages_run() == ["weights@centroid", "train@centroid", "evaluate"]
    diff = json.loads(project.run("dvc", "metrics", "diff", "--json"))["metrics/summary.json"]
    assert diff["S.f1"]["old"] == before["S"]["f1"] > diff["S.f1"]["new"]

    project.set({"preprocess": {"mains_hz": 60}})
    assert project.stages_run() == ["preprocess", "beats", *MODEL_STAGES]


def edit(project, *files):
    for file in files:
        with (project.path / file).open("a") as source:
            source.write("# An edit.\n")


def test_only_an_edit_to_what_a_model_runs_retrains_it(project):
    edit(project, "ecgdvc/errors.py", "ecgdvc/terminal.py", "stages/validation.py")
    edit(project, "ecgdvc/cli/classify.py", "ecgdvc/report/page.py", "ecgdvc/io/devices/edf.py")
    edit(project, "ecgdvc/__init__.py", "ecgdvc/signal/__init__.py")
    assert project.stages_run() == []

    edit(project, "ecgdvc/models/cnn.py", "ecgdvc/models/context/network.py")
    edit(project, "ecgdvc/models/parts/autoencoder.py", "ecgdvc/networks/delineator/windows.py")
    assert project.stages_run() == ["check@centroid"]

    edit(project, "ecgdvc/models/centroid.py")
    assert set(project.stages_run()) >= set(MODEL_STAGES)


def test_a_weights_file_that_the_parameters_name_is_a_dependency(project):
    source, weights = project.path / "ecgdvc/models/centroid.py", project.path / "start.bin"
    source.write_text(source.read_text().replace("    rhythm_w", "    weights: str\n    rhythm_w"))
    project.set({"models": {"centroid": {"train": {"weights": weights.name}}}})
    weights.write_bytes(b"first")
    project.run("dvc", "repro", "train@centroid")
    assert project.run("dvc", "status", "--json", "weights@centroid").strip() == "{}"

    weights.write_bytes(b"second")
    assert project.stages_run("dvc", "repro", "train@centroid") == [
        "weights@centroid",
        "train@centroid",
    ]

    assert weights.read_bytes() == b"second"
    weights.unlink()
    project.set({"models": {"centroid": {"train": {"weights": "random"}}}})
    assert "train@centroid" in project.stages_run("dvc", "repro", "train@centroid")


def test_switching_model_leaves_the_data_alone_and_switching_back_runs_nothing(project):
    before = project.metrics()
    ran = project.stages_run("dvc", "exp", "run", "-S", "model=sda")
    assert sorted(ran) == ["check@sda", "evaluate", "features@sda", "train@sda", "weights@sda"]
    assert project.metrics().keys() == before.keys()
    assert project.metrics()["model"] == "sda"

    plots = json.loads(project.run("dvc", "plots", "diff", "--json"))
    assert not plots.get("errors")
    drawn = {name: plot[0]["content"]["data"]["values"] for name, plot in plots["data"].items()}
    assert {row["rev"] for row in drawn["metrics/confusion.csv"]} == {"HEAD", "workspace"}
    assert "fit: val_loss" in {row["curve"] for row in drawn["metrics/curves.csv"]}
    assert len(drawn) == 7 and all(drawn.values())

    project.set({"model": "centroid"})
    assert project.stages_run() == []
    assert project.metrics() == before


def test_the_files_beside_the_summary_agree_with_it(template):
    summary = template.metrics()
    assert (summary["model"], summary["data"]) == ("centroid", "simulated")

    def rows(name):
        return list(csv.DictReader((template.path / "metrics" / name).read_text().splitlines()))

    cells = {(r["actual"], r["predicted"]): int(r["beats"]) for r in rows("confusion.csv")}
    records = {row["record"]: row for row in rows("records.csv")}
    for name in SCORED:
        true = sum(count for (actual, _), count in cells.items() if actual == name)
        assert true == sum(int(row[f"{name}_beats"]) for row in records.values())
        assert summary[name]["se"] == pytest.approx(100 * cells[name, name] / true, abs=0.01)
    assert summary["S_without_sim103"]["f1"] == float(records["sim100"]["S_f1"])
    assert all(
        r["low"] <= r["value"] <= r["high"] for r in template.metrics("intervals")["intervals"]
    )
    detected = [r for r in template.metrics("details")["classes"] if r["positions"] == "detected"]
    assert next(row["ppv"] for row in detected if row["class"] == "N") > 80


def test_a_misspelt_model_or_value_gets_our_line_from_dvc_before_any_work(project):
    output = project.run("dvc", "exp", "run", "-S", "model=sdaa", fails=True)
    assert "unknown model 'sdaa' (did you mean 'sda'?); choose from: " in output
    assert "Traceback" not in output

    shutil.copy(project.path / "dvc.lock", project.path / "before.lock")
    project.set({"model": "centroid", "preprocess": {"mains_hz": 50}, "training": {"precision": 8}})
    output = project.run("dvc", "repro", fails=True)
    assert "training.precision cannot be 8" in output and "bf16-mixed" in output
    assert output.count("Running stage") == 1
    assert (project.path / "dvc.lock").read_bytes() == (project.path / "before.lock").read_bytes()


def test_make_with_no_data_says_so_and_leaves_the_committed_results_alone(project):
    project.set({"data": {"source": "physionet"}})
    project.commit()
    output = project.make(ECGDVC_DATA=str(project.path / "nowhere"))
    assert "No real data can be had" in output
    assert "centroid on SIMULATED patients" in output
    assert f"Accuracy {project.metrics()['accuracy']}" in output
    assert project.run("git", "status", "--porcelain") == ""
