"""A prepared record with every one of its reference marks. No model's stage reads these."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.arrays import write_arrays
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.tables.prepared import SIGNALS, load_beats, load_classes, load_recording
from ecgdvc.io.wfdb.annotations import read_annotations, write_annotations


@dataclass(frozen=True, eq=False)
class PreparedRecord:
    """A record's signal, its reference beats and all its marks."""

    name: str
    recording: Recording
    beats: NDArray[np.int64]  # sample numbers
    classes: NDArray[np.int64]  # indices into `labels.CLASSES`
    annotations: Annotations  # every mark, beat or not


def save_recording(dataset: str, recording: Recording, annotations: Annotations | None) -> None:
    """Keep a preprocessed record, with its annotations if it has any."""
    stem = SIGNALS / dataset / recording.name
    facts = {"fs_hz": recording.fs_hz, "leads": recording.leads, "units": recording.units}
    write_arrays(Path(f"{stem}.safetensors"), {"signal": recording.signal}, **facts)
    if annotations is not None:
        write_annotations(f"{stem}.atr", annotations, recording.fs_hz)


def load_annotations(dataset: str, record: str) -> Annotations:
    """Every reference mark of a prepared record."""
    return read_annotations(SIGNALS / dataset / f"{record}.atr")


def load_record(dataset: str, record: str | int) -> PreparedRecord:
    """All that is known of a prepared record."""
    key = dataset, str(record)
    loaded = load_recording(*key), load_beats(*key), load_classes(*key), load_annotations(*key)
    return PreparedRecord(str(record), *loaded)
