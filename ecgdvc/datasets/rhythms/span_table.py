"""The span table: a Parquet file with a row per labelled span. docs/data.md has the schema."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from ecgdvc.core.atomic import atomic_path
from ecgdvc.errors import damaged_output, require_version

FORMAT_VERSION = 2


class Span(NamedTuple):
    """A row of the table."""

    dataset: str
    record: str
    split: str
    start_s: float
    end_s: float
    label: str
    note: str  # the database's own word for it; empty where a rule gave the label
    person: str = ""  # equal for the records of one person. Version 1 has none
    fold: int | None = None  # the one whose networks have not met that person, if any

    def trains(self, held_out_fold: int | None = None) -> bool:
        """Whether a network that leaves out that fold, or none, learns from this record."""
        return self.split == "train" and (held_out_fold is None or self.fold != held_out_fold)


def write_span_table(path: Path, spans: Iterable[Span]) -> None:
    """Write `spans`, whole or not at all."""
    table = pa.Table.from_pylist([span._asdict() for span in spans])
    with atomic_path(path) as scratch:
        pq.write_table(
            table.replace_schema_metadata({"format_version": str(FORMAT_VERSION)}), scratch
        )


def read_span_table(path: Path) -> dict[tuple[str, str], list[Span]]:
    """Each record's spans in time order, by its dataset and name."""
    try:
        table = pq.read_table(path)
    except (OSError, pa.ArrowException) as error:
        raise damaged_output(path) from error
    version = (table.schema.metadata or {}).get(b"format_version", b"")
    require_version(path, int(version) if version.isdigit() else None, FORMAT_VERSION)
    by_record: dict[tuple[str, str], list[Span]] = {}
    for row in table.to_pylist():
        by_record.setdefault((row["dataset"], row["record"]), []).append(Span(**row))
    return by_record
