import csv
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import wfdb

from ecgdvc.analysis.classification import Classification
from ecgdvc.analysis.measures.av_block import blocked_p_waves
from ecgdvc.analysis.measures.intervals import measure_intervals
from ecgdvc.analysis.measures.nn import nn_intervals
from ecgdvc.analysis.output.beat_files import beat_marks
from ecgdvc.analysis.summary import summarise
from ecgdvc.batch.table import figures_of, write_batch_table
from ecgdvc.core.recording import Event, Recording
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.scoring.rhythms import compare_rhythms


def flat(beats, **about):
    return Recording(np.zeros((beats.n_samples, 1), np.float32), 1000, ("II",), "mV", **about)


@pytest.fixture
def worsening(series):
    """A minute each: sinus rhythm, 2:1 block, complete block, junctional rhythm and flutter."""
    rr_ms = [1000] * 60 + [1500] * 40 + [2000] * 14 + [4000] + [2000] * 14 + [1200] * 50
    rhythms = ("sinus", "av_block second_degree", "av_block complete", "junctional", "af flutter")
    starts_s = (0, 60.1, 120.1, 180.1, 240.1)
    return series(rr_ms + [500] * 119, None, dict(zip(starts_s, rhythms, strict=True)), 300)


def test_block_is_measured_by_kind_and_as_a_whole(worsening):
    summary = summarise(worsening)
    kinds = [span["kind"] for span in summary["rhythms"]]
    assert kinds == [None, "second_degree", "complete", None, "flutter"]
    block = summary["av_block"]
    assert (block["burden_percent"], block["total_s"], block["count"]) == (40, 120, 1)
    assert (block["gravest_kind"], block["longest_rr_at_s"]) == ("complete", 148)
    figures = ("kind", "total_s", "lowest_bpm", "longest_rr_s")
    assert [[row[key] for key in figures] for row in block["kinds"]] == [
        ["complete", 60, round(8 * 60 / 18, 1), 4],
        ["second_degree", 60, 40, 1.5],
    ]
    assert summary["heart_rate_by_rhythm"]["junctional"]["mean_bpm"] == 50
    assert summary["af"]["flutter_s"] == summary["af"]["total_s"] == 59.9


def test_one_dropped_beat_has_a_gap_and_no_rate(series):
    rhythms = {0: "sinus", 8.2: "av_block", 9.4: "sinus"}
    block = summarise(series([800] * 10 + [1600] + [800] * 10, None, rhythms))["av_block"]
    assert (block["count"], block["lowest_bpm"], block["longest_rr_s"]) == (1, None, 1.6)
    assert block["gravest_kind"] is None


@pytest.mark.parametrize(
    ("rhythm", "grade", "note"),
    [
        ("av_block complete", "red", "(B3"),
        ("av_block second_degree", "yellow", "(BII"),
        ("av_block wenckebach", "yellow", "(BII"),
        ("av_block", "yellow", "(BII"),
        ("junctional", "yellow", "(NOD"),
        ("af flutter", "yellow", "(AFL"),
        ("af fibrillation", "yellow", "(AFIB"),
    ],
)
def test_each_rhythm_is_graded_noted_and_kept_from_variability(
    series, tmp_path, rhythm, grade, note
):
    rr_ms = [1000] * 40 + [1100] * 10 + [1000] * 38
    beats = series(rr_ms, None, {0: "sinus", 40.5: rhythm, 51.5: "sinus"}, 90)
    summary = summarise(beats)
    assert [each["grade"] for each in summary["grades"]["stretches"]] == ["green", grade, "green"]
    assert set(nn_intervals(beats).lengths_ms) == {1000} and summary["hrv"]["sdnn_ms"] == 0
    (tmp_path / "a.ec57").write_bytes(b"".join(beat_marks(beats, rhythms=True)))
    marks = wfdb.rdann(str(tmp_path / "a"), "ec57")
    notes = [(at, text) for at, text in zip(marks.sample, marks.aux_note, strict=True) if text]
    assert notes == [(0, "(N"), (40500, note), (51500, "(N")]


def test_written_flutter_is_a_run_for_rxr_and_no_af_for_epicmp(series, tmp_path):
    def written(kind):
        beats = series([500] * 60, None, {0: "sinus", 10.2: f"af {kind}", 20.2: "sinus"})
        (tmp_path / "a.ec57").write_bytes(b"".join(beat_marks(beats, rhythms=True)))
        return read_annotations(tmp_path / "a.ec57")

    counts = compare_rhythms(written("fibrillation"), written("flutter"), 1000, 30500, start_s=0)
    assert (counts["af_duration_se"], counts["af_duration_ppv"]) == ([0, 10], [0, 0])
    assert counts["s_long_run_se"] == [1, 1]


@pytest.mark.parametrize(
    ("rhythm", "count"), [("sinus", 6), ("av_block wenckebach", 0), ("junctional", 0)]
)
def test_turbulence_needs_sinus_rhythm(series, rhythm, count):
    rr_ms = ([800] * 20 + [500, 1100]) * 6 + [800] * 200
    letters = ("N" * 20 + "VN") * 6 + "N" * 200
    beats = series(rr_ms, letters, {0: rhythm, 120: "sinus"})
    assert summarise(beats)["hrv"]["turbulence_beats"] == count


def test_junctional_rhythm_has_no_pr_and_block_no_intervals(patient, series):
    recording, beats = patient(30)

    def measured(rhythm):
        spans = series([1000], None, {0: rhythm}).rhythms
        spans["stop"] = beats.n_samples
        return measure_intervals(recording, replace(beats, rhythms=spans))

    (sinus, _), (junctional, _), (block, reasons) = map(
        measured, ("sinus", "junctional", "av_block")
    )
    assert sinus["pr_ms"] > 120 and junctional["pr_ms"] is None
    assert junctional["qrs_ms"] == sinus["qrs_ms"]
    assert block is None and "heart block" in reasons["intervals"]


@pytest.mark.parametrize(
    ("rhythm", "beats", "blocked"),
    [
        ("av_block second_degree", [660, 1660, 2660], [1000, 2000, 3000]),
        # The last beat of the group comes just after the next P wave, which cannot have caused it.
        ("av_block wenckebach", [700, 1400, 2030, 2700], [2000, 3000]),
        ("av_block complete", [660, 2200], [500, 1000, 1500, 2000, 2500, 3000]),
        ("av_block", [], [500, 1000, 1500, 2000, 2500, 3000]),
        ("sinus", [660], []),
    ],
)
def test_the_blocked_p_waves_are_those_that_no_beat_answers(series, rhythm, beats, blocked):
    spans, p_waves = series([3000], None, {0: rhythm}).rhythms, np.arange(500, 3500, 500)
    assert blocked_p_waves(p_waves, np.array(beats, int), spans, 1000).tolist() == blocked


def test_the_diary_finds_complete_block_near_a_milder_kind(worsening):
    (entry,) = summarise(worsening, flat(worsening, events=(Event(100, "dizzy"),)))["diary"]
    assert (entry["rhythm"], entry["kind"]) == ("av_block", "second_degree")
    assert (entry["nearby"]["gravest_kind"], entry["nearby"]["gravest_at_s"]) == ("complete", 120.1)


def test_the_batch_table_ends_with_block_and_names_it_as_gravest(worsening, tmp_path):
    figures = figures_of(summarise(worsening, flat(worsening)))
    job = SimpleNamespace(name="a", path=Path("a.edf"))
    outcome = SimpleNamespace(job=job, status="done", figures=figures, warnings=[], error="")
    with write_batch_table(tmp_path, [outcome]).open() as file:
        (row,) = csv.DictReader(file)
    added = list(row.values())[list(row).index("diary_events") + 1 :]
    assert added[:7] == ["59.9", "40.0", "1", "complete", "26.7", "4.0", "20.0"]
    assert row["gravest_finding"] == (
        "Complete heart block: 20% of the readable time, in 1 episode. It began at 2:00 and "
        "lasted 1 min at 29 bpm. Slowest 27 bpm and longest gap 4 s."
    )


def test_a_result_gives_its_p_waves(series):
    beats = replace(series([800] * 3), p_waves=np.array([640, 1440]))
    assert Classification(flat(beats), beats).p_waves.tolist() == [640, 1440]
