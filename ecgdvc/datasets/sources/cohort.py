"""Simulated stand-ins for the public databases, written as WFDB records."""

import zlib
from pathlib import Path
from typing import Any

from ecgdvc.datasets.sources.simulate import LEADS, simulate, simulate_noise
from ecgdvc.datasets.sources.splits import Cohort, Dataset
from ecgdvc.io.wfdb.annotations import write_annotations
from ecgdvc.io.wfdb.writer import write_record

SIMULATED_COMMENT = "Simulated by ecgdvc: no real patient"


def stand_in(dataset: Dataset, cohort: Cohort) -> Dataset:
    """A few simulated patients in each split of `dataset`, named so that none passes for real."""
    splits = {
        split: [f"sim{record}" for record in records[: cohort.patients]]
        for split, records in dataset.splits.items()
    }
    return dataset.model_copy(update={**splits, "leads": list(LEADS[:1])})


def write_patient(folder: Path, name: str, annotator: str = "atr", **patient: Any) -> None:
    """Write `simulate(**patient)` as the record `name`."""
    recording, annotations = simulate(**patient)
    write_annotations(folder / f"{name}.{annotator}", annotations, recording.fs_hz)
    write_record(folder, name, recording, [SIMULATED_COMMENT])


def write_patients(folder: Path, dataset: Dataset, cohort: Cohort, paced: bool) -> None:
    """Write a simulated patient for each record of the dataset's `stand_in`."""
    for record in stand_in(dataset, cohort).records:
        patient = {"seed": seed_of(record), "duration_s": cohort.duration_s, "paced": paced}
        write_patient(folder, record, dataset.annotator, **patient)


def write_noise(folder: Path, record: str, cohort: Cohort) -> None:
    """Write a stand-in for one of nstdb's noise records."""
    write_record(
        folder, record, simulate_noise(seed_of(record), 2 * cohort.duration_s), [SIMULATED_COMMENT]
    )


def seed_of(record: str) -> int:
    """The seed of the simulated patient with this name."""
    return zlib.crc32(record.encode())


def is_simulated(header: Path) -> bool:
    """Whether ecgdvc generated the record with this header."""
    return SIMULATED_COMMENT in header.read_text("utf-8", "replace")
