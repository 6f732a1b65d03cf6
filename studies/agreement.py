"""How far the summary of the shipped model's labels agrees with that of DS2's reference labels.

Both go through `summarise`. The model starts from the samples, so missed beats count too.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.measures.grades import STRETCH_S
from ecgdvc.analysis.rhythm.episodes import KINDS
from ecgdvc.analysis.rhythm.names import NO_KIND, RHYTHMS, SINUS
from ecgdvc.analysis.summary import summarise
from ecgdvc.core.labels import CLASSES
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.datasets.rhythms.labels import noted_spans
from ecgdvc.datasets.tables.prepared import load_index
from ecgdvc.scoring.ec57 import MATCH_WINDOW_S
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.protocol import real_records

Summary = dict[str, Any]


def summaries(record: PreparedRecord) -> tuple[Summary, Summary]:
    """Of the reference labels, and of the model's."""
    found = label_beats(record.recording, threads=1)
    true = replace(
        found,
        samples=record.beats,
        probabilities=np.eye(len(CLASSES), dtype=np.float32)[record.classes],
        quality=np.ones(len(record.beats), np.float32),
        fine_rr_s=None,
        conduction=None,
        unreadable=found.unreadable[:0],
        rhythms=_noted_rhythms(record),
    )
    return summarise(true), summarise(found)


def _noted_rhythms(record: PreparedRecord) -> NDArray[np.void] | None:
    """The reference's notes, so that its grades follow the same rule as the model's."""
    fs_hz = record.recording.fs_hz
    noted = noted_spans(record.annotations, fs_hz, record.recording.duration_s)
    spans = [
        (
            RHYTHMS.index(label) if label in RHYTHMS else SINUS,
            round(start_s * fs_hz),
            round(end_s * fs_hz),
            1,
            NO_KIND,
        )
        for start_s, end_s, label, _ in noted
    ]
    return np.array(spans, SPAN) if spans else None


def overlapping(summary: Summary, other: Summary, kind: str) -> int:
    """How many of one summary's episodes of `kind` overlap one of that kind in the other."""
    own, others = (
        np.reshape(
            [(e["start_s"], e["end_s"]) for e in s["episodes"] if e["kind"] == kind], (-1, 2)
        )
        for s in (summary, other)
    )
    shared_s = np.minimum(own[:, 1:], others[:, 1]) - np.maximum(own[:, :1], others[:, 0])
    # Two episodes that only touch, at one beat marked a little apart, are not the same.
    return int((shared_s > MATCH_WINDOW_S).any(axis=1).sum())


def _episodes(pairs: list[tuple[Summary, Summary]], kind: str) -> dict[str, float | None]:
    true, found = (sum(pair[side]["episode_counts"][kind] for pair in pairs) for side in (0, 1))
    caught = sum(overlapping(a, b, kind) for a, b in pairs)
    right = sum(overlapping(b, a, kind) for a, b in pairs)
    return {
        "reference": true,
        "found": found,
        "se": round(100 * caught / true, 2) if true else None,
        "ppv": round(100 * right / found, 2) if found else None,
    }


def _errors(pairs: dict[str, tuple[Summary, Summary]], section: str, key: str) -> dict[str, Any]:
    errors = {name: abs((b[section][key] or 0) - a[section][key]) for name, (a, b) in pairs.items()}
    worst = max(errors, key=errors.__getitem__)
    return {
        "median": round(float(np.median(list(errors.values()))), 2),
        "mean": round(float(np.mean(list(errors.values()))), 2),
        "worst": round(errors[worst], 2),
        "worst_record": worst,
    }


def _grades(summary: Summary) -> list[str]:
    return [
        stretch["grade"]
        for stretch in summary["grades"]["stretches"]
        for _ in np.arange(stretch["start_s"], stretch["end_s"], STRETCH_S)
    ]


def measure(prepared: Iterable[PreparedRecord]) -> dict[str, Any]:
    pairs = {record.name: summaries(record) for record in prepared}
    same_grade = [
        first == second
        for a, b in pairs.values()
        for first, second in zip(_grades(a), _grades(b), strict=True)
    ]
    return {
        "episodes": {kind: _episodes(list(pairs.values()), kind) for kind in KINDS},
        "burden_error_points": {name: _errors(pairs, "burden_percent", name) for name in "SVF"},
        "mean_rate_error_bpm": _errors(pairs, "heart_rate", "mean_bpm"),
        "same_grade_percent": round(100 * float(np.mean(same_grade)), 2),
        "burden_percent": {
            name: {"reference": a["burden_percent"], "found": b["burden_percent"]}
            for name, (a, b) in pairs.items()
        },
    }


def main(_: Params) -> None:
    result = measure(real_records("mitdb", "test"))
    write_json(Path("metrics/agreement.json"), {"data": load_index("mitdb").source, **result})


if __name__ == "__main__":
    run(main, needs_device=False)
