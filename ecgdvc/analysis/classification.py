"""`ecgdvc.classify`: one recording, from whatever holds it to its labelled beats."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgdvc.analysis.beats.given import annotated_positions, match_labels, within_signal
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.beats.model_choice import model_folder, model_warnings
from ecgdvc.analysis.beats.plausibility import rate_warnings
from ecgdvc.analysis.diary.given import Events, Start, with_diary
from ecgdvc.analysis.measures.beat_waves import beat_waves
from ecgdvc.analysis.measures.nn import nn_intervals
from ecgdvc.analysis.output.beat_files import Columns, beat_columns
from ecgdvc.analysis.rhythm.spans import with_rhythms
from ecgdvc.analysis.summary import summarise
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.assemble import assemble
from ecgdvc.io.channels.contents import Channel, Contents
from ecgdvc.io.channels.leads import with_distinct_names
from ecgdvc.io.read import naming, read
from ecgdvc.io.tables.corrections import read_corrections
from ecgdvc.io.tables.numpy_array import array_contents

if TYPE_CHECKING:
    import pandas

# Drawing lies a layer above analysis, and is loaded only when a result is shown.
_NOTEBOOK = "ecgdvc.report.notebook"


@dataclass(frozen=True, eq=False, repr=False)
class Classification:
    """A recording's beats in time order. Samples count from 0 at the recording's own rate."""

    recording: Recording
    beats: LabelledBeats
    waves: dict[str, NDArray[np.float64]] | None = None

    @property
    def samples(self) -> NDArray[np.int64]:
        """Each beat's sample number."""
        return self.beats.samples

    @property
    def times_s(self) -> NDArray[np.float64]:
        """Each beat's time from the start."""
        return self.beats.samples / self.beats.fs_hz

    @property
    def labels(self) -> NDArray[np.str_]:
        """N, S, V, F or Q for each beat."""
        return np.array(CLASSES)[self.beats.classes]

    @property
    def probabilities(self) -> NDArray[np.float32]:
        """A row per beat, and a column for each of N, S, V, F and Q."""
        return self.beats.probabilities

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the input or the result, a line each."""
        return self.beats.warnings

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of `<name>.summary.json`."""
        return summarise(self.beats, self.recording, waves=self.waves is not None)

    @property
    def rhythms(self) -> list[dict[str, Any]]:
        """Spans that cover the recording, each with its `rhythm`, `start_s` and `end_s`."""
        return self.summary["rhythms"]

    @property
    def p_waves(self) -> NDArray[np.int64] | None:
        """The sample number of every P wave, conducted or not. None if they were not sought."""
        return self.beats.p_waves

    @property
    def hrv(self) -> dict[str, Any] | None:
        """`sdnn_ms`, `rmssd_ms` and the rest. If None, `summary["not_measured"]` says why."""
        return self.summary["hrv"]

    def nn_intervals(self) -> "pandas.DataFrame":
        """The clean intervals behind `hrv`, as in `<name>.nn.csv`: `time_s` and `nn_ms`."""
        import pandas

        nn = nn_intervals(self.beats)
        return pandas.DataFrame({"time_s": nn.times_s, "nn_ms": nn.lengths_ms})

    def plot(self, start_s: float = 0.0, duration_s: float = 10.0) -> Any:
        """Draw part of the recording on ECG paper, with its labels and rhythms.

        Args:
            start_s: Where to begin, in seconds from the start.
            duration_s: How much to draw, in rows of 10 s; at most 5 minutes.

        Returns:
            A picture that a notebook shows. Its `svg` is the text, and `save(path)` writes that.

        Raises:
            EcgdvcError: The part lies outside the recording, or is too long.
        """
        return import_module(_NOTEBOOK).plot(self, start_s, duration_s)

    def columns(self) -> Columns:
        """The columns of `<name>.beats.csv`."""
        return beat_columns(self.beats, self.waves)

    def to_pandas(self) -> "pandas.DataFrame":
        """The beat table, with a row per beat."""
        import pandas

        return pandas.DataFrame(self.columns())

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {name}" for name, count in self.summary["counts"].items())
        return f"<Classification of {self.recording.name!r}: {len(self)} beats ({counts})>"

    def _repr_html_(self) -> str:
        return import_module(_NOTEBOOK).overview(self)


def classify(
    recording: Recording | str | os.PathLike[str] | ArrayLike,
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
) -> Classification:
    """Find and label the beats and rhythms of one recording. Nothing is printed or written.

    Args:
        recording: A `Recording`, a file's path, a data frame, or an array with its leads by row or
            by column.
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
    opened = read(path, fs, leads) if path else _in_memory(recording, fs, leads)
    opened = with_diary(opened, start, events)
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
        from ecgdvc.analysis.beats.adaptation import adapt

        given, unmatched = match_labels(found, labels)
        adapted, evidence = adapt(found, given), found.evidence
        if evidence is not None:
            adapted = with_rhythms(adapted, evidence, slice(None) if model_folder(model) else given)
        found = replace(adapted, embeddings=None, evidence=None)
        warnings += unmatched
    elif labels is not None:
        warnings.append("no labels were given, so nothing was adapted")
    found = replace(found, warnings=tuple(dict.fromkeys(warnings)))
    if found.wave_lags is None:
        return Classification(opened, found)
    marks = beat_waves(opened, found, found.wave_lags)
    return Classification(opened, replace(found, wave_lags=None), marks)


def _in_memory(source: Any, fs_hz: float | None, leads: str | Sequence[str] | None) -> Recording:
    names = [leads] if isinstance(leads, str) else leads
    if not isinstance(source, Recording):
        with naming("the array"):
            return assemble(array_contents(source, fs_hz), "recording", fs_hz, names)
    if len(source.source.shape) != 2 or source.source.shape[1] != len(source.leads):
        raise EcgdvcError("a Recording's samples need a column per lead; or pass the bare array")

    def channel(lead: int, name: str) -> Channel:
        def read_lead(start: int, stop: int) -> NDArray[np.float32]:
            return source.block(start, stop)[:, lead]

        return Channel(name, source.units or "", source.fs_hz, source.n_samples, read_lead)

    # Assembled again for the sake of the limits and of a contradicting `fs`.
    channels = [channel(lead, name) for lead, name in enumerate(source.leads)]
    contents = Contents(source.format, channels, warnings=source.warnings)
    every_lead = [each.name for each in with_distinct_names(channels)]
    checked = assemble(contents, source.name, fs_hz, names or every_lead)
    if names:
        return replace(checked, start=source.start, events=source.events)
    return replace(source, fs_hz=checked.fs_hz, warnings=checked.warnings)
