"""The figures by which `context` is judged, as `ecgdvc classify` runs it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import CLASSES, N
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.scoring import ec57
from ecgdvc.scoring.metrics import confusion, confusion_at_detected, scores
from stages.shipped.rhythm_scores import label
from studies.context.settings import study_params
from studies.protocol import real_records

_PIECE_S = 30


def measure(without: list[str]) -> dict[str, Any]:
    """Se, +P and F1 per class under each condition, in de Chazal's classes over whole records."""
    matrices: dict[str, list[ec57.Matrix]] = {}
    probabilities, classes = [], []

    def count(condition: str, *parts: ec57.Matrix) -> None:
        matrices.setdefault(condition, []).extend(parts)

    for record in real_records("mitdb", "test"):
        probabilities.append(label(record.recording, positions=record.beats).probabilities)
        classes.append(record.classes)
        given = confusion(record.classes, probabilities[-1].argmax(axis=1))
        detected = at_detected(record)
        for suffix in ("", "_without")[: 1 + (record.name not in without)]:
            count(f"reference{suffix}", given)
            count(f"detected{suffix}", detected)
        count("pieces", *map(at_detected, _pieces(record)))
    count("paced", *map(at_detected, real_records("paced", "test")))
    result = {name: scores(np.sum(parts, 0), CLASSES) for name, parts in matrices.items()}
    error = calibration_error(np.concatenate(probabilities), np.concatenate(classes))
    return result | {
        "calibration_error": round(100 * error, 2),
        "steady_rhythm": _worst_steady_rhythm(**study_params().value("steady_rhythm")),
    }


def first_lead(recording: Recording) -> Recording:
    return replace(recording, source=recording.signal[:, :1], leads=recording.leads[:1])


def marks_of(beats: LabelledBeats) -> Annotations:
    return Annotations.of_beats(beats.samples, beats.classes)


def at_detected(record: PreparedRecord) -> ec57.Matrix:
    """From samples to labels. Beats in unreadable spans count as missed."""
    found = marks_of(label(record.recording))
    return confusion_at_detected(record.annotations, found, record.recording)


def calibration_error(probabilities: NDArray[np.float32], classes: NDArray[np.int64]) -> float:
    """The mean gap between confidence and accuracy, over ten bins of confidence."""
    confidence = probabilities.max(axis=1)
    gaps = confidence - (probabilities.argmax(axis=1) == classes)
    bins = np.minimum(confidence * 10, 9).astype(np.intp)
    return float(np.abs(np.bincount(bins, gaps)).sum() / len(classes))


def _pieces(record: PreparedRecord) -> Iterator[PreparedRecord]:
    """The first lead cut into strips, as a watch would record it."""
    lead = first_lead(record.recording)
    length = round(_PIECE_S * lead.fs_hz)
    for start in range(0, lead.n_samples - length + 1, length):
        own = slice(*record.beats.searchsorted([start, start + length]))
        beats, classes = record.beats[own] - start, record.classes[own]
        piece = replace(lead, source=lead.block(start, start + length))
        yield PreparedRecord(
            record.name, piece, beats, classes, Annotations.of_beats(beats, classes)
        )


def _worst_steady_rhythm(beats: int, rates_bpm: list[float]) -> dict[str, Any]:
    """The largest share of N beats mislabelled, over validation records played at other rates."""
    trials = []
    for dataset in ("mitdb", "svdb"):
        for record in real_records(dataset, "validation"):
            positions, normal = record.beats[:beats], record.classes[:beats] == N
            intervals = np.diff(positions)
            variability = np.median(np.abs(np.diff(intervals))) / np.median(intervals)
            if normal.mean() < 0.9 or variability > 0.06:
                continue
            signal = record.recording.block(0, int(positions[-1] + intervals[-1] // 2))
            for rate_bpm in rates_bpm:
                fs_hz = float(np.median(intervals)) * rate_bpm / 60
                played = replace(record.recording, source=signal, fs_hz=fs_hz)
                wrong = label(played, positions=positions).classes[normal] != N
                trials.append((round(100 * float(wrong.mean()), 2), record.name, rate_bpm))
    worst = dict(zip(("percent", "record", "rate_bpm"), max(trials), strict=True))
    return worst | {"records": len(trials) // len(rates_bpm)}
