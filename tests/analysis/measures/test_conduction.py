from dataclasses import replace

import numpy as np
import pytest

from ecgdvc.analysis.measures.beat_waves import beat_waves
from ecgdvc.analysis.measures.conduction import blocked_branch, conduction
from ecgdvc.analysis.measures.intervals import measure_intervals
from ecgdvc.core.recording import Recording
from ecgdvc.networks.delineator.windows import MARKS

SURE = 20  # far beyond any threshold


def with_logits(beats, *rows):
    """`rows` are those of the beats that speak for each kind of conduction in turn."""
    logits = np.full((len(beats.samples), 3), -SURE, np.float16)
    for column, own in enumerate(rows):
        logits[own, column] = SURE
    return replace(beats, conduction=logits)


def drawn(beats, *leads, names=("II",)):
    """A lead is a list of bumps: the ms from the beat, the width in ms, and the height in mV."""
    lags_ms = np.arange(beats.n_samples)[:, None] - beats.samples
    signal = [
        sum(mv * np.exp(-(((lags_ms - at) / width) ** 2) / 2).sum(axis=1) for at, width, mv in lead)
        for lead in leads
    ]
    return Recording(np.column_stack(signal).astype(np.float32), 1000, names, "mV")


def test_shares_are_of_the_n_beats_that_could_be_judged(series):
    beats = series([1000] * 120, "N" * 100 + "V" * 20, {0: "sinus", 50.5: "af"})
    beats.quality[80:100] = 0
    found = conduction(with_logits(beats, slice(25, None), slice(60, None)))
    assert [found[key] for key in list(found)[:4]] == [50, 25, 0, None]
    assert [(span["kind"], span["start_s"], span["end_s"]) for span in found["spans"]] == [
        ("first_degree_block", 26, 50),
        ("bundle_branch_block", 61, 80),
    ]


def test_a_few_odd_beats_neither_make_a_span_nor_break_one(series):
    beats = with_logits(series([1000] * 100), [20, 21, 60], np.r_[0:40, 43:100])
    found = conduction(beats)
    assert (found["first_degree_block_percent"], found["bundle_branch_block_percent"]) == (0, 100)
    assert len(found["spans"]) == 1
    assert conduction(beats.without(np.arange(100) < 50))["spans"][0]["start_s"] == 51


def test_what_cannot_be_judged_is_null(series):
    beats = series([1000] * 20, None, {0: "af"})
    assert conduction(beats)["pre_excitation_percent"] is None
    assert conduction(with_logits(beats))["first_degree_block_percent"] is None


LATE_UP = [(-30, 10, 0.3), (0, 10, -0.4), (55, 20, 1), (290, 45, -0.25)]
LATE_DOWN = [(-15, 12, 1), (55, 22, -0.45), (290, 45, 0.25)]


@pytest.mark.parametrize(
    ("names", "side"),
    [(("ECG V1", "V6"), "right"), (("Lead I", "II"), "left"), (("II", "V5"), None)],
)
def test_the_late_qrs_points_at_the_blocked_side(series, names, side):
    beats = series([900] * 10)
    assert blocked_branch(drawn(beats, LATE_UP, LATE_DOWN, names=names), beats.samples) == side


@pytest.mark.parametrize("delay_ms", [100, 200, 330])
def test_pr_grows_by_as_much_as_the_p_wave_is_moved(series, delay_ms):
    def measured(lead_ms):
        beats = series([1200] * 12)
        beats = replace(beats, p_waves=beats.samples - lead_ms)
        recording = drawn(beats, [(-lead_ms, 22, 0.15), (0, 11, 1), (260, 45, 0.3)])
        marks = beat_waves(recording, beats, np.full((12, len(MARKS)), np.nan, np.float32))
        return measure_intervals(recording, beats)[0]["pr_ms"], beats.samples - marks["p_peak"]

    (usual_ms, _), (long_ms, leads_ms) = measured(170), measured(170 + delay_ms)
    assert long_ms - usual_ms == pytest.approx(delay_ms, abs=12)
    assert leads_ms == pytest.approx(170 + delay_ms, abs=15)


def test_p_marks_stay_only_where_a_p_wave_can_lead_to_the_beat(series):
    rhythms = {0: "sinus", 4.5: "af", 5.5: "junctional", 6.5: "av_block complete"}
    beats = series([1000] * 8, "NVVNNNNN", rhythms | {7.5: "av_block wenckebach"})
    beats = replace(beats, p_waves=np.array([840, 2840]))
    lags = np.tile(np.float32([-20, -5, 5, 30, -26, -14, 45]), (8, 1))
    marks = beat_waves(drawn(beats, [(0, 11, 1)]), beats, lags)
    assert np.flatnonzero(np.isfinite(marks["p_onset"])).tolist() == [0, 2, 3, 7]
    assert np.isfinite(marks["qrs_onset"]).all()
