"""Arrays, in memory or in a `.npy` file. Leads lie along the shorter axis."""

import math
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from tokenize import TokenError
from typing import IO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import ArrayLike, NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Channel, Contents, read_bytes
from ecgdvc.io.channels.limits import (
    MOST_CHANNELS,
    MOST_LEADS,
    check_duration,
    check_fits_in_memory,
)
from ecgdvc.io.reader import Evidence, Reader, Recordings, check_recording_count, numbered
from ecgdvc.io.tables.columns import (
    Column,
    as_samples,
    level_to_remove,
    named_column,
    rises,
)
from ecgdvc.io.tables.packets import holds_packets
from ecgdvc.io.tables.sample_rows import PROBED_SAMPLES, SHORTEST_RECORDING, beat_in_step
from ecgdvc.io.tables.table import table_contents

_PROBED_ROWS = 100_000


def lead_rows(values: ArrayLike) -> NDArray:
    """`values` with a row per lead."""
    try:
        masked = isinstance(values, np.ma.MaskedArray)
        array = np.ma.filled(np.ma.asarray(values, float), np.nan) if masked else np.asarray(values)
        array = array.astype(np.float64) if array.dtype == object else array
    except (TypeError, ValueError) as error:
        raise EcgdvcError("the samples are not an array of numbers; give one per lead") from error
    shape = _matrix_shape(array.shape, array.dtype)
    return array.reshape(shape).T if shape[0] >= shape[1] else array.reshape(shape)


def array_contents(values: ArrayLike, fs_hz: float | None) -> Contents:
    """The channels of an array or a data frame in memory."""
    if hasattr(values, "columns") and len(values) > len(values.columns):  # type: ignore[arg-type]
        import pyarrow

        from ecgdvc.io.tables.parquet_table import arrow_contents

        return replace(arrow_contents(pyarrow.table(values), fs_hz), format="data frame")
    columns = [Column("", "", lead) for lead in lead_rows(values)]
    return table_contents("array", columns, fs_hz, are_leads=True)


def _arrays(path: Path) -> Recordings:
    """An array of three axes is a stack of recordings. So are many rows that beat out of step."""
    shape, fortran_order, dtype, start = _header(path)
    sides = [side for side in shape if side != 1]
    is_stack = len(sides) == 3 and 0 < min(sides[1:]) <= MOST_LEADS < max(sides[1:])
    if (
        len(sides) == 2
        and sides[0] > MOST_LEADS
        and sides[1] > SHORTEST_RECORDING
        and dtype.kind in "iuf"
    ):
        size = min(sides[1], PROBED_SAMPLES) * dtype.itemsize
        places = (
            min(start + row * sides[1] * dtype.itemsize, path.stat().st_size)
            for row in range(MOST_LEADS)
        )
        is_stack = beat_in_step([read_bytes(path, at, size).view(dtype) for at in places]) is False
    if not is_stack or fortran_order or dtype.names:
        return {"": partial(npy_contents, path)}
    if path.stat().st_size - start < math.prod(sides) * dtype.itemsize:
        raise EcgdvcError("the NumPy file is truncated and has lost recordings; copy it again")
    check_recording_count(sides[0])
    return numbered([partial(npy_contents, path, index=index) for index in range(sides[0])])


def npy_contents(path: Path, fs_hz: float | None, index: int | None = None) -> Contents:
    """The channels of a `.npy` file, or of the recording `index` in a stack."""
    stored_shape, fortran_order, dtype, start = _header(path)
    if index is not None:
        stored_shape = tuple(side for side in stored_shape if side != 1)[1:]
        start += index * math.prod(stored_shape) * dtype.itemsize
    claimed, held = math.prod(stored_shape), (path.stat().st_size - start) // dtype.itemsize
    if dtype.names:
        check_fits_in_memory(claimed * len(dtype.names))
        records = read_bytes(path, start, min(claimed, held) * dtype.itemsize).view(dtype)
        numeric = [name for name in dtype.names if dtype[name].kind in "iuf"]
        contents = table_contents("NumPy", [named_column(n, records[n]) for n in numeric], fs_hz)
        return replace(contents, warnings=(*contents.warnings, *_cut_short(held, claimed)))
    shape = _matrix_shape(stored_shape, dtype)
    length, n_leads = max(shape), min(shape)
    if fs_hz:
        check_duration(length / fs_hz)
    interleaved = n_leads == 1 or (shape[0] >= shape[1]) != fortran_order
    if held < claimed and not interleaved:
        raise EcgdvcError("the NumPy file is truncated and has lost whole leads; copy it again")
    n_samples = min(length, held // n_leads)

    @lru_cache(maxsize=8)  # interleaved leads ask for the same values
    def stored(first: int, count: int) -> NDArray:
        return read_bytes(path, start + first * dtype.itemsize, count * dtype.itemsize).view(dtype)

    def values(lead: int, first: int, stop: int) -> NDArray:
        if interleaved:
            return stored(first * n_leads, (stop - first) * n_leads)[lead::n_leads]
        return stored(lead * length + first, stop - first)

    def read(lead: int, level: float, first: int, stop: int) -> NDArray[np.float32]:
        return as_samples(values(lead, first, stop), level)

    heads = [values(lead, 0, min(n_samples, _PROBED_ROWS // n_leads)) for lead in range(n_leads)]
    if any(map(rises, heads)) or holds_packets(heads):  # no plain column per lead
        check_fits_in_memory(n_samples * n_leads)
        columns = [Column("", "", values(lead, 0, n_samples)) for lead in range(n_leads)]
        contents = table_contents("NumPy", columns, fs_hz)
    else:
        readers = [partial(read, lead, level_to_remove(head)) for lead, head in enumerate(heads)]
        contents = Contents("NumPy", [Channel("", "", None, n_samples, each) for each in readers])
    return replace(contents, warnings=(*contents.warnings, *_cut_short(held, claimed)))


def npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    """An array's shape, whether it is in Fortran order, and its type."""
    try:
        is_first = npy.read_magic(file) == (1, 0)
        return (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(file)
    except (ValueError, TypeError, SyntaxError, TokenError) as error:
        raise EcgdvcError("the NumPy header is truncated or damaged; save it again") from error


def _header(path: Path) -> tuple[tuple[int, ...], bool, np.dtype, int]:
    with path.open("rb") as file:
        shape, fortran_order, dtype = npy_header(file)
        if dtype.hasobject or dtype.itemsize == 0 or min(shape, default=0) < 0:
            raise EcgdvcError("it holds Python objects or no numbers; save a plain numeric array")
        return shape, fortran_order, dtype, file.tell()


def _matrix_shape(shape: tuple[int, ...], dtype: np.dtype) -> tuple[int, int]:
    sides = [side for side in shape if side != 1]
    if dtype.kind not in "iuf":
        raise EcgdvcError(f"the samples are of type {dtype}; give real numbers")
    if 0 in sides or not sides:
        raise EcgdvcError("it holds no samples; give an array with a row or column per lead")
    rows, columns = (*sides, 1)[:2]
    if len(sides) > 2 or min(rows, columns) > MOST_CHANNELS:
        raise EcgdvcError(f"an array of shape {shape} is no ECG; give a row or column per lead")
    return rows, columns


def _cut_short(held: int, claimed: int) -> list[str]:
    note = f"the file is truncated: it holds {held} of {claimed} values, which were read"
    return [note] * (held < claimed)


READER = Reader(
    "npy", Evidence.MAGIC, lambda head: head.data.startswith(npy.MAGIC_PREFIX), _arrays, (".npy",)
)
