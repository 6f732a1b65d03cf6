"""Tabulate the labelled spans of every database, and condition their signals for training."""

import csv
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ecgdvc.core.arrays import write_arrays
from ecgdvc.datasets import annotated
from ecgdvc.datasets.rhythms import labels, ptbxl
from ecgdvc.datasets.rhythms.people import deal, person_of
from ecgdvc.datasets.rhythms.span_table import Span, write_span_table
from ecgdvc.datasets.rhythms.time_lines import read_time_line
from ecgdvc.datasets.sources.cinc2017 import read_labels
from ecgdvc.datasets.sources.splits import Strips
from ecgdvc.datasets.tables import prepared
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.signal.conditioning import condition
from ecgdvc.terminal import track
from stages.layout import RHYTHM_DATA, SPAN_TABLE, database_folder
from stages.params import Params
from stages.runner import run
from stages.shipped.recordings import load_recording, resting_ecgs
from stages.shipped.rhythm_settings import RhythmData


class Record(NamedTuple):
    name: str
    split: str
    spans: list[labels.Labelled]
    person: str = ""  # where the database tells
    is_dealt: bool = True  # into a fold. A test set of its own makes that needless


def main(params: Params) -> None:
    settings = params.section("rhythm.data", RhythmData)
    databases = {dataset: _beat_records(dataset) for dataset in settings.datasets} | {
        "vfdb": _by_record("vfdb", _malignant_spans),
        "nsrdb": _by_record("nsrdb", _healthy_spans),
        "cudb": _by_record("cudb", _fibrillation_spans),
        "cinc2015": alarm_records(),
        "cinc2017": _strips(params.section("data.strips", Strips)),
        "ptbxl": resting_records(),
    }
    spans, signals = [], {}
    for dataset, found in databases.items():
        records = list(found)
        spans += rows(dataset, records, settings)
        for record in track([r for r in records if r.split in ("train", "validation")], dataset):
            recording = load_recording(dataset, record.name)
            signal = condition(recording.source, recording.fs_hz).signal
            signals[f"{dataset}/{record.name}"] = signal.astype(np.float16)
    write_arrays(RHYTHM_DATA / "signals.safetensors", signals)
    write_span_table(SPAN_TABLE, [*spans, *_time_lines()])


def rows(dataset: str, records: list[Record], settings: RhythmData) -> list[Span]:
    groups = settings.same_person.get(dataset, [])
    people = {record.name: record.person or person_of(record.name, groups) for record in records}
    folds = deal((people[record.name] for record in records if record.is_dealt), settings.folds)
    return [
        Span(dataset, name, split, *span, people[name], folds.get(people[name]))
        for name, split, spans, *_ in records
        for span in spans
    ]


def _names(database: str) -> list[str]:
    return (database_folder(database) / "RECORDS").read_text("utf-8").split()


def _table(database: str, name: str) -> Iterator[dict[str, str]]:
    return csv.DictReader((database_folder(database) / name).read_text("utf-8").splitlines())


def _beat_records(dataset: str) -> Iterator[Record]:
    splits = prepared.load_index(dataset).splits
    for name, split in sorted((n, role) for role, names in splits.items() for n in names):
        recording = prepared.load_recording(dataset, name)
        marks = annotated.load_annotations(dataset, name), recording.fs_hz, recording.duration_s
        spans = labels.noted_spans(*marks)
        # A lone note may be all that a database has, and say nothing of what follows.
        if sum(end_s - start_s for start_s, end_s, *_ in spans) <= 0.9 * recording.duration_s:
            spans = labels.spans_from_beats(*marks)
        yield Record(name, split, spans, is_dealt=split != "test")


def _by_record(
    database: str, spans_of: Callable[[str, float, float], list[labels.Labelled]]
) -> Iterator[Record]:
    for name in _names(database):
        recording = load_recording(database, name)
        yield Record(name, "train", spans_of(name, recording.fs_hz, recording.duration_s))


def _malignant_spans(name: str, fs_hz: float, duration_s: float) -> list[labels.Labelled]:
    marks = read_annotations(database_folder("vfdb") / f"{name}.atr")
    return labels.noted_spans(marks, fs_hz, duration_s, labels.VFDB_NOTE_LABELS)


def _healthy_spans(_name: str, _fs_hz: float, duration_s: float) -> list[labels.Labelled]:
    return [(0.0, duration_s, "sinus", "")]


def _fibrillation_spans(name: str, fs_hz: float, duration_s: float) -> list[labels.Labelled]:
    """Only VF is marked. The time around it may hold VT or anything else."""
    rows = [row for row in _table("cudb", "vf.csv") if row["record"] == name]
    marked_s = [int(row[edge]) / fs_hz for row in rows for edge in ("start_sample", "end_sample")]
    edges_s = [0.0, *marked_s, duration_s]
    return [
        (start_s, end_s, *(("vf", "[") if turn % 2 else ("unknown", "")))
        for turn, (start_s, end_s) in enumerate(zip(edges_s, edges_s[1:], strict=False))
        if end_s > start_s
    ]


def alarm_records() -> Iterator[Record]:
    for row in _table("cinc2015", "alarms.csv"):
        is_true = int(row["is_true"])
        note = f"{row['alarm']} {'true' if is_true else 'false'}"
        span = (*labels.BEFORE_ALARM_S, labels.ALARM_LABELS[row["alarm"]][is_true], note)
        # Neighbouring numbers are often one patient.
        number = int("".join(filter(str.isdigit, row["record"])))
        yield Record(row["record"], "train", [span], person=str(number // 10))


def _strips(roles: Strips) -> Iterator[Record]:
    for name, note in read_labels(database_folder("cinc2017") / "REFERENCE-v3.csv").items():
        span = (0.0, load_recording("cinc2017", name).duration_s, labels.STRIP_LABELS[note], note)
        yield Record(name, roles.split_of(name), [span], is_dealt=False)


def resting_records() -> Iterator[Record]:
    ecgs = resting_ecgs()
    rare = ecgs.people_with(ptbxl.RARE)
    for name, (person, _, _, statements) in ecgs.entries.items():
        span = (0.0, ptbxl.DURATION_S, ptbxl.label_of(statements), " ".join(statements))
        yield Record(name, ecgs.split_of(name), [span], person, is_dealt=person in rare)


def _time_lines() -> Iterator[Span]:
    lines: dict[str, np.ndarray] = {}
    for name in _names("ltafdb"):
        times_s, classes, spans = read_time_line(database_folder("ltafdb") / f"{name}.atr")
        lines[f"{name}/times_s"], lines[f"{name}/classes"] = times_s, classes
        for labelled in spans:
            yield Span("ltafdb", name, "train", *labelled, name)
    write_arrays(RHYTHM_DATA / "time_lines.safetensors", lines)


if __name__ == "__main__":
    run(main, needs_device=False)
