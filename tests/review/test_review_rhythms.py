import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import wfdb

from ecgdvc import EcgdvcError
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.rhythm.names import KINDS, RHYTHMS
from ecgdvc.core.recording import Recording
from ecgdvc.review.export import export, export_rhythms, write_report


def per_sample(spans):
    assert (spans["start"][1:] == spans["stop"][:-1]).all() and (
        spans["stop"] > spans["start"]
    ).all()
    return spans["rhythm"].repeat(spans["stop"] - spans["start"])


def test_random_edits_match_an_array_of_rhythms_and_reopen_the_same(opened, patient):
    case, rng = patient(30), np.random.default_rng(0)
    session = opened(*case)
    history = [per_sample(session.spans)]
    for action in rng.choice(["rhythm", "split", "move", "undo"], 200):
        rhythms, sample = history[-1].copy(), int(rng.integers(1, case[0].n_samples))
        span = session.span_at(sample)
        if action == "undo" and len(history) > 1:
            session.undo()
            history.pop()
        elif action == "rhythm":
            rhythms[span["start"] : span["stop"]] = rhythm = rng.integers(len(RHYTHMS))
            session.set_rhythm(sample, RHYTHMS[rhythm])
            history.append(rhythms)
        elif action == "split" and sample > span["start"]:
            session.split(sample)
            history.append(rhythms)
        elif action == "move" and sample > span["start"] > 0:
            rhythms[span["start"] : sample] = rhythms[span["start"] - 1]
            session.move_edge(int(span["start"]), sample)
            history.append(rhythms)
        np.testing.assert_array_equal(per_sample(session.spans), history[-1])
    assert len(session.spans) > 3 and opened(*case).spans.tolist() == session.spans.tolist()


def test_an_edit_that_means_nothing_is_refused_and_not_kept(opened, patient):
    session = opened(*patient(10))
    for edit in (
        lambda: session.set_rhythm(5, "flutter"),
        lambda: session.set_rhythm(5, "af", "complete"),
        lambda: session.set_rhythm(5, "sinus", "flutter"),
        lambda: session.set_rhythm(10**9, "af"),
        lambda: session.move_edge(0, 50),
        lambda: session.move_edge(70, 50),
        lambda: session.split(0),
    ):
        with pytest.raises(EcgdvcError):
            edit()
    assert session.journal.edits == []


def test_the_export_and_the_report_follow_the_reviewed_rhythms(opened, patient, tmp_path):
    recording, beats = patient(120)
    session = opened(replace(recording, name="rec"), beats)
    for second, rhythm in ((20, "af"), (80, "unreadable"), (90, "sinus")):
        session.split(128 * second)
        session.set_rhythm(128 * second, rhythm)
    export(session, tmp_path)
    table = pd.read_csv(export_rhythms(session, tmp_path))
    assert table[["rhythm", "start_s", "source"]].values.tolist() == [
        *(["other", 0, "model"], ["af", 20, "reviewer"]),
        *(["unreadable", 80, "reviewer"], ["sinus", 90, "reviewer"]),
    ]
    marks = wfdb.rdann(str(tmp_path / "reviewed/rec"), "atr")
    assert marks.sample[marks.aux_note.index("(AFIB")] == 128 * 20

    page, path = write_report(session, tmp_path)
    summary = json.loads(path.read_text())
    assert (summary["af"]["total_s"], summary["unreadable_s"]) == (60, 10)
    assert summary["beats"] == ((beats.samples < 80 * 128) | (beats.samples >= 90 * 128)).sum()
    assert "3 spans of rhythm were labelled by a person" in page.read_text()


def test_kinds_stay_apart_move_with_their_span_and_are_exported(opened, patient, tmp_path):
    recording, beats = patient(120)
    case = replace(recording, name="rec"), beats
    session = opened(*case)
    for second, kind in ((20, "wenckebach"), (50, "complete"), (80, "complete"), (100, None)):
        session.split(128 * second)
        session.set_rhythm(128 * second, "av_block", kind)
    session.move_edge(128 * 50, 128 * 40)
    session = opened(*case)
    table = pd.read_csv(export_rhythms(session, tmp_path), keep_default_na=False)
    assert table[["start_s", "kind"]].values.tolist() == [
        *([0, ""], [20, "wenckebach"], [40, "complete"], [100, ""])
    ]
    export(session, tmp_path)
    notes = wfdb.rdann(str(tmp_path / "reviewed/rec"), "atr").aux_note
    assert list(filter(None, notes)) == ["(OTHER", "(BII", "(B3", "(BII"]
    assert "Complete heart block: 50%" in write_report(session, tmp_path)[0].read_text()


def test_a_journal_of_version_2_opens_and_a_wrong_kind_is_damage(opened, patient, tmp_path):
    case, path = patient(30), tmp_path / "edits.jsonl"
    opened(*case)
    header = json.dumps(json.loads(path.read_text()) | {"format_version": 2})
    edit = '{"action":"rhythm","samples":[128,640],"rhythm":"af"}'
    path.write_text(f"{header}\n{edit}\n")
    rhythm, start, stop, _, kind, _ = opened(*case).span_at(200).tolist()
    assert (RHYTHMS[rhythm], start, stop, KINDS[kind]) == ("af", 128, 640, None)
    for damaged in ('"af","kind":"complete"', '"sinus","kind":[]', '"block"'):
        path.write_text(f"{header}\n{edit}\n".replace('"af"', damaged))
        with pytest.raises(EcgdvcError, match="line 2"):
            opened(*case)


def test_a_run_of_v_beats_set_by_hand_becomes_a_rhythm(opened, heart):
    recording = Recording(heart[0], 540, ("II", "V5"))  # half as fast again
    session = opened(recording, label_beats(recording, embed=True))
    before, rows = session.spans.tolist(), np.arange(20, 26)
    session.label(rows, "V")
    assert RHYTHMS[session.span_at(session.table["sample"][22])["rhythm"]] in (
        "vt",
        "idioventricular",
    )
    session.undo()
    assert session.spans.tolist() == before
