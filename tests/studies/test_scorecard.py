"""No person lies on both sides of the scorecard, and its figures count what they say."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ecgdvc.datasets.rhythms.span_table import Span
from stages.params import Params
from stages.shipped import recordings, rhythm_spans
from stages.shipped.rhythm_settings import RhythmData
from studies.scorecard.ablation import errors
from studies.scorecard.cases import ALL_LEADS, cases
from studies.scorecard.figures import figures
from studies.scorecard.observations import Observation
from studies.scorecard.summing import held_out_figures

PARAMS = Params.load(Path(__file__).parents[2] / "params.yaml")
SETTINGS = PARAMS.section("rhythm.data", RhythmData)


def table_of(**databases):
    table = defaultdict(list)
    for dataset, records in databases.items():
        for span in rhythm_spans.rows(dataset, list(records), SETTINGS):
            table[dataset, span.record].append(span)
    return table


def on_both_sides(table, person_of):
    """By `person_of`, which does not go by the table's own column."""
    found = set()
    for fold in range(SETTINGS.folds):
        trained = {person_of(spans[0]) for spans in table.values() if spans[0].trains(fold)}
        scored = {person_of(case.spans[0]) for case in cases(table, fold, with_tests=True)}
        assert trained and scored
        found |= trained & scored
    return found


def named_records(splits):
    spans = [(0.0, 1.0, "sinus", "")]
    pairs = sorted((str(name), split) for split, names in splits.items() for name in names)
    return [
        rhythm_spans.Record(name, split, spans, is_dealt=split != "test") for name, split in pairs
    ]


def test_the_records_of_one_person_stay_on_one_side():
    known = {"202": "201", "419": "418", "429": "428", "430": "428"}
    mitdb = {split: PARAMS.value(f"datasets.mitdb.{split}") for split in ("train", "test")}
    table = table_of(mitdb=named_records(mitdb), vfdb=named_records({"train": range(418, 431)}))

    def person_of(span):
        return known.get(span.record, span.record)

    assert on_both_sides(table, person_of) == set()
    table["vfdb", "419"] = [table["vfdb", "419"][0]._replace(fold=table["vfdb", "420"][0].fold)]
    assert on_both_sides(table, person_of) == {"418"}


def test_no_real_person_lies_on_both_sides(real_data, monkeypatch):
    if not (real_data / "ptbxl/statements.csv").is_file():
        pytest.skip("no excerpts of ptbxl and cinc2015")
    for module in (recordings, rhythm_spans):
        monkeypatch.setattr(module, "database_folder", real_data.joinpath)
    monkeypatch.setattr(rhythm_spans, "resting_ecgs", recordings.resting_ecgs.__wrapped__)
    table = table_of(ptbxl=rhythm_spans.resting_records(), cinc2015=rhythm_spans.alarm_records())
    rows = [row.split(",") for row in (real_data / "ptbxl/statements.csv").read_text().splitlines()]
    patients = {row[0]: row[1] for row in rows}

    assert (
        on_both_sides(table, lambda span: patients.get(span.record, span.record[1:3] + "x"))
        == set()
    )
    with_block = {row[1] for row in rows if "2AVB" in row[4] or "3AVB" in row[4]}
    used = [s[0] for s in table.values() if s[0].split in ("train", "validation")]
    assert not with_block & {patients.get(span.record) for span in used}


def test_the_short_form_sees_no_test_record():
    table = {
        ("cinc2017", split): [Span("cinc2017", split, split, 0, 30, "sinus", "N")]
        for split in ("train", "validation", "test")
    } | {("mitdb", "202"): [Span("mitdb", "202", "test", 0, 30, "sinus", "", "201", 0)]}
    assert [case.spans[0].split for case in cases(table, 0, with_tests=False)] == ["validation"]


def seen(dataset, **fields):
    blank = Observation(
        dataset, "a", "train", 0, ALL_LEADS, "sinus", "", 3600, "sinus", {}, {}, {}, None, None
    )
    return replace(blank, **fields)


def s_beats(hits, missed):
    matrix = np.zeros((7, 7), int)
    matrix[0, 0], matrix[1, 1], matrix[1, 0] = 1000, hits, missed
    return matrix.tolist()


def test_a_mean_over_patients_shows_what_the_pooled_score_hides():
    patients = [
        seen("svdb", matrix=s_beats(990, 0)),
        seen("svdb", record="b", matrix=s_beats(0, 10)),
    ]
    s = figures(patients, "test")["beats"]["folds"]["S"]
    assert (s["f1"], s["mean_f1"]) == (99.5, 50)
    assert s["worst"][0] == {"record": "b", "beats": 10, "missed": 10, "false": 0}


def test_vf_called_vt_is_a_miss_and_time_called_sinus_is_counted():
    seconds = {
        "vf": {"vf": 50, "vt": 40, "sinus": 10},
        "junctional": {"sinus": 300},
        "noisy": {"sinus": 9},
    }
    rhythms = figures([seen("vfdb", seconds=seconds)], "test")["rhythms"]
    assert rhythms["by_name"]["vf"]["se"] == 50
    assert (rhythms["arrhythmia_as_sinus"], rhythms["arrhythmia_as_sinus_mean"]) == (77.5, 55)
    assert errors(seen("vfdb", label="vf", seconds=seconds)) == 350


def test_people_in_folds_count_once_and_test_strips_as_a_mean_over_the_networks():
    strip = seen("cinc2017", split="test", fold=None)
    by_fold = [
        [seen("nsrdb", fold=fold, episodes={"svt": 2, "sinus": 3}), replace(strip, dominant=call)]
        for fold, call in enumerate(["sinus", "af"])
    ]
    result = held_out_figures(by_fold, "test")
    assert (result["healthy"]["episodes"], result["healthy"]["episodes_per_day"]) == (4, 48)
    assert result["cinc2017"]["normal_called_sinus"] == 50
