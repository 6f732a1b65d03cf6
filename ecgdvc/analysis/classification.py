"""`ecgdvc.classify`: one recording, from whatever holds it to its labelled beats."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecgdvc.analysis.beats.given import annotated_positions, match_labels, within_signal
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.beats.model_choice import model_folder, model_warnings
from ecgdvc.analysis.beats.plausibility import rate_warnings
from ecgdvc.analysis.diary.given import Events, Start, with_diary
from ecgdvc.analysis.measures.beat_waves import beat_waves
from ecgdvc.analysis.result import Classification as Classification
from ecgdvc.analysis.unlabelled import measure_intervals_alone
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.intervals import IntervalSeries
from ecgdvc.io.objects import as_recording
from ecgdvc.io.read import naming, read
from ecgdvc.io.tables.corrections import read_corrections


def classify(
    recording: Recording | str | os.PathLike[str] | ArrayLike | Any,
    fs: float | None = None,
    *,
    leads: str | Sequence[str] | None = None,
    model: str | Path | None = None,
    beats: str | ArrayLike | None = None,
    labels: str | Path | Mapping[int, str] | None = None,
    waves: bool = False,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
    start: Start | None = None,
    events: Events | None = None,
    timezone: str | tzinfo | None = None,
) -> Classification:
    """Find and label the beats and rhythms of one recording. Nothing is printed or written.

    Args:
        recording: A `Recording`, a file's path, an MNE `Raw`, a wfdb `Record`, a data frame, or
            an array with its leads by row or by column.
        fs: The sampling rate in Hz, where `recording` does not state it.
        leads: The channels to use, by name, in place of those that look like an ECG.
        model: A trained model's folder or name, in place of the shipped classifier.
        beats: Positions in place of detected beats: sample numbers, or the extension of an
            annotation file beside the recording.
        labels: Known labels to adapt to: a class letter by sample number, or a `sample,label` CSV.
        waves: Add each beat's P, QRS and T marks, and the summary's `intervals`.
        threads: How many to use; by default, one for each core.
        progress: Is called with the share done.
        start: The date and time of the first sample, in place of the file's.
        events: The wearer's diary: a file, or pairs of a time and a text.
        timezone: The wearer's, such as `"America/New_York"`, for times of day and the diary.

    Returns:
        The beats, their labels and their summary. Read its `warnings`.

    Raises:
        EcgdvcError: The input cannot be read, or an argument does not suit it.

    Example:
        >>> result = ecgdvc.classify("holter.edf")
        >>> ventricular_s = result.times_s[result.labels == "V"]
    """
    path = Path(recording) if isinstance(recording, str | os.PathLike) else None
    if isinstance(labels, str | Path):
        with naming(Path(labels)):
            labels = read_corrections(Path(labels))
    opened = read(path, fs, leads) if path else as_recording(recording, fs, leads)
    opened = with_diary(opened, start, events, timezone)
    if isinstance(opened, IntervalSeries):
        if beats is not None or labels:
            raise EcgdvcError("it holds RR intervals and no ECG, so it has no beats to label")
        return measure_intervals_alone(opened)
    outside: list[str] = []
    if isinstance(beats, str):
        if path is None:
            raise EcgdvcError("an annotator needs the recording's path; give sample numbers")
        beats, outside = within_signal(annotated_positions(path, beats, opened), opened)
    positions = None if beats is None else np.unique(np.rint(np.asarray(beats)).astype(np.int64))
    found = label_beats(
        opened,
        model=model,
        positions=positions,
        embed=bool(labels),
        threads=threads,
        progress=progress,
        waves=waves,
    )
    warnings = [*opened.warnings, *outside, *rate_warnings(opened, found), *found.warnings]
    warnings += model_warnings(model)
    if labels:
        from ecgdvc.analysis.beats.adaptation import adapt_with_rhythms

        given, unmatched = match_labels(found, labels)
        adapted = adapt_with_rhythms(found, given, keep_all=bool(model_folder(model)))
        found = replace(adapted, embeddings=None, evidence=None)
        warnings += unmatched
    elif labels is not None:
        warnings.append("no labels were given, so nothing was adapted")
    found = replace(found, warnings=tuple(dict.fromkeys(warnings)))
    if found.wave_lags is None:
        return Classification(opened, found)
    marks = beat_waves(opened, found, found.wave_lags)
    return Classification(opened, replace(found, wave_lags=None), marks)
