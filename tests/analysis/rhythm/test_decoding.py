"""The rules that turn evidence and labelled beats into rhythms, on hand-made evidence."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.rhythms import rhythm_summary
from ecgdvc.analysis.rhythm.evidence import EVIDENCE
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.slow_runs import no_longer_early
from ecgdvc.analysis.rhythm.spans import with_rhythms
from ecgdvc.analysis.rhythm.standstill import QrsHeights
from ecgdvc.analysis.summary import summarise
from ecgdvc.core.labels import CLASSES

FS_HZ = 200


def decoded(parts, fixed=(), **marked):
    """`parts` are (labels, the interval before each). `marked` gives (start_s, end_s, value)."""
    labels = "".join(letters for letters, _ in parts)
    times_s = np.cumsum([rr_s for letters, rr_s in parts for _ in letters])
    duration_s = int(times_s[-1]) + 2
    evidence = np.zeros(4 * duration_s, EVIDENCE)
    evidence["sinus"] = 90
    for name, (start_s, end_s, value) in marked.items():
        evidence[name][round(4 * start_s) : round(4 * end_s)] = value
    beats = LabelledBeats(
        np.rint(times_s * FS_HZ).astype(np.int64),
        np.eye(5, dtype=np.float32)[[CLASSES.index(label) for label in labels]],
        np.ones(len(labels), np.float32),
        np.empty((0, 2), np.int64),
        FS_HZ,
        duration_s * FS_HZ,
        "test",
    )
    return with_rhythms(beats, evidence, fixed)


def spans(beats):
    return [(s["rhythm"], s["start_s"], s["end_s"]) for s in rhythm_summary(beats)["rhythms"]]


def rhythms(beats):
    return [name for name, *_ in spans(beats)]


def letters(beats):
    return "".join(CLASSES[index] for index in beats.classes)


@pytest.mark.parametrize(
    ("run", "rr_s", "expected"),
    [
        ("VVV", 0.5, ["vt"]),
        ("VVV", 0.7, ["idioventricular"]),
        ("SSS", 0.5, ["svt"]),
        ("SSS", 0.7, []),
        ("VV", 0.4, []),
    ],
)
def test_a_run_is_named_by_its_beats_and_its_rate(run, rr_s, expected):
    found = rhythms(decoded([("N" * 10, 1), (run, rr_s), ("N" * 10, 1)]))
    assert [name for name in found if name != "sinus"] == expected


@pytest.mark.parametrize(("label", "rhythm"), [("S", "svt"), ("V", "vt")])
def test_a_tachycardia_lasts_for_as_long_as_its_pace_does(label, rhythm):
    beats = decoded([("N" * 10, 1), (label * 20 + "N" * 980, 0.35), ("N" * 10, 1)])
    assert letters(beats) == "N" * 10 + label * 1000 + "N" * 10
    assert spans(beats)[1] == (rhythm, 10.25, 360.25)


def test_false_s_beats_in_a_sinus_tachycardia_do_not_spread():
    beats = decoded([("N" * 50 + "S" * 10 + "N" * 200, 0.45)])
    assert letters(beats).count("S") == 10


def test_af_must_be_likely_on_the_whole_and_holds_no_s_beat_unless_the_user_gave_it():
    parts = [("NNSNNN" * 10, 1)]
    assert rhythms(decoded(parts, af=(10, 40, 55))) == ["sinus"]
    beats = decoded(parts, fixed=[14], af=(10, 40, 90))
    assert spans(beats)[1] == ("af", 10, 40)
    assert letters(beats)[9:39] == "NNNNNS" + "N" * 24


def test_a_rhythm_with_no_sinus_p_wave_is_other_and_mostly_q_is_paced():
    assert rhythms(decoded([("N" * 30, 1)], sinus=(0, 99, 5))) == ["other"]
    assert rhythms(decoded([("QQQN" * 10, 1)])) == ["paced"]


def test_stillness_is_asystole_after_a_beat_and_not_after_artefact():
    parts = [("N" * 20, 1), ("N", 40), ("N" * 20, 1)]
    lost = {"unreadable": (21, 59, True), "no_qrs": (21, 59, 90)}
    assert spans(decoded(parts, still=(21, 59, True), **lost))[1] == ("asystole", 20.25, 60)
    assert "asystole" not in rhythms(decoded(parts, still=(28, 59, True), **lost))


def test_the_lulls_between_jolts_of_artefact_are_no_asystole():
    parts = [("N" * 20, 1), ("N", 40), ("N" * 20, 1)]
    lost = {"unreadable": (21, 59, True), "no_qrs": (21, 59, 90)}
    one_frame_a_second = np.arange(4 * 38) % 4 == 0
    assert "asystole" not in rhythms(decoded(parts, still=(21, 59, one_frame_a_second), **lost))
    assert "asystole" in rhythms(decoded(parts, still=(21, 59, ~one_frame_a_second), **lost))


def test_vf_is_no_pause_and_its_stretch_is_red():
    summary = summarise(decoded([("N" * 40, 1), ("N", 10), ("N" * 40, 1)], vf=(41, 49, True)))
    assert summary["episodes"] == [] and summary["heart_rate"]["lowest_bpm"] == 60
    assert [s["grade"] for s in summary["grades"]["stretches"]] == ["green", "red", "green"]
    assert summary["rhythm_burden_percent"]["vf"] == pytest.approx(100 * 8 / 92, abs=0.001)


def test_stillness_is_judged_against_the_last_beats_however_long_ago():
    heights, beating = QrsHeights(1), np.zeros(40, EVIDENCE)
    heights.still_frames(beating, np.full((1, 40), 2, np.float32), np.ones(40, bool))
    silent = np.zeros(3, EVIDENCE)
    silent["no_qrs"] = 99
    for _ in range(100):
        peaks = np.array([[0.1, 1.5, np.nan]], np.float32)
        assert heights.still_frames(silent, peaks, np.zeros(3, bool)).tolist() == [1, 0, 0]


SPAN = st.tuples(st.integers(0, 60), st.integers(1, 30)).map(lambda s: (s[0], s[0] + s[1]))
PART = st.tuples(st.text("NSVFQ", min_size=1, max_size=3), st.integers(1, 12), st.floats(0.26, 2))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(PART, min_size=1, max_size=8), SPAN, SPAN, SPAN)
def test_spans_cover_the_recording_and_every_beat_agrees(parts, af, vt, svt):
    parts = [(pattern * repeats, rr_s) for pattern, repeats, rr_s in parts]
    beats = decoded(parts, af=(*af, 90), vt=(*vt, True), svt=(*svt, 95))
    found = rhythm_summary(beats)["rhythms"]
    edges = [0, *(span["end_sample"] for span in found)]
    assert edges == [*(span["start_sample"] for span in found), beats.n_samples]
    for span in found:
        rows = slice(*beats.samples.searchsorted([span["start_sample"], span["end_sample"]]))
        own = letters(beats)[rows]
        assert 0 <= span["confidence"] <= 1
        if label := {"vt": "V", "idioventricular": "V", "svt": "S"}.get(span["rhythm"]):
            assert len(own) >= 3 and set(own) == {label}
            assert (span["rate_bpm"] >= 100) == (span["rhythm"] != "idioventricular")
        assert span["rhythm"] != "af" or "S" not in own


def test_a_regular_tachycardia_that_breaks_from_sinus_rhythm_is_svt_with_no_s_beat_to_start_it():
    beats = decoded([("N" * 20, 0.8), ("N" * 300, 0.4), ("N" * 20, 0.8)])
    assert rhythms(beats) == ["sinus", "svt", "sinus"]
    assert letters(beats) == "N" * 20 + "S" * 300 + "N" * 20


def test_a_tachycardia_that_builds_up_and_fades_stays_sinus():
    rising = [("N", rr_s) for rr_s in np.geomspace(0.8, 0.4, 30)]
    beats = decoded([("N" * 20, 0.8), *rising, ("N" * 100, 0.4), *rising[::-1]])
    assert rhythms(beats) == ["sinus"] and "S" not in letters(beats)


@pytest.mark.parametrize(("sinus", "is_svt"), [(99, False), (60, True)])
def test_a_rate_that_rises_over_a_few_beats_stays_sinus_if_the_waves_plainly_are(sinus, is_svt):
    rising = [("N", rr_s) for rr_s in np.geomspace(0.75, 0.48, 5)]
    parts = [("N" * 20, 0.75), *rising, ("N" * 20, 0.48), ("N" * 20, 0.75)]
    assert ("svt" in rhythms(decoded(parts, sinus=(0, 99, sinus)))) == is_svt


def test_a_regular_tachycardia_that_comes_out_of_af_is_flutter():
    parts = [("N" * 50, 0.8), ("S" * 40, 0.42), ("N" * 30, 0.8)]
    beats = decoded(parts, af=(0, 40.3, 95), sinus=(0, 57, 0))
    assert rhythms(beats)[0] == "af" and "svt" not in rhythms(beats) and "S" not in letters(beats)
    assert "svt" in rhythms(decoded(parts))


@pytest.mark.parametrize(("ventricular", "expected"), [(2, "svt"), (15, "vt")])
def test_a_racing_tachycardia_is_named_however_unsure_the_network_is(ventricular, expected):
    throughout = {"svt": 70, "sinus": 0, "ventricular": ventricular}
    beats = decoded([("N" * 200, 0.28)], **{k: (0, 99, v) for k, v in throughout.items()})
    assert rhythms(beats) == [expected]


@pytest.mark.parametrize(
    ("count", "rr_s", "sinus", "stays"),
    [(20, 0.8, 90, False), (20, 0.8, 20, True), (20, 0.5, 90, True), (5, 0.8, 90, True)],
)
def test_a_long_slow_v_run_after_sinus_p_waves_is_conducted(count, rr_s, sinus, stays):
    parts = [("N" * 20, 0.8), ("V" * count, rr_s), ("N" * 20, 1.0)]
    beats = decoded(parts, sinus=(17, 30, sinus))
    assert letters(beats).count("V") == count * stays


@pytest.mark.parametrize(("rr_s", "settled"), [(0.9, range(36, 50)), (0.5, [])])
def test_a_slow_pace_that_has_lasted_is_no_longer_early_and_a_fast_one_still_is(rr_s, settled):
    times_s, classes = np.cumsum([1.7] * 20 + [rr_s] * 30), np.repeat([0, 1], [20, 30])
    beats = Beats(times_s, (4 * times_s).astype(int), classes, np.ones(50), np.zeros(50, bool))
    assert np.flatnonzero(no_longer_early(beats)).tolist() == list(settled)


def test_the_networks_vt_does_not_take_in_the_beats_beside_a_run():
    beats = decoded([("N" * 20, 0.8), ("V" * 8, 0.4), ("N" * 20, 0.8)], vt=(15.75, 20.25, True))
    assert letters(beats) == "N" * 20 + "V" * 8 + "N" * 20
