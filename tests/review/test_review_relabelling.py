import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecgdvc.analysis.rhythm.evidence import evidence_of
from ecgdvc.analysis.rhythm.names import RHYTHMS
from ecgdvc.core.rhythm_classes import RHYTHM_CLASSES
from ecgdvc.review import views
from ecgdvc.review.export import export, write_report
from ecgdvc.signal.resample import frames_in


def rhythms(session):
    return {
        start / 1000: RHYTHMS[rhythm] for rhythm, start, *_ in session.reviewed().rhythms.tolist()
    }


def letters(session):
    return "".join("NSVFQ"[label] for label in session.reviewed().classes)


def reported(session, folder):
    return json.loads(write_report(session, folder)[1].read_text())


def with_evidence(case, rhythm_by_start_s):
    """The rhythm network is sure of each rhythm, from its start on."""
    recording, beats = case
    chances = np.zeros((frames_in(recording.duration_s), len(RHYTHM_CLASSES)))
    for start_s, name in rhythm_by_start_s.items():
        chances[frames_in(start_s) :] = np.where(np.array(RHYTHM_CLASSES) == name, 0.98, 0.001)
    return recording, replace(beats, evidence=evidence_of(np.log(chances)))


@pytest.mark.parametrize("were_confirmed", [False, True])
def test_page_report_and_export_all_leave_out_the_beats_in_vf(
    opened, written, tmp_path, were_confirmed
):
    case = written("NNVNNN" + "V" * 10 + "NNNN", {0: "sinus", 3: "vt", 8: "sinus"})
    session = opened(*case)
    if were_confirmed:
        session.label(np.flatnonzero(case[1].classes == 2), "V")
    session.set_rhythm(5000, "vf")
    for each in (session, opened(*case)):
        state = views.state(each)
        assert state["counts"] == {"N": 9, "S": 0, "V": 1, "F": 0, "Q": 0}
        assert sum(group["count"] for group in state["groups"]) == 10
    assert reported(session, tmp_path)["counts"] == state["counts"]
    assert len(views.strip(session, 0, 10_000)["beats"]) == 10
    assert views.neighbour(session, 2750, 1) == {"sample": 8250}
    assert "".join(pd.read_csv(export(session, tmp_path)[-1])["label"]) == "NNVNNNNNNN"
    session.set_rhythm(5000, "vt")
    assert letters(session).count("V") == 11


@pytest.mark.parametrize("was", ["unreadable", "vf", "asystole"])
def test_vt_where_no_beats_are_marked_is_a_warning_and_no_pause(opened, written, tmp_path, was):
    session = opened(*written("N" * 8 + "." * 8 + "N" * 8, {0: "sinus", 4: was, 8: "sinus"}))
    session.set_rhythm(5000, "vt")
    summary = reported(session, tmp_path)
    assert summary["pauses"]["from_2_s"] == 0 and summary["heart_rate"]["lowest_bpm"] == 120
    assert "no beats are marked in 4" in summary["warnings"][0]
    assert views.span(session, 5000)["unmarked"] == 4000
    for sample in range(4250, 8000, 500):
        session.add(sample, "V")
    summary = reported(session, tmp_path)
    assert summary["warnings"] == [] and summary["rhythms"][1]["rate_bpm"] == 120


def test_asystole_relabelled_as_block_is_still_a_pause(opened, written, tmp_path):
    session = opened(*written("NNNN" + "." * 8 + "NNNN", {0: "sinus", 2: "asystole", 6: "sinus"}))
    session.set_rhythm(3000, "av_block", "complete")
    assert reported(session, tmp_path)["pauses"]["longest"]["duration_s"] == 4.5


@pytest.mark.parametrize(
    ("was", "before", "rhythm", "after"),
    [
        ("vt", "VVVVVV", "svt", "SSSSSS"),
        ("vt", "VVVVVV", "af", "NNNNNN"),
        ("svt", "SSSSSS", "vt", "VVVVVV"),
        ("other", "NSNVNN", "af", "NNNVNN"),
        ("other", "NSNVNN", "svt", "SSSVSS"),
        ("other", "NNNVNN", "paced", "QQQVQQ"),
        ("paced", "QQVQQQ", "sinus", "NNVNNN"),
        ("idioventricular", "VVVVVV", "av_block", "VVVVVV"),
    ],
)
def test_beats_follow_their_rhythm_and_one_undo_takes_both_back(
    opened, written, was, before, rhythm, after
):
    case = written(f"NVSN{before}NSVN", {0: "junctional", 2: was, 5: "junctional"})
    opened(*case).set_rhythm(3000, rhythm)
    session = opened(*case)
    assert (letters(session), rhythms(session)[2]) == (f"NVSN{after}NSVN", rhythm)
    session.undo()
    assert (letters(session), rhythms(session)[2]) == (f"NVSN{before}NSVN", was)


@pytest.mark.parametrize(
    ("rhythm", "between", "beats", "is_absorbed"),
    [
        ("af", "sinus", "NNNN", True),
        ("af", "other", "NNNNN", True),
        ("af", "sinus", "NNNNNN", False),  # 3 s is no sliver
        ("af", "vt", "VVVV", False),
        ("af", "unreadable", "....", False),
        ("vf", "vt", "VVVV", True),
        ("vt", "sinus", "N", False),  # it parts two runs
        ("asystole", "sinus", "N", False),
        ("unreadable", "sinus", "NN", True),
    ],
)
@pytest.mark.parametrize("is_before", [True, False])
def test_a_sliver_between_like_spans(
    opened, written, rhythm, between, beats, is_absorbed, is_before
):
    first, last = (rhythm, "junctional") if is_before else ("junctional", rhythm)
    end_s = 5 + len(beats) / 2
    session = opened(*written(f"{'N' * 10}{beats}{'N' * 10}", {0: first, 5: between, end_s: last}))
    session.set_rhythm(9000 if is_before else 0, rhythm)
    parted = {0: rhythm, 5: between, end_s: rhythm}
    assert rhythms(session) == ({0: rhythm} if is_absorbed else parted)


def test_a_sliver_that_the_reviewer_set_stays(opened, written):
    session = opened(*written("N" * 24, {0: "af", 5: "other", 7: "junctional"}))
    session.set_rhythm(6000, "sinus")
    session.set_rhythm(9000, "af")
    assert rhythms(session) == {0: "af", 5: "sinus", 7: "af"}


def test_values_for_each_beat_and_p_waves_follow_the_edits(opened, written):
    recording, beats = written("NNNN.NNNNNNN")
    logits = np.arange(11, dtype=np.float16).repeat(3).reshape(11, 3)
    own = {"conduction": logits, "quality": logits[:, 0] / np.float32(16)}
    session = opened(recording, replace(beats, **own, p_waves=beats.samples - 150))
    session.delete(np.array([1]))
    session.add(2100, "N")
    session.mark([(4000, 5000)], "unreadable")
    session.mark([(5000, 6000)], "af")
    now = session.reviewed()
    assert now.conduction[:, 2].tolist() == [0, 2, 3, 3, 4, 5, 6, 9, 10]
    assert (16 * now.quality).tolist() == [0, 2, 3, 16, 4, 5, 6, 9, 10]
    assert now.p_waves.tolist() == [100, 600, 1100, 1600, 2600, 3100, 3600]


@pytest.mark.parametrize(
    ("beats", "label", "rhythm"),
    [("NNNN", "V", "vt"), ("N.N.N.N", "V", "idioventricular"), ("NNNN", "S", "svt")],
)
def test_a_run_set_by_hand_becomes_a_rhythm_and_changes_none_elsewhere(
    opened, written, beats, label, rhythm
):
    # Decoded afresh, the stretch from 30 s would be sinus.
    case = written(("N." * 10 + beats + ".N" * 30)[:80], {0: "sinus", 30: "junctional"})
    session = opened(*with_evidence(case, {0: "sinus"}))
    session.label(np.arange(10, 14), label)
    assert list(rhythms(session).values()) == ["sinus", rhythm, "sinus", "junctional"]
    in_run = session.reviewed().beat_rhythms == RHYTHMS.index(rhythm)
    assert np.flatnonzero(in_run).tolist() == [10, 11, 12, 13]
    session.label(np.arange(10, 14), "N")
    assert rhythms(session) == {0: "sinus", 30: "junctional"}


def test_vt_ends_where_its_beats_are_relabelled_whatever_the_network_says(opened, written):
    spans = {0: "sinus", 5: "vt", 9: "sinus"}
    session = opened(*with_evidence(written("N" * 10 + "V" * 8 + "N" * 10, spans), spans))
    session.label(np.arange(14, 18), "N")
    in_vt = session.reviewed().beat_rhythms == RHYTHMS.index("vt")
    assert np.flatnonzero(in_vt).tolist() == [10, 11, 12, 13]
    session.label(np.array([11]), "N")
    assert rhythms(session) == {0: "sinus"}
