"""The decoder with its shipped settings, on made-up evidence."""

from itertools import combinations, product

import numpy as np
import pytest
from fixtures.evidence import made_evidence
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.rhythms import rhythm_summary
from ecgdvc.analysis.rhythm.best_path import best_path
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.spans import with_rhythms
from ecgdvc.analysis.rhythm.standstill import QrsHeights
from ecgdvc.analysis.summary import summarise
from ecgdvc.core.labels import CLASSES

FS_HZ = 200


def decoded(parts, fixed=(), **marked):
    """`parts` are (labels, the interval before each). `marked` is as for `made_evidence`."""
    labels = "".join(letters for letters, _ in parts)
    times_s = np.cumsum([rr_s for letters, rr_s in parts for _ in letters])
    duration_s = int(times_s[-1]) + 2
    beats = LabelledBeats(
        np.rint(times_s * FS_HZ).astype(np.int64),
        np.eye(5, dtype=np.float32)[[CLASSES.index(label) for label in labels]],
        np.ones(len(labels), np.float32),
        np.empty((0, 2), np.int64),
        FS_HZ,
        duration_s * FS_HZ,
        "test",
    )
    return with_rhythms(beats, made_evidence(duration_s, **marked), fixed)


def spans(beats):
    return [(s["rhythm"], s["start_s"], s["end_s"]) for s in rhythm_summary(beats)["rhythms"]]


def rhythms(beats):
    return [name for name, *_ in spans(beats)]


def letters(beats):
    return "".join(CLASSES[index] for index in beats.classes)


@pytest.mark.parametrize(("seed", "opening"), [*product(range(15), [None, 2])])
def test_the_best_path_is_the_best_of_all_paths(seed, opening):
    rng = np.random.default_rng(seed)
    scores, costs = rng.normal(0, 2, (6, 3)), rng.uniform(0, 2, 3)

    def worth(path):
        states = [opening, *path, None]
        changes = [pair for pair in zip(states, states[1:], strict=False) if pair[0] != pair[1]]
        paid = sum(costs[state] for pair in changes for state in pair if state is not None)
        return scores[range(6), path].sum() - paid

    found = best_path(scores, costs, opening).tolist()
    assert worth(found) == pytest.approx(max(map(worth, product(range(3), repeat=6))))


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
    unsure = dict.fromkeys(expected, (10.25, 12.25, 0.3))
    beats = decoded([("N" * 10, 1), (run, rr_s), ("N" * 10, 1)], **unsure)
    assert [name for name in rhythms(beats) if name != "sinus"] == expected
    assert letters(beats) == "N" * 10 + run + "N" * 10


@pytest.mark.parametrize(("label", "rhythm"), [("S", "svt"), ("V", "vt")])
def test_a_tachycardia_outlasts_the_classifiers_sight_of_it_and_a_lapse_of_the_network(
    label, rhythm
):
    parts = [("N" * 10, 1), (label * 20 + "N" * 980, 0.35), ("N" * 10, 1)]
    beats = decoded(
        parts, **{rhythm: (10.25, 360.25, np.where(np.arange(1400) % 60 > 56, 0.1, 0.9))}
    )
    assert letters(beats) == "N" * 10 + label * 1000 + "N" * 10
    assert spans(beats)[1] == (rhythm, 10.25, 360.25)


@pytest.mark.parametrize(
    ("slow", "expected"),
    [("V", ["vt"]), ("VVVV", ["vt", "idioventricular"]), ("V" * 12, ["idioventricular"])],
)
def test_vt_that_ends_in_slow_beats_is_still_vt_unless_those_are_most_of_the_run(slow, expected):
    beats = decoded([("N" * 10, 1), ("VVVV", 0.5), (slow, 1.2), ("N" * 10, 1)])
    assert rhythms(beats) == ["sinus", *expected, "sinus"]
    assert letters(beats) == "N" * 10 + "VVVV" + slow + "N" * 10


@pytest.mark.parametrize("seed", range(20))
def test_the_longest_fast_stretch_is_the_longest_of_all(seed):
    times_s = np.random.default_rng(seed).uniform(0.3, 0.9 + seed / 10, 14).cumsum()
    beats = Beats(times_s, *np.zeros((4, 14)))
    fast = [
        (a, b) for a, b in combinations(range(2, 13), 2) if times_s[b] - times_s[a] < 0.6 * (b - a)
    ]
    found = beats.longest_fast(slice(2, 13))
    assert found.stop - found.start == max((b - a + 1 for a, b in fast), default=0)
    assert not fast or (found.start, found.stop - 1) in fast


def test_s_beats_that_never_came_early_are_normal():
    beats = decoded([("N" * 50 + "S" * 10 + "N" * 200, 0.45)])
    assert rhythms(beats) == ["sinus"] and "S" not in letters(beats)


def test_a_tachycardia_that_builds_up_and_fades_is_sinus_whatever_its_p_waves():
    rising = [("N", rr_s) for rr_s in np.geomspace(0.8, 0.35, 30)]
    beats = decoded(
        [("N" * 20, 0.8), *rising, ("N" * 100, 0.35), *rising[::-1]], svt=(31, 68, 0.95)
    )
    assert rhythms(beats) == ["sinus"] and "S" not in letters(beats)


def test_a_tachycardia_whose_onset_is_out_of_sight_is_left_to_the_network():
    assert rhythms(decoded([("N" * 200, 0.35)], svt=(0, 99, 0.95))) == ["svt"]


def test_af_must_last_and_holds_no_s_beat_unless_the_user_gave_it():
    parts = [("NNSN" * 15, 1)]
    assert rhythms(decoded(parts, fibrillation=(10, 13, 0.9))) == ["sinus"]
    beats = decoded(parts, fixed=[14], fibrillation=(8, 42, 0.95))
    assert spans(beats)[1] == ("af", 8, 42)
    assert letters(beats)[9:39] == "NNNNNS" + "N" * 24


@pytest.mark.parametrize(
    ("kind", "rhythm"),
    [("flutter", "af"), *product(("wenckebach", "second_degree", "complete"), ["av_block"])],
)
def test_a_span_takes_its_likeliest_kind(kind, rhythm):
    found = rhythm_summary(decoded([("N" * 40, 1.5)], **{kind: (15, 45, 0.9)}))["rhythms"]
    assert [(s["rhythm"], s["kind"]) for s in found] == [
        ("sinus", None),
        (rhythm, kind),
        ("sinus", None),
    ]


def test_a_wide_escape_rhythm_does_not_hide_a_complete_block():
    beats = decoded([("V" * 20, 1.8)], complete=(0, 99, 0.9))
    assert rhythms(beats) == ["av_block"] and set(letters(beats)) == {"V"}


@pytest.mark.parametrize(("rr_s", "expected"), [(1.2, "junctional"), (0.5, "other")])
def test_junctional_rhythm_is_not_fast_and_never_becomes_sinus(rr_s, expected):
    assert rhythms(decoded([("N" * 60, rr_s)], junctional=(0, 99, 0.97))) == [expected]


def test_beats_that_are_paced_from_end_to_end_are_q_and_a_few_of_ones_own_among_them_are_not():
    assert letters(decoded([("N" * 12, 0.85)], paced=(0, 99, 0.9))) == "Q" * 12
    assert letters(decoded([("QQQN" * 10, 1)], paced=(0, 99, 0.9))) == "QQQN" * 10


def test_a_long_stillness_is_whatever_it_began_as():
    parts = [("N" * 20, 1), ("N", 100), ("N" * 20, 1)]
    later = {"unreadable": (32, 119, 0.95), "unreadable_flag": (21, 119, 1), "still": (21, 119, 1)}
    assert spans(decoded(parts, asystole=(20.25, 32, 0.9), **later))[1] == ("asystole", 20.25, 120)
    assert "asystole" not in rhythms(decoded(parts, **later | {"unreadable": (20.25, 119, 0.95)}))


def test_marked_ripples_deep_in_an_asystole_are_not_vf():
    parts = [("N" * 20, 1), ("N", 30), ("V" * 40, 0.5), ("N", 30), ("N" * 20, 1)]
    quiet = {"unreadable_flag": (21, 99, 1), "still": (21, 99, 1), "vf": (50, 70, 0.55)}
    ripples = decoded(parts, asystole=(20.25, 50, 0.9), unreadable=(70, 99, 0.9), **quiet)
    assert rhythms(ripples) == ["sinus", "asystole", "sinus"]


def test_vf_that_grows_fine_stays_vf():
    parts = [("N" * 20, 1), ("N", 100), ("N" * 20, 1)]
    fine = {"unreadable_flag": (21, 119, 1), "still": (40, 119, 1)}
    assert rhythms(decoded(parts, vf=(20.25, 120, 0.9), **fine)) == ["sinus", "vf", "sinus"]


def test_a_still_lead_soon_after_vf_is_asystole_though_artefact_lies_between():
    parts = [("N" * 20, 1), ("N", 100), ("N" * 20, 1)]
    quiet = {"unreadable": (40, 120, 0.95), "unreadable_flag": (21, 119, 1), "still": (50, 120, 1)}
    found = rhythms(decoded(parts, vf=(20.25, 40, 0.95), **quiet))
    assert found == ["sinus", "vf", "unreadable", "asystole", "sinus"]


def test_a_lasting_wide_tachycardia_is_ventricular_though_its_beats_pass_for_normal():
    parts = [("N" * 20, 0.8), ("N" * 200, 0.4), ("N" * 20, 0.8)]
    assert rhythms(decoded(parts, vt=(16.25, 96.25, 0.9))) == ["sinus", "vt", "sinus"]


def test_marked_beats_count_against_asystole_but_do_not_bar_it():
    assert rhythms(decoded([("N" * 60, 1)], asystole=(20, 40, 0.55))) == ["sinus"]
    assert "asystole" in rhythms(decoded([("N" * 60, 1)], asystole=(20, 40, 0.95)))


def test_a_spell_of_pacing_is_named():
    parts = [("N" * 20, 1), ("Q" * 20, 1), ("N" * 20, 1)]
    assert rhythms(decoded(parts, paced=(20.5, 40.5, 0.9))) == ["sinus", "paced", "sinus"]


def test_three_v_beats_are_vt_in_af_too():
    parts = [("N" * 40, 0.75), ("VVV", 0.4), ("N" * 40, 0.75)]
    beats = decoded(parts, fibrillation=(0, 63, 0.8), vt=(30, 32, 0.01))
    assert rhythms(beats) == ["af", "vt", "af"]
    assert letters(beats).count("V") == 3


def test_seconds_of_af_are_believed_in_a_strip_but_not_amid_sinus_rhythm():
    assert rhythms(decoded([("N" * 9, 1)], fibrillation=(0, 11, 0.85))) == ["af"]
    assert "af" not in rhythms(decoded([("N" * 60, 1)], fibrillation=(20, 24, 0.85)))


def test_a_rhythm_that_the_network_cannot_name_is_other_and_not_sinus():
    torn = dict.fromkeys(("fibrillation", "svt", "junctional", "paced"), (0, 99, 0.22))
    assert rhythms(decoded([("N" * 30, 1)], **torn)) == ["other"]


def test_four_seconds_with_no_beat_are_never_sinus():
    assert rhythms(decoded([("N" * 20, 1), ("N", 3.9), ("N" * 20, 1)])) == ["sinus"]
    assert spans(decoded([("N" * 20, 1), ("N", 4), ("N" * 20, 1)]))[1][1:] == (20.25, 24)


def test_vf_is_no_pause_and_its_stretch_is_red():
    summary = summarise(decoded([("N" * 40, 1), ("N", 9), ("N" * 41, 1)], vf=(40.25, 49, 0.9)))
    assert summary["episodes"] == [] and summary["heart_rate"]["lowest_bpm"] == 60
    assert [s["grade"] for s in summary["grades"]["stretches"]] == ["green", "red", "green"]
    assert summary["rhythm_burden_percent"]["vf"] == pytest.approx(100 * 8.75 / 92, abs=0.001)


def test_stillness_is_judged_against_the_last_beats_however_long_ago():
    heights = QrsHeights(1)
    heights.still_frames(made_evidence(10), np.full((1, 40), 2, np.float32), np.ones(40, bool))
    silent, peaks = made_evidence(0.75, unreadable=(0, 1, 0.99)), np.float32([[0.1, 1.5, np.nan]])
    for _ in range(100):
        assert heights.still_frames(silent, peaks, np.zeros(3, bool)).tolist() == [1, 0, 0]


@pytest.mark.parametrize(("fixed", "count"), [((), 0), (slice(None), 20)])
def test_wide_beats_that_plainly_follow_p_waves_are_conducted_unless_the_user_says_not(
    fixed, count
):
    parts = [("N" * 20, 0.8), ("V" * 20, 0.8), ("N" * 20, 1.0)]
    assert letters(decoded(parts, fixed, idioventricular=(0, 99, 1e-4))).count("V") == count


def test_the_networks_vt_does_not_take_in_the_beats_beside_a_run():
    beats = decoded([("N" * 20, 0.8), ("V" * 8, 0.4), ("N" * 20, 0.8)], vt=(16, 20.25, 0.6))
    assert letters(beats) == "N" * 20 + "V" * 8 + "N" * 20


SPAN = st.tuples(st.integers(0, 60), st.integers(1, 30)).map(lambda s: (s[0], s[0] + s[1], 0.9))
PART = st.tuples(st.text("NSVFQ", min_size=1, max_size=3), st.integers(1, 12), st.floats(0.26, 2))
CLASS = st.sampled_from(["fibrillation", "vt", "svt", "junctional", "idioventricular", "complete"])


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(PART, min_size=1, max_size=8), st.dictionaries(CLASS, SPAN))
def test_spans_cover_the_recording_and_every_beat_agrees(parts, marked):
    beats = decoded([(pattern * repeats, rr_s) for pattern, repeats, rr_s in parts], **marked)
    found = rhythm_summary(beats)["rhythms"]
    edges = [0, *(span["end_sample"] for span in found)]
    assert edges == [*(span["start_sample"] for span in found), beats.n_samples]
    for span in found:
        rows = slice(*beats.samples.searchsorted([span["start_sample"], span["end_sample"]]))
        own = letters(beats)[rows]
        assert 0 <= span["confidence"] <= 1
        if label := {"vt": "V", "idioventricular": "V", "svt": "S"}.get(span["rhythm"]):
            assert len(own) >= 3 and set(own) == {label}
            assert (
                span["rate_bpm"] <= 100
                if span["rhythm"] == "idioventricular"
                else span["rate_bpm"] >= 100
            )
        assert span["rhythm"] != "af" or "S" not in own
        assert span["rhythm"] != "sinus" or "VVV" not in own
