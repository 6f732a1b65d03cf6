import json
from dataclasses import replace
from datetime import time

import numpy as np
import pytest

from ecgdvc.analysis.findings.verdict import gravest_finding, judge
from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.summary import summarise
from ecgdvc.batch.table import figures_of
from ecgdvc.core.recording import Event, Recording


def worn(beats, **about):
    source = np.broadcast_to(np.float32(0), (beats.n_samples, 1))
    return summarise(beats, Recording(source, 1000, ("a",), **about))


def keys(summary):
    return [each["finding"] for each in summary["findings"]]


def grades(summary):
    return [each["grade"] for each in summary["grades"]["stretches"]]


@pytest.mark.parametrize(
    ("rhythm", "length_s", "key", "urgency", "grade"),
    [
        ("vf", 5, "vf", "emergency", "red"),
        ("vt", 30, "sustained_vt", "emergency", "red"),
        ("vt", 29, "vt", "soon", "red"),
        ("av_block complete", 9, "complete_block", "emergency", "red"),
        ("av_block second_degree", 9, "second_degree_block", "soon", "yellow"),
        ("av_block wenckebach", 9, "wenckebach_block", "routine", "yellow"),
        ("af flutter", 30, "af", "soon", "yellow"),
        ("af", 29, "brief_af", "routine", "yellow"),
        ("svt", 30, "sustained_svt", "soon", "yellow"),
        ("svt", 3, "svt", "routine", "yellow"),
        ("junctional", 9, "junctional", "routine", "yellow"),
    ],
)
def test_one_finding_reaches_the_verdict_the_grades_the_diary_and_the_table(
    series, rhythm, length_s, key, urgency, grade
):
    beats = series([1000] * 299, None, {0: "sinus", 120: rhythm, 120 + length_s: "sinus"})
    summary = json.loads(json.dumps(worn(beats, events=(Event(100, "odd"), Event(250, "well")))))
    assert keys(summary) == [key, "sinus"]
    assert summary["findings"][0]["episodes"] == [[120_000, 120_000 + 1000 * length_s]]
    assert summary["verdict"] == {"category": "af" if key == "af" else "other", "urgency": urgency}
    assert grades(summary) == ["green", grade, "green"]
    near = [entry["nearby"]["findings"] for entry in summary["diary"]]
    assert near == [[{"finding": key, "at_s": 120}], []]
    row = figures_of(summary)
    assert (row["urgency"], row["findings"]) == (urgency, f"{key} sinus")
    assert row["gravest_finding"].startswith(summary["findings"][0]["title"])


@pytest.mark.parametrize(
    ("rr_ms", "letters", "rhythms", "category", "urgency"),
    [
        (800, "N", {0: "sinus"}, "sinus", "none"),
        (800, "N" * 30 + "V", {0: "sinus"}, "other", "none"),
        (800, "NVVNV", {0: "sinus"}, "other", "routine"),
        (1300, "N", {0: "sinus"}, "other", "routine"),
        (1700, "N", {0: "sinus"}, "other", "soon"),
        (550, "N", {0: "sinus"}, "other", "routine"),
        (380, "N", {0: "sinus"}, "other", "soon"),
        (800, "Q", {0: "paced"}, "other", "none"),
        (700, "N", {0: "af", 20: "sinus"}, "af", "soon"),
        (380, "V", {0: "vt", 25: "unreadable"}, "other", "emergency"),
        (800, "NV", {0: "af", 12: "unreadable"}, "inconclusive", "routine"),
        (800, "N", {0: "vf", 8: "unreadable"}, "other", "emergency"),
    ],
)
def test_a_strips_verdict(series, rr_ms, letters, rhythms, category, urgency):
    count = 29_900 // rr_ms
    summary = summarise(series([rr_ms] * count, (letters * count)[:count], rhythms, 30))
    assert summary["verdict"] == {"category": category, "urgency": urgency}
    assert bool(gravest_finding(summary)) == (urgency != "none")


def test_beats_in_poor_signal_earn_no_verdict_and_no_other_finding(series):
    beats = series([800] * 37, "NV" * 18 + "N", None, 30)
    summary = summarise(replace(beats, quality=beats.quality / 10))
    assert keys(summary) == ["too_noisy"] and "record again" in gravest_finding(summary)
    assert grades(summary) == ["ungraded"]


@pytest.mark.parametrize(
    ("start", "key"),
    [(None, "very_slow_rate"), (time(14), "very_slow_rate"), (time(3), "very_slow_rate_at_night")],
)
def test_minutes_at_36_bpm_are_a_finding_that_night_makes_milder(series, start, key):
    summary = worn(series([800] * 150 + [1667] * 72 + [800] * 150), start=start)
    assert keys(summary) == [key, "sinus"] and "at 36 bpm" in summary["findings"][0]["text"]
    assert summary["findings"][0]["episodes"] == [pytest.approx([120_000, 240_000], abs=7000)]
    assert grades(summary) == ["green", "yellow", "green"]


@pytest.mark.parametrize(
    ("measured", "expected"),
    [
        ((200, 119, 480), []),
        ((230, 90, 400), ["first_degree_block"]),
        ((None, 120, 481), ["long_qt", "wide_qrs"]),
        ((230, 154, 531), ["very_long_qt", "wide_qrs", "first_degree_block"]),
    ],
)
def test_long_intervals_are_findings(series, measured, expected):
    beats = series([800] * 100)
    intervals = dict(zip(("pr_ms", "qrs_ms", "qtc_fridericia_ms"), measured, strict=True))
    intervals["trend"] = [intervals | {"time_s": 40}]
    found = judge(TimedBeats(beats), summarise(beats) | {"intervals": intervals})["findings"]
    assert [each["finding"] for each in found] == [*expected, "sinus"]
    assert all(each["episodes"] == [[0, beats.n_samples]] for each in found)


def test_pre_excitation_that_comes_and_goes_colours_its_own_time(series):
    beats, logits = series([1000] * 89), np.full((89, 3), -20, np.float16)
    logits[31:55, 2] = 20
    summary = summarise(replace(beats, conduction=logits))
    assert keys(summary) == ["pre_excitation", "sinus"]
    assert grades(summary) == ["green", "yellow", "green"]


def test_a_gap_is_said_once(series):
    rr_ms = [1000] * 30 + [5900] + [1000] * 30 + [3200] + [1000] * 30 + [6000] + [1000] * 30
    rhythms = {0: "sinus", 30.25: "asystole", 35.75: "sinus", 99.25: "vt", 105: "sinus"}
    summary = summarise(series(rr_ms, None, rhythms))
    assert {each["finding"]: each["episodes"] for each in summary["findings"][:-1]} == {
        "asystole": [[30_000, 35_900]],
        "vt": [[99_250, 105_000]],
        "long_pause": [[65_900, 69_100]],
    }
    assert (summary["pauses"]["from_2_s"], summary["pauses"]["longest"]["duration_s"]) == (2, 5.9)


def test_three_fast_beats_count_in_the_range_and_in_the_time_over_100(series):
    rr_ms, letters = [1000] * 50 + [480] * 3 + [1000] * 50, "N" * 50 + "VVV" + "N" * 50
    summary = summarise(series(rr_ms, letters, {0: "sinus", 50.25: "vt", 51.75: "sinus"}))
    rate = summary["heart_rate"]
    assert (rate["highest_bpm"], rate["over_100_bpm_s"]) == (125, 1)
