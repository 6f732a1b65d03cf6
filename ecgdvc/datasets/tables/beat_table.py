"""Beat tables: a Parquet file per dataset, a row per beat. docs/data.md has the schema."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.atomic import atomic_path
from ecgdvc.core.labels import CLASS_MAPS
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError, damaged_output, require_version

FORMAT_VERSION = 1
CLASS_MAP = "chazal"
SCHEMA = pa.schema(
    [
        ("record", pa.string()),
        ("split", pa.string()),
        ("sample", pa.int64()),
        ("symbol", pa.string()),
        ("aami", pa.string()),
        ("rr_before_s", pa.float32()),
        ("rr_after_s", pa.float32()),
    ],
    metadata={"format_version": str(FORMAT_VERSION), "class_map": CLASS_MAP},
)


def beat_rows(recording: Recording, annotations: Annotations, split: str) -> pa.Table:
    """The beats that lie inside the recording. Of several marks on one sample, the first counts."""
    classes = CLASS_MAPS[CLASS_MAP]
    kept = np.isin(annotations.symbols, list(classes)) & (annotations.samples < recording.n_samples)
    samples, first = np.unique(annotations.samples[kept], return_index=True)
    if len(samples) == 0:
        raise EcgdvcError(f"record {recording.name} has no beat annotations; leave it out")
    symbols = annotations.symbols[kept][first].tolist()
    rr_s = (np.diff(samples) / recording.fs_hz).tolist()
    columns = {
        "record": [recording.name] * len(samples),
        "split": [split] * len(samples),
        "sample": samples,
        "symbol": symbols,
        "aami": [classes[symbol] for symbol in symbols],
        "rr_before_s": [None, *rr_s],
        "rr_after_s": [*rr_s, None],
    }
    return pa.table(columns, SCHEMA)


def write_beat_table(path: Path, records: Sequence[pa.Table]) -> None:
    """Write the `beat_rows` of several records as one table."""
    with atomic_path(path) as scratch:
        pq.write_table(pa.concat_tables([SCHEMA.empty_table(), *records]), scratch)


def read_beat_column(path: Path, record: str, column: str) -> pa.ChunkedArray:
    """One column of one record's rows."""
    try:
        version = (pq.read_schema(path).metadata or {}).get(b"format_version", b"")
        require_version(path, int(version) if version.isdigit() else None, FORMAT_VERSION)
        return pq.read_table(path, columns=[column], filters=[("record", "=", record)])[column]
    except (OSError, pa.ArrowException) as error:
        raise damaged_output(path) from error
