import json
from dataclasses import replace

import numpy as np
import pytest

from ecgdvc import EcgdvcError
from ecgdvc.core.recording import Event, Recording
from ecgdvc.review.actions import act, look
from ecgdvc.review.export import write_report

RUNS = ("N" * 20 + "VVVV") * 3 + "N" * 20
RUN_SPANS = {0: "sinus", 10: "vt", 12: "sinus", 22: "vt", 24: "sinus", 34: "vt", 36: "sinus"}


def listed(session):
    found = look(session, "findings", {})["findings"]
    return {each["id"]: (each["count"], each["unchecked"]) for each in found}


def decide(session, finding, decision, **values):
    return act(session, None, "decide", {"finding": finding, "decision": decision, **values})


def written_report(session, folder):
    page, summary = write_report(session, folder)
    return page.read_text(), json.loads(summary.read_text())


def spans(session):
    return [
        (span["start_s"], span["kind"] or span["rhythm"]) for span in session.summary["rhythms"]
    ]


def test_one_run_is_accepted_and_the_rest_rejected_in_one_edit(opened, written, tmp_path):
    case = written(RUNS, RUN_SPANS)
    session = opened(*case)
    assert next(iter(listed(session).items())) == ("vt", (3, 3))
    decide(session, "vt", "accept", start=22_000)
    assert look(session, "episodes", {"finding": "vt", "from": 12_000})["position"] == 2
    answer = decide(session, "vt", "reject")
    assert (answer["episodes"], answer["now"], answer["state"]["counts"]["V"]) == (2, ["sinus"], 4)

    session = opened(*case)
    assert spans(session) == [(0, "sinus"), (22, "vt"), (24, "sinus")]
    assert listed(session)["vt"] == (1, 0)
    in_report = written_report(session, tmp_path)[1]["findings"]
    assert [each["finding"] for each in in_report] == list(listed(session))
    session.undo()
    assert listed(session)["vt"] == (3, 2)


def test_af_is_relabelled_around_the_run_that_it_holds(opened, written):
    rhythms = {0: "af fibrillation", 30: "vt", 32: "af fibrillation", 70: "sinus"}
    session = opened(*written("N" * 60 + "VVVV" + "N" * 96, rhythms))
    assert listed(session)["af"] == (1, 1)
    decide(session, "af", "relabel", rhythm="af", kind="flutter")
    assert spans(session) == [(0, "flutter"), (30, "vt"), (32, "flutter"), (70, "sinus")]
    assert (listed(session)["af"], listed(session)["vt"]) == ((1, 0), (1, 1))
    decide(session, "vt", "reject")
    assert spans(session) == [(0, "flutter"), (70, "sinus")]


def test_a_rejected_run_does_not_take_after_a_sliver_of_af(opened, written):
    session = opened(*written("N" * 46 + "V" * 10, {0: "sinus", 20: "af", 23: "vt"}))
    assert decide(session, next(iter(listed(session))), "reject")["now"] == ["sinus"]


@pytest.mark.parametrize(
    ("key", "gap", "rhythms"),
    [
        ("pause", 4, {0: "sinus"}),
        ("asystole", 10, {0: "sinus", 20: "asystole", 25: "sinus"}),
        ("vf", 10, {0: "sinus", 20: "vf", 25: "sinus"}),
    ],
)
def test_a_rejected_gap_is_unreadable_and_keeps_its_beats(opened, written, key, gap, rhythms):
    session = opened(*written("N" * 40 + "." * gap + "N" * 40, rhythms))
    assert decide(session, key, "reject")["now"] == ["unreadable"]
    assert (session.summary["beats"], session.summary["pauses"]["from_2_s"]) == (80, 0)
    assert key not in listed(session) and listed(session)["unreadable"] == (1, 0)


def test_a_finding_of_beats_is_settled_beat_by_beat_or_whole(opened, written):
    session = opened(*written("NNVNNNVNNNVNNSSSNN" + "N" * 200))
    decide(session, "v_beats", "accept", start=1250)
    decide(session, "v_beats", "relabel", label="F")
    decide(session, "s_run", "reject")
    assert "".join("NSVFQ"[label] for label in session.table["label"][:18]) == "NNVNNNFNNNFNNNNNNN"
    assert listed(session)["v_beats"] == (1, 0) and listed(session)["f_beats"] == (2, 0)


def test_rejected_conduction_goes_and_a_rejected_measure_says_so(opened, written, tmp_path):
    recording, beats = written("N" * 80)
    logits = np.tile(np.float16([-5, -5, 5]), (80, 1))
    session = opened(recording, replace(beats, conduction=logits))
    decide(session, "pre_excitation", "reject")
    decide(session, "fast_rate", "reject")
    page, summary = written_report(session, tmp_path)
    assert summary["conduction"]["pre_excitation_percent"] == 0
    assert "left out of the verdict: The heart rate was fast, 120 bpm on average." in page
    assert summary["verdict"] == {"category": "sinus", "urgency": "none"}
    assert "clinician at your next visit" not in page and listed(session)["fast_rate"] == (1, 0)
    decide(session, "fast_rate", "accept", start=250)
    page, summary = written_report(session, tmp_path)
    assert "Rejected" not in page and summary["verdict"]["category"] == "other"


def test_a_rejected_episode_leaves_the_wording_the_grades_and_the_diary(opened, series):
    # 30 bpm from 120 s to 240 s, and from 360 s to 440 s; 1999 ms is no pause.
    beats = series([1000] * 120 + [1999] * 60 + [1000] * 120 + [1999] * 40 + [1000] * 120)
    signal, events = np.zeros((beats.n_samples, 1), np.float32), (Event(180, "a"), Event(400, "b"))
    session = opened(Recording(signal, 1000, ("I",), "mV", events=events), beats)
    (start, _), later = session.summary["findings"][0]["episodes"]
    decide(session, "very_slow_rate", "reject", start=start)
    summary = session.summary
    assert summary["findings"][0]["title"] == "Heart rate under 40 bpm: 1 episode."
    assert summary["findings"][0]["text"].startswith("It began at 6:0")
    assert summary["findings"][0]["episodes"] == [later]
    assert summary["rejected_findings"][0]["title"] == "Heart rate under 40 bpm: 1 of 2 episodes."
    assert [len(each["nearby"]["findings"]) for each in summary["diary"]] == [0, 1]
    assert summary["grades"]["stretches"][0] == {"grade": "green", "start_s": 0, "end_s": 360}
    assert listed(session)["very_slow_rate"] == (2, 1)
    decide(session, "very_slow_rate", "reject")
    assert session.summary["verdict"]["urgency"] == "none"
    session.record({"action": "accept", "samples": [130_000, 230_000], "finding": "very_slow_rate"})
    assert [len(each["nearby"]["findings"]) for each in session.summary["diary"]] == [1, 0]


def test_a_strip_whose_noise_is_rejected_gets_its_findings_back(opened, written):
    recording, beats = written("N" * 60, {0: "af"})
    session = opened(recording, replace(beats, quality=beats.quality * 0))
    assert session.summary["verdict"]["category"] == "inconclusive"
    decide(session, "too_noisy", "reject")
    assert session.summary["verdict"]["category"] == "af"
    session.delete(np.arange(60))
    assert session.summary["findings"][0]["title"] == "No heartbeats were found."
    with pytest.raises(EcgdvcError, match="no beats"):
        decide(session, "too_noisy", "reject", start=0)


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("decide", {"finding": "af", "decision": "accept"}),
        ("decide", {"finding": "vt", "decision": "accept", "start": 5}),
        ("decide", {"finding": "vt", "decision": "postpone"}),
        ("decide", {"finding": "vt", "decision": "relabel", "label": "N"}),
        ("decide", {"finding": "vt", "decision": "relabel", "rhythm": "af", "kind": "complete"}),
        ("decide", {"finding": "frequent_v_beats", "decision": "relabel", "rhythm": "af"}),
        ("mark", {"start": 50, "stop": 50, "rhythm": "af"}),
        ("mark", {"start": 50, "stop": 10**9, "rhythm": "af"}),
        ("sign", {"date": "2026-02-30"}),
        ("sign", {"name": 5}),
        ("sign", {"comment": "x" * 2001}),
    ],
)
def test_a_request_that_means_nothing_is_refused_and_not_kept(opened, written, name, body):
    session = opened(*written(RUNS, RUN_SPANS))
    with pytest.raises(EcgdvcError):
        act(session, None, name, body)
    assert session.journal.edits == []


@pytest.mark.parametrize(
    "line",
    [
        '{"action":"batch","samples":[],"steps":[{"action":"undo"}]}',
        '{"action":"batch","samples":[],"steps":[{"action":"batch","samples":[],"steps":[]}]}',
        '{"action":"batch","samples":[],"steps":{}}',
        '{"action":"accept","samples":[9,5],"finding":"vt"}',
        '{"action":"sign","samples":[],"comment":null,"name":"","date":""}',
    ],
)
def test_a_damaged_edit_of_the_newer_kinds_is_named(opened, written, line):
    case = written("NNNN")
    path = opened(*case).journal.path
    path.write_text(f"{path.read_text()}{line}\n")
    with pytest.raises(EcgdvcError, match="line 2"):
        opened(*case)


def test_comment_name_and_date_are_kept_and_stay_text(opened, written, tmp_path):
    case = written("N" * 20)
    given = {"comment": "<script>x</script>\nné", "name": "<b>", "date": "2026-03-31"}
    act(opened(*case), None, "sign", given | {"name": "draft"})
    act(opened(*case), None, "sign", {"name": "<b>"})
    session = opened(*case)
    page, summary = written_report(session, tmp_path)
    assert summary["review"].items() >= given.items()
    assert "&lt;script&gt;x" in page and "<script>" not in page
    assert "&lt;b&gt;" in page and "2026-03-31" in page
    session.undo()
    assert look(session, "state", {})["signature"]["name"] == "draft"
