"""Reads the excerpt of PTB-XL, and gives each record its split."""

import csv
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ecgdvc.core.recording import Recording
from ecgdvc.datasets.rhythms.ptbxl import BLOCK, DURATION_S
from ecgdvc.io.wfdb.record import read_wfdb

_SPLITS = {8: "validation", 9: "test"}  # by the database's own fold


class Entry(NamedTuple):
    """A row of statements.csv."""

    person: str
    fold: int
    start_sample: int
    statements: tuple[str, ...]


class RestingEcgs:
    """The excerpt in `folder`, whose records lie end to end in a file for each fold."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._folds = folder, dict[int, Recording]()
        rows = csv.DictReader((folder / "statements.csv").read_text("utf-8").splitlines())
        self.entries = {
            row["ecg_id"]: Entry(
                row["patient_id"],
                int(row["fold"]),
                int(row["start_sample"]),
                tuple(row["statements"].split()),
            )
            for row in rows
        }

    def recording(self, name: str) -> Recording:
        """The record whose `ecg_id` is `name`."""
        _, fold, start, _ = self.entries[name]
        if fold not in self._folds:
            whole = read_wfdb(self._folder / f"fold{fold}")
            self._folds[fold] = Recording(whole.signal, whole.fs_hz, whole.leads, whole.units)
        whole = self._folds[fold]
        signal = whole.block(start, start + round(DURATION_S * whole.fs_hz))
        return Recording(signal, whole.fs_hz, whole.leads, whole.units, name, "WFDB")

    def split_of(self, name: str) -> str:
        """Whoever has second- or third-degree block is `reserved` for testing, in any fold."""
        entry = self.entries[name]
        split = _SPLITS.get(entry.fold, "train")
        return "reserved" if split != "test" and entry.person in self._with_block else split

    def people_with(self, statements: set[str]) -> set[str]:
        """Those who have any of `statements` in any record."""
        return {e.person for e in self.entries.values() if statements.intersection(e.statements)}

    @cached_property
    def _with_block(self) -> set[str]:
        return self.people_with(BLOCK)
