"""The table of beats as CSV, Parquet or WFDB annotations, and the clean intervals as CSV."""

import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.nn import NnIntervals
from ecgdvc.analysis.output.digits import csv_bytes
from ecgdvc.analysis.output.marks import joined, rhythm_marks
from ecgdvc.analysis.rhythm.names import RHYTHMS
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.atomic import atomic_path
from ecgdvc.core.labels import CLASSES
from ecgdvc.io.wfdb.annotations import encode_annotations

FORMAT_VERSION = 1
_DECIMALS = {"time_s": 4, "quality": 3, "nn_ms": 3} | {f"p_{name.lower()}": 4 for name in CLASSES}
_AFTER_RHYTHM = ("p_onset", "p_offset", "t_offset")  # so that earlier columns keep their places
_ROWS, _CSV_ROWS = 1 << 15, 1 << 11  # at a time

Columns = dict[str, NDArray]
Waves = Mapping[str, NDArray[np.float64]]


def beat_columns(beats: LabelledBeats, waves: Waves | None) -> Columns:
    """Wave marks are whole sample numbers, held as floats so that NaN can mean absent."""
    marks = {name: np.rint(places) for name, places in (waves or {}).items()}
    later = {name: marks.pop(name) for name in _AFTER_RHYTHM if name in marks}
    return {
        "sample": beats.samples,
        "time_s": beats.samples / beats.fs_hz,
        "label": np.array(CLASSES)[beats.classes],
        **{f"p_{name.lower()}": beats.probabilities[:, at] for at, name in enumerate(CLASSES)},
        "quality": beats.quality,
        **marks,
        "rhythm": np.array(RHYTHMS, object)[beats.beat_rhythms],  # objects share their text
        **later,
    }


def beat_table(beats: LabelledBeats, waves: Waves | None, as_csv: bool) -> Iterator[bytes]:
    """The bytes of `beat_columns` as CSV or Parquet, some rows at a time."""

    def parts(size: int) -> Iterator[Columns]:
        for start in range(0, max(len(beats.samples), 1), size):
            rows = slice(start, start + size)
            own = {
                name: getattr(beats, name)[rows] for name in ("samples", "probabilities", "quality")
            }
            marks = {name: places[rows] for name, places in (waves or {}).items()}
            yield beat_columns(replace(beats, **own), marks)

    if as_csv:
        return csv_bytes(parts(_CSV_ROWS), _DECIMALS)
    return _parquet_bytes(parts(_ROWS), beats.fs_hz)


def nn_table(nn: NnIntervals) -> Iterator[bytes]:
    """The clean intervals as CSV, each with the time of the beat that ends it."""
    return _csv_of({"time_s": nn.times_s, "nn_ms": nn.lengths_ms})


def beat_marks(beats: LabelledBeats, rhythms: bool = False) -> Iterator[bytes]:
    """The beats as WFDB annotations: alone, or with the `rhythms` that `rxr` and `epicmp` read."""
    others = rhythm_marks(beats) if rhythms else None

    def parts() -> Iterator[Annotations]:
        done = 0
        for start in range(0, max(len(beats.samples), 1), _ROWS):
            rows = slice(start, start + _ROWS)
            own = Annotations.of_beats(beats.samples[rows], beats.probabilities[rows].argmax(1))
            if others is not None:
                is_last = rows.stop >= len(beats.samples)
                due = None if is_last else others.samples.searchsorted(own.samples[-1], "right")
                own, done = joined(others, own, slice(done, due)), due or 0
            yield own

    return encode_annotations(parts(), beats.fs_hz)


def write_csv(path: Path, columns: Columns) -> None:
    """Write columns of text or of numbers."""
    _write(path, _csv_of(columns))


def write_parquet(path: Path, columns: Columns, fs_hz: float) -> None:
    """Write the beat table, with its format version and the sampling rate as metadata."""
    _write(path, _parquet_bytes(iter([columns]), fs_hz))


def write_aami(path: Path, beats: LabelledBeats) -> None:
    """Write the beats alone as WFDB annotations."""
    _write(path, beat_marks(beats))


def _write(path: Path, pieces: Iterable[bytes]) -> None:
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        file.writelines(pieces)


def _csv_of(columns: Columns) -> Iterator[bytes]:
    starts = range(0, max(*map(len, columns.values()), 1), _CSV_ROWS)
    parts = ({name: values[at:][:_CSV_ROWS] for name, values in columns.items()} for at in starts)
    return csv_bytes(parts, _DECIMALS)


def _parquet_bytes(parts: Iterator[Columns], fs_hz: float) -> Iterator[bytes]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    def table(columns: Columns) -> pa.Table:
        arrays = {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
        for name in columns.keys() - _DECIMALS.keys() - {"label", "rhythm"}:
            arrays[name] = arrays[name].cast(pa.int64())
        if "rhythm" in arrays:  # with no beats, its type cannot be inferred
            arrays["rhythm"] = arrays["rhythm"].cast(pa.string())
        metadata = {"format_version": str(FORMAT_VERSION), "fs_hz": repr(fs_hz)}
        return pa.table(arrays, metadata=metadata)

    first, content = table(next(parts)), io.BytesIO()
    with pq.ParquetWriter(content, first.schema) as writer:
        writer.write_table(first)
        for columns in parts:
            writer.write_table(table(columns))
    yield content.getvalue()
