"""Beat positions and labels that the user supplies."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.formats import locate, recording_name
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.io.wfdb.header import read_header

MATCH_S = 0.15  # the window of ANSI/AAMI EC57


def annotation_path(path: Path, annotator: str) -> Path:
    """Where the recording at `path` would keep its annotations with that extension."""
    file = locate(path)
    return file.parent / f"{recording_name(file)}.{annotator.lstrip('.')}"


def annotated_positions(path: Path, annotator: str, recording: Recording) -> NDArray[np.int64]:
    """Where the annotation file beside `path` marks beats. Their labels go no further."""
    file = annotation_path(path, annotator)
    if not file.is_file():
        raise EcgdvcError(f"{file} is missing; --beats names the extension of an annotation file")
    annotations = read_annotations(file)
    if annotations.fs_hz is None and recording.format == "WFDB":  # they count frames
        annotations = replace(annotations, fs_hz=read_header(locate(path)).frame_hz)
    samples, _ = annotations.at_rate(recording.fs_hz).beats()
    if any("truncated" in warning for warning in recording.warnings):
        return samples[samples < recording.n_samples]
    return samples


def within_signal(
    samples: NDArray[np.int64], recording: Recording
) -> tuple[NDArray[np.int64], list[str]]:
    """The marks that lie in the recording, and a warning about any others."""
    inside = samples[samples < recording.n_samples]
    if len(inside) == len(samples):
        return samples, []
    fault = (
        f"{len(samples) - len(inside)} of {len(samples)} annotated beats lie past the end of the "
        f"signal, which has {recording.n_samples} samples"
    )
    if len(inside) == 0:
        raise EcgdvcError(f"{fault}; check that the files belong together")
    return inside, [f"{fault}, and were dropped"]


def match_labels(
    beats: LabelledBeats, labels: Mapping[int, str]
) -> tuple[dict[int, str], list[str]]:
    """The labels by the index of the nearest beat, and a warning about any that could not be."""
    samples = np.array(list(labels), np.int64)
    found = np.concatenate([[-np.inf], beats.samples, [np.inf]])
    after = np.searchsorted(found, samples)
    nearest = after - (samples - found[after - 1] <= found[after] - samples)
    distances = np.abs(found[nearest] - samples)
    given: dict[int, str] = {}
    lost = []
    for row in np.argsort(distances, kind="stable").tolist():
        sample, index = int(samples[row]), int(nearest[row]) - 1
        is_near = distances[row] <= MATCH_S * beats.fs_hz
        if not is_near or given.setdefault(index, labels[sample]) != labels[sample]:
            lost.append(sample)
    if not given:
        raise EcgdvcError(
            f"none of the given labels lies within {MATCH_S * 1000:.0f} ms of a beat; check that "
            f"they count this recording's samples, at {beats.fs_hz:g} Hz"
        )
    if not lost:
        return given, []
    return given, [
        f"{len(lost)} of {len(labels)} given labels have no beat of their own within "
        f"{MATCH_S * 1000:.0f} ms and were not used, the first at sample {min(lost)}"
    ]
