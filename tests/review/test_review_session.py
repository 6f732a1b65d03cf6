import csv
from dataclasses import replace

import numpy as np
import pytest
import wfdb

from ecgdvc import EcgdvcError
from ecgdvc.review.export import export
from ecgdvc.review.journal import Journal, open_journal
from ecgdvc.review.session import Session


@pytest.fixture
def case(patient):
    return patient(60)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "edits.jsonl"


def opened(path, recording, beats):
    return Session(recording, beats, Journal(path, recording), label_at=None)


def test_random_edits_match_a_plain_dictionary_and_reopen_the_same(path, case):
    session, rng = opened(path, *case), np.random.default_rng(0)
    history = [dict(zip(case[1].samples.tolist(), case[1].classes.tolist(), strict=True))]
    for action in rng.choice(["label", "delete", "add", "undo"], 120):
        beats, label = dict(history[-1]), int(rng.integers(5))
        chosen, free = int(rng.choice(list(beats))), int(rng.integers(case[0].n_samples))
        if action == "label":
            session.label(session.row_at(chosen), "NSVFQ"[label])
            history.append(beats | {chosen: label})
        elif action == "delete":
            session.delete(session.row_at(chosen))
            history.append({sample: c for sample, c in beats.items() if sample != chosen})
        elif action == "add" and min(abs(free - sample) for sample in beats) > 13:
            session.add(free, "NSVFQ"[label])
            history.append(beats | {free: label})
        elif action == "undo" and len(history) > 1:
            session.undo()
            history.pop()
        assert session.table[["sample", "label"]].tolist() == sorted(history[-1].items())
        grouped = np.concatenate([group.rows for group in session.groups.values()])
        assert sorted(grouped) == list(range(len(session.table)))
    assert opened(path, *case).table.tolist() == session.table.tolist()


def test_the_most_doubtful_group_and_beat_come_first(path, case):
    recording, beats = case
    doubted = np.flatnonzero(beats.classes == 2)[-1]
    beats.probabilities[doubted] = [0.4, 0, 0.6, 0, 0]
    first = next(iter(opened(path, recording, beats).groups.values()))
    assert (first.label, first.name, first.rows[0]) == ("V", "Shape 1, early", doubted)


def test_edits_outlive_a_change_of_model_and_of_leads(path, case):
    recording, beats = case
    session = opened(path, recording, beats)
    session.label(np.array([3, 5]), "Q")
    session.delete(np.array([7]))
    kept = np.arange(len(beats.samples)) != 5
    other = replace(beats, samples=beats.samples[kept] + 3, probabilities=beats.probabilities[kept])
    one_lead = replace(recording, source=recording.signal[:, 1:], leads=("V1",))
    table = opened(path, one_lead, other).table
    assert table["sample"][table["label"] == 4].tolist() == [beats.samples[3] + 3, beats.samples[5]]
    assert beats.samples[7] + 3 not in table["sample"]


def test_a_line_cut_by_a_crash_is_dropped(path, case):
    opened(path, *case).label(np.array([0]), "Q")
    path.write_bytes(
        path.read_bytes() + b'{"action":"label","samples":[1,2,3,4,5,6,7,8,9,10,11,12,13'
    )
    opened(path, *case).label(np.array([1]), "Q")
    assert (opened(path, *case).table["label"] == 4).sum() == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 3', '"format_version": 4', "upgrade"),
        ('"labels":"Q"', '"labels":' + "[" * 5000, "line 2"),
        ('"labels":"Q"', '"labels":"X"', "line 2"),
        ("{", "", "not a review journal"),
    ],
    ids=range(4),
)
def test_a_journal_that_cannot_be_trusted_is_refused_and_kept(path, case, old, new, message):
    opened(path, *case).label(np.array([0]), "Q")
    path.write_text(text := path.read_text().replace(old, new))
    with pytest.raises(EcgdvcError, match=message):
        opened(path, *case)
    assert path.read_text() == text


def test_a_journal_belongs_to_one_signal_and_one_review(path, case):
    recording, _ = case
    second = pytest.raises(EcgdvcError, match="another review")
    with open_journal(path, recording), second, open_journal(path, recording):
        pass
    with pytest.raises(EcgdvcError, match="different signal"):
        Journal(path, replace(recording, source=recording.signal[::-1]))


def test_an_edit_that_cannot_be_saved_does_not_happen(path, case):
    session = opened(path, *case)
    path.unlink()
    with pytest.raises(FileNotFoundError):
        session.label(np.array([0]), "Q")
    assert session.table["label"].tolist() == case[1].classes.tolist()


def test_export_says_where_each_label_came_from(path, case, tmp_path):
    recording, beats = case
    session = opened(path, replace(recording, name="my ecg.1"), beats)
    session.label(np.array([2]), "Q")
    session.add(added := int(beats.samples[2]) + 40, "V")
    session.delete(np.array([0]))
    header, _, labels, sources = export(session, tmp_path)

    marks = wfdb.rdann(str(header.with_suffix("")), "atr")
    assert marks.sample.tolist() == sorted([*beats.samples[1:], added])
    assert marks.symbol[:3] == ["N", "Q", "V"]
    assert "Labels set in review: 2" in wfdb.rdheader(header.with_suffix("")).comments[0]
    assert labels.read_text() == f"sample,label\n{beats.samples[2]},Q\n{added},V\n"
    rows = list(csv.DictReader(sources.read_text().splitlines()))
    assert [(row["source"], row["model_label"]) for row in rows[:3]] == [
        ("model", "N"),
        ("reviewer", "N"),
        ("reviewer", ""),
    ]
