"""What each release wrote still opens whole. The shipped networks are free to change."""

import json
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from released_use import ECGDVC, PATIENT, RECEIPT_FOLDER, RECORDED, reviewing, run

import ecgdvc
from ecgdvc.batch.receipt import read_receipt
from ecgdvc.datasets.beat_table import read_beat_column
from ecgdvc.datasets.rhythms.span_table import read_span_table
from ecgdvc.io.annotations import read_annotations
from ecgdvc.io.arrays import read_arrays
from ecgdvc.labels import CLASS_MAPS
from ecgdvc.models.store import load_model

BEATS, _ = read_annotations(PATIENT.with_suffix(".atr")).beats(CLASS_MAPS["chazal"])
# `centroid` needs its own source file, and is tested with the documented programs.
MODELS = sorted(path for path in RECORDED.glob("*/models/*") if path.name != "centroid")
SAME_BEAT_SAMPLES = 36  # 0.1 s: a journal's edit goes to the beat that near


@pytest.mark.parametrize("folder", MODELS, ids=lambda path: f"{path.parts[-3]}-{path.name}")
def test_a_model_folder_gives_the_same_probabilities_and_still_classifies(folder):
    expected = read_arrays(folder.parents[1] / "probabilities.safetensors")[0][folder.name]
    probabilities = load_model(folder).predict(ecgdvc.read(PATIENT), BEATS)
    np.testing.assert_allclose(probabilities, expected, atol=1e-3)
    result = ecgdvc.classify(PATIENT, model=folder, beats="atr")
    np.testing.assert_allclose(result.probabilities, expected, atol=1e-3)


def test_a_beat_table_keeps_every_column(recorded):
    path = recorded / "beats.parquet"
    for column, values in pq.read_table(path).to_pydict().items():
        assert read_beat_column(path, "patient", column).to_pylist() == values
    assert read_beat_column(path, "patient", "sample").to_pylist() == BEATS.tolist()


def test_a_span_table_keeps_every_row_and_column():
    path = RECORDED / "0.2.0/spans.parquet"
    rows, by_record = pq.read_table(path).to_pylist(), read_span_table(path)
    assert list(by_record) == [("clinic", "a"), ("clinic", "b")]
    spans = [span for spans in by_record.values() for span in spans]
    assert [{column: getattr(span, column) for column in rows[0]} for span in spans] == rows


def test_an_array_file_and_a_record_hold_the_same_signal(recorded):
    arrays, facts = read_arrays(recorded / "arrays.safetensors")
    recording = ecgdvc.read(PATIENT)
    np.testing.assert_array_equal(arrays["signal"], recording.block(0, 100))
    np.testing.assert_array_equal(arrays["beats"], BEATS)
    assert facts == {"leads": list(recording.leads)}


def test_a_review_carries_on_from_its_journal(recorded, tmp_path):
    journal = (recorded / "review/patient.review.jsonl").read_bytes()
    (tmp_path / "patient.review.jsonl").write_bytes(journal)
    edits = list(map(json.loads, journal.splitlines()[1:]))
    in_force = [edit["action"] for edit in edits[2:]]  # the second undid the first
    with reviewing(tmp_path) as ask:
        ask("POST", "/api/export")
        undone = [ask("POST", "/api/undo")["action"] for _ in in_force]
        assert ask("GET", "/api/state")["edits"] == 0
    assert undone == in_force[::-1]
    assert (tmp_path / "patient.review.jsonl").read_bytes().startswith(journal)

    then, now = (pd.read_csv(f / "patient.reviewed.csv") for f in (recorded / "review", tmp_path))
    then, edited = (beats[beats["source"] == "reviewer"] for beats in (then, now))
    assert list(edited["label"]) == list(then["label"])
    np.testing.assert_allclose(edited["sample"], then["sample"], atol=SAME_BEAT_SAMPLES)
    (deleted,) = (edit["samples"][0] for edit in edits if edit["action"] == "delete")
    assert np.abs(now["sample"] - deleted).min() > SAME_BEAT_SAMPLES


def test_a_journals_edits_to_rhythms_give_the_same_spans(tmp_path):
    review = RECORDED / "0.2.0/review"
    shutil.copy(review / "patient.review.jsonl", tmp_path)
    with reviewing(tmp_path) as ask:
        ask("POST", "/api/export")
    then, now = (pd.read_csv(folder / "patient.rhythms.csv") for folder in (review, tmp_path))
    then, now = (spans[spans["source"] == "reviewer"][then.columns] for spans in (then, now))
    assert now.to_numpy().tolist() == then.to_numpy().tolist() != []


def test_exported_labels_still_adapt_a_run(recorded, tmp_path):
    labels = recorded / "review/patient.labels.csv"
    run(*ECGDVC, "classify", PATIENT, "--labels", labels, "--out", tmp_path)
    beats = pd.read_csv(tmp_path / "patient.beats.csv")
    sample, label = pd.read_csv(labels).iloc[0]
    assert beats["label"][(beats["sample"] - sample).abs().idxmin()] == label


def test_stored_annotations_are_scored_beat_for_beat(recorded):
    matrix = ecgdvc.score(PATIENT.parent, recorded / "results", start=0)["gross"]["matrix"]
    stored = pd.read_csv(recorded / "results/patient.beats.csv")
    assert sum(map(sum, matrix.values())) == len(stored)


def test_a_stored_ec57_file_keeps_its_beats_and_its_rhythm():
    results = RECORDED / "0.2.0/results"
    marks = read_annotations(results / "patient.ec57")
    stored = pd.read_csv(results / "patient.beats.csv")
    assert marks.beats()[0].tolist() == stored["sample"].tolist()
    assert marks.notes[marks.symbols == "+"].tolist() == ["(N"]
    scores = ecgdvc.score(results, results, reference="aami", test="ec57", start=0)
    assert scores["gross"]["qrs_se"] == [len(stored), len(stored)]


@pytest.mark.parametrize(
    ("folder", "options"), [("results", []), ("results_with_waves", ["--waves"])]
)
def test_a_rerun_over_stored_results_keeps_each_column_in_its_place(
    recorded, tmp_path, folder, options
):
    out = shutil.copytree(recorded / folder, tmp_path / "out")
    run(*ECGDVC, "classify", PATIENT, "--out", out, *options)
    then, now = (list(pd.read_csv(f / "patient.beats.csv")) for f in (recorded / folder, out))
    assert now[: len(then)] == then
    assert read_receipt(out, "patient")["input"] == str(PATIENT.resolve())


def test_a_receipt_still_guards_its_results_from_a_namesake(recorded, tmp_path):
    out = shutil.copytree(recorded / "results", tmp_path / "out")
    receipt = out / ".patient.receipt"
    receipt.write_text(receipt.read_text().replace(RECEIPT_FOLDER, PATIENT.parent.as_posix()))
    assert json.loads(receipt.read_text()).items() <= read_receipt(out, "patient").items()

    stored = {path: path.read_bytes() for path in out.iterdir()}
    namesake = shutil.copytree(PATIENT.parent, tmp_path / "other") / PATIENT.name
    run(*ECGDVC, "classify", namesake, "--out", out)
    assert {path: path.read_bytes() for path in stored} == stored
    assert len(list(out.glob("*.aami"))) == 2

    run(*ECGDVC, "classify", PATIENT, "--out", out)
    summary = json.loads((out / "patient.summary.json").read_bytes())
    assert summary["software"]["version"] == ecgdvc.__version__  # its own recording renews them
