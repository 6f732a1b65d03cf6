"""Parquet: a column per lead, or a row per lead, packet or recording.

Only a long table's first rows are read when it is opened, so the limits are checked on those and
on the footer. A column is loaded when its samples are first asked for.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.channels.timeline import iso_start
from ecgdvc.io.reader import Evidence, Head, Reader, Recordings, decoding, only_recording
from ecgdvc.io.tables import cells
from ecgdvc.io.tables.columns import Column, Stored, is_lone_rate_name, named_column
from ecgdvc.io.tables.sample_rows import Row, row_recordings
from ecgdvc.io.tables.table import table_contents

if TYPE_CHECKING:
    import pyarrow as pa

_NAME = "Parquet"
_PROBED_VALUES = 1 << 18
_BATCH_ROWS = 1 << 16
_PROBED_CASES, _MOST_FIELDS = 400, 200  # of a table that may list labels
_LONGEST_FIELD_BYTES = 200  # on average, in a column of text that might name or date the rows


def parquet_contents(path: Path, fs_hz: float | None) -> Contents:
    """The channels of a Parquet file that holds one recording."""
    return only_recording(path, _recordings(path))(fs_hz)


def arrow_contents(table: "pa.Table", fs_hz: float | None) -> Contents:
    """The channels of an Arrow table with a row per sample."""
    columns = [
        found
        for field in zip(table.column_names, table.columns, strict=True)
        if (found := _column(*field))
    ]
    stated_hz = _stated_rate_hz(table.schema.metadata)
    return table_contents(_NAME, columns, fs_hz, stated_hz, are_leads=True)


def _recordings(path: Path) -> Recordings:
    import pyarrow.parquet as pq

    with decoding(_NAME), pq.ParquetFile(path) as file:
        schema, n_rows = file.schema_arrow, file.metadata.num_rows
        stated_hz = _stated_rate_hz(file.metadata.metadata) or _stated_rate_hz(schema.metadata)
        lists = [
            f.name
            for f in schema
            if _is_numeric(getattr(f.type, "value_type", None)) and "list" in str(f.type)
        ]
        numeric = [f.name for f in schema if _is_numeric(f.type) and _is_sample(f.name)]
        chunks = _chunks(file)
        if not (lists or 0 < n_rows < min(len(numeric), limits.MOST_CHANNELS)):
            return {"": partial(_long_table, path, stated_hz)}
        counts = {name: sum(chunk.num_values for chunk in found) for name, found in chunks.items()}
        limits.check_fits_in_memory(sum(counts[name] for name in lists or numeric))
        for name in lists if stated_hz and limits.is_usable_rate(stated_hz) else ():
            limits.check_duration(counts[name] / max(n_rows, 1) / (stated_hz or 1))
        sizes = {
            name: sum(chunk.total_uncompressed_size for chunk in found)
            for name, found in chunks.items()
        }
        brief = [
            n
            for n in schema.names
            if counts.get(n) == n_rows and sizes[n] < _LONGEST_FIELD_BYTES * (n_rows + 1)
        ]
        table = file.read(list(dict.fromkeys(brief + (lists or numeric))), use_threads=False)
        rows = _rows(table, lists, [] if lists else numeric)
    return row_recordings(_NAME, rows, stated_hz)


def _chunks(file: Any) -> dict[str, list[Any]]:
    """What the footer says of each column, in each row group."""
    chunks: dict[str, list[Any]] = {}
    names = set(file.schema_arrow.names)
    for group in map(file.metadata.row_group, range(file.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            name = chunk.path_in_schema
            chunks.setdefault(name if name in names else name.rsplit(".", 2)[0], []).append(chunk)
    return chunks


def _rows(table: "pa.Table", lists: list[str], spread: list[str]) -> list[Row]:
    """Samples lie in the cells of `lists`, or one in each column of `spread`."""
    others = table.drop_columns(lists + spread).to_pylist() or [{}] * table.num_rows
    fields = [
        {key: "" if cell is None else str(cell) for key, cell in row.items()} for row in others
    ]
    if spread:
        matrix = np.stack([_floats(table[name]) for name in spread], axis=1)
        return [Row(found, {"": samples}) for found, samples in zip(fields, matrix, strict=True)]
    return [
        Row(
            found,
            {
                n: _floats(table[n][at].values) if table[n][at].is_valid else np.empty(0)
                for n in lists
            },
        )
        for at, found in enumerate(fields)
    ]


def _long_table(path: Path, stated_hz: float | None, fs_hz: float | None) -> Contents:
    import pyarrow.parquet as pq

    with decoding(_NAME), pq.ParquetFile(path) as file:
        n_rows, chunks = file.metadata.num_rows, _chunks(file)
        names = [field.name for field in file.schema_arrow if _holds_numbers_or_times(file, field)]
        if len(names) > limits.MOST_CHANNELS:
            raise EcgdvcError(
                f"it has more than {limits.MOST_CHANNELS} columns; save the ECG alone"
            )
        limits.check_fits_in_memory(n_rows * len(names))
        batches = file.iter_batches(
            _PROBED_VALUES // max(len(names), 1), columns=names, use_threads=False
        )
        head = next(batches, None) if names else None
        found = {name: _column(name, head[name]) for name in names} if head else {}
        columns = {name: column for name, column in found.items() if column}
        constant = {name for name in columns if _is_constant(chunks[name])}
    if head is None or head.num_rows == n_rows:
        return table_contents(_NAME, list(columns.values()), fs_hz, stated_hz)
    stored = [
        replace(column, stored=Stored(n_rows, partial(_batches, path, name), name in constant))
        for name, column in columns.items()
    ]
    if rate_hz := _rate_of_first_rows(list(columns.values()), fs_hz, stated_hz):
        limits.check_duration(n_rows / rate_hz)
    return table_contents(_NAME, stored, fs_hz, stated_hz)


def _rate_of_first_rows(
    columns: list[Column], fs_hz: float | None, stated_hz: float | None
) -> float | None:
    with suppress(EcgdvcError):  # the whole table may show what its first rows do not
        rate_hz = table_contents(_NAME, columns, fs_hz, stated_hz).channels[0].fs_hz
        return rate_hz if rate_hz and limits.is_usable_rate(rate_hz) else fs_hz
    return None


def _holds_numbers_or_times(file: Any, field: "pa.Field") -> bool:
    if "string" not in str(field.type) or "<" in str(field.type):
        return _is_numeric(field.type) or _is_temporal(field.type)
    first = next(file.iter_batches(1, columns=[field.name], use_threads=False), None)
    return first is not None and _column(field.name, first[field.name]) is not None


def _is_constant(chunks: list[Any]) -> bool:
    if not all(chunk.is_stats_set for chunk in chunks):
        return False
    ranges = [chunk.statistics for chunk in chunks if chunk.statistics.has_min_max]
    return len({value for each in ranges for value in (each.min_raw, each.max_raw)}) <= 1


def _batches(path: Path, name: str) -> Iterator[NDArray]:
    import pyarrow.parquet as pq

    with decoding(_NAME), pq.ParquetFile(path) as file:
        batches = (
            b[name] for b in file.iter_batches(_BATCH_ROWS, columns=[name], use_threads=False)
        )
        if "string" in str(file.schema_arrow.field(name).type):  # whole, to count the midnights
            yield cells.past_midnight(np.concatenate(list(map(_seconds, batches))))
        else:
            yield from map(_floats, batches)


def _seconds(column: "pa.Array | pa.ChunkedArray") -> NDArray[np.float64]:
    return cells.seconds([cell or "" for cell in column.to_pylist()])


def _is_numeric(kind: "pa.DataType | None") -> bool:
    from pyarrow import types

    checks = (types.is_integer, types.is_floating, types.is_decimal)
    return kind is not None and any(check(kind) for check in checks)


def _is_temporal(kind: "pa.DataType") -> bool:
    from pyarrow import types

    return types.is_temporal(kind) and kind.bit_width == 64


def _is_sample(name: str) -> bool:
    return not name.startswith("__index_level") and not is_lone_rate_name(name)


def _floats(column: "pa.Array | pa.ChunkedArray") -> NDArray[np.floating]:
    column = column.cast("int64") if _is_temporal(column.type) else column
    kind = "float32" if column.type == "float32" else "float64"
    return column.cast(kind, safe=False).to_numpy(zero_copy_only=False)


def _column(name: str, column: "pa.Array | pa.ChunkedArray") -> Column | None:
    if _is_numeric(column.type):
        return named_column(name, _floats(column))
    first = str(column[0]) if len(column) else ""
    if _is_temporal(column.type):
        return Column("time", getattr(column.type, "unit", "ms"), _floats(column), iso_start(first))
    if "string" in str(column.type) and cells.kind_of(first) == "time":
        with suppress(cells.BadCellError):
            return Column(
                "time", "s", cells.past_midnight(_seconds(column)), cells.clock_start(first)
            )
    return None


def _stated_rate_hz(stored: dict[bytes, bytes] | None) -> float | None:
    """From the metadata, or the `attrs` that pandas keeps there in either of two ways."""
    metadata: dict[str, Any] = {
        key.decode(errors="replace"): v for key, v in (stored or {}).items()
    }
    unreadable = (ValueError, KeyError, TypeError, RecursionError)
    with suppress(*unreadable):
        metadata |= json.loads(metadata["pandas"])["attributes"]
    with suppress(*unreadable):
        metadata |= json.loads(metadata["PANDAS_ATTRS"])
    for name in filter(is_lone_rate_name, metadata):
        with suppress(*unreadable):
            return float(metadata[name])
    return None


def _first_lines(head: Head) -> list[list[str]]:
    import pyarrow.parquet as pq

    with decoding(_NAME), pq.ParquetFile(head.path) as file:
        if len(file.schema) > _MOST_FIELDS or any(
            field.type.num_fields for field in file.schema_arrow
        ):
            return []
        first = next(file.iter_batches(_PROBED_CASES, use_threads=False), None)
        rows = [
            file.schema_arrow.names,
            *(row.values() for row in (first.to_pylist() if first else ())),
        ]
    return [["\t".join(" ".join(str(cell)[:80].split()) for cell in row) for row in rows]]


READER = Reader(
    "parquet",
    Evidence.MAGIC,
    lambda head: head.data.startswith(b"PAR1"),
    _recordings,
    suffixes=(".parquet",),
    tables=_first_lines,
)
