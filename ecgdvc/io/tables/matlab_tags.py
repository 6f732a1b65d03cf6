"""Walks the tags of a MAT file of version 5 to 7 before scipy reads it, in bounded memory.

scipy unpacks a variable of any size, and a tag of the wrong type crashes the interpreter.
"""

import math
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgdvc.io.archives import Forwards, Inflating, first_samples
from ecgdvc.io.channels.limits import check_fits_in_memory

_HEADER_BYTES, _TAG_BYTES, _BYTES_PER_VALUE = 128, 8, 8
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_DATA_TYPES = {*_NUMBERS, 16, 17, 18}
_CHAR, _SPARSE, _LAST_NUMERIC = 4, 5, 15  # classes of array; the others hold arrays
_COMPLEX = 0x800
_MOST_EMPTY_ELEMENTS = 10_000


class _Stored(NamedTuple):
    """A variable, in a stream that stands just after its tag."""

    stream: Forwards
    size: int
    order: str  # of the bytes


def check_tags(path: Path) -> None:
    """Raises `ValueError` for a damaged file, and refuses one that is past the size limit."""
    total = 0
    for stream, size, order in _variables(path):
        check_fits_in_memory((total := total + size) / _BYTES_PER_VALUE)
        _check_matrix(stream, size, order)


def matrix_head(path: Path, number: int, shape: tuple[int, ...], count: int) -> NDArray | None:
    """The first `count` samples of each lead in the `number`th variable. None in version 4."""
    for at, (stream, _, order) in enumerate(_variables(path)):
        if at == number:
            for _ in ("flags", "shape", "name"):
                _, length = _tag(stream, order)
                stream.seek(stream.tell() + _padded(length))
            dtype = np.dtype(order + _NUMBERS[_tag(stream, order)[0]])
            return first_samples(stream, shape[::-1], dtype, count)
    return None


def _variables(path: Path) -> Iterator[_Stored]:
    file_size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if not header.startswith(b"MATLAB"):  # version 4 has no tags
            check_fits_in_memory(file_size / _BYTES_PER_VALUE)
            return
        if header[124:] in (b"\0\2IM", b"\2\0MI"):  # nor has 7.3
            return
        order = "<" if header.endswith(b"IM") else ">"
        while len(tag := file.read(_TAG_BYTES)) == _TAG_BYTES:
            kind, size = struct.unpack(f"{order}II", tag)
            if (end := file.tell() + size) > file_size + _TAG_BYTES:
                raise ValueError("a variable is cut short")
            stream: Forwards = file
            if kind == _COMPRESSED:
                stream = Inflating(file)
                _, size = struct.unpack(f"{order}II", stream.read(_TAG_BYTES))
            if kind in (_MATRIX, _COMPRESSED) and size:
                yield _Stored(stream, size, order)
            file.seek(end)


def _tag(stream: Forwards, order: str) -> tuple[int, int]:
    """An element's type, and the bytes that follow. Up to four are kept in the tag itself."""
    kind, length = struct.unpack(f"{order}II", stream.read(_TAG_BYTES))
    return (kind & 0xFFFF, 0) if kind >> 16 else (kind, length)


def _padded(length: int) -> int:
    return -(-length // _TAG_BYTES) * _TAG_BYTES


def _check_matrix(stream: Forwards, size: int, order: str) -> None:
    """A matrix is its flags, and then its dimensions, its name and its data or further matrices."""
    end = stream.tell() + size
    kinds: list[int] = []
    shape: list[int] = []
    _, _, flags, _ = struct.unpack(f"{order}4I", stream.read(2 * _TAG_BYTES))
    while stream.tell() + _TAG_BYTES <= end:
        kind, length = _tag(stream, order)
        following = stream.tell() + _padded(length)
        if kind == _MATRIX and length:
            _check_matrix(stream, length, order)
        elif not kinds:
            sides = struct.iter_unpack(f"{order}I", stream.read(min(length, 256)))
            shape = [side for (side,) in sides]
        kinds.append(kind)
        stream.seek(following)
    array_class = flags & 0xFF
    if _CHAR <= array_class <= _LAST_NUMERIC:
        needed = (5 if array_class == _SPARSE else 3) + bool(flags & _COMPLEX)
        if len(kinds) < needed or not _DATA_TYPES.issuperset(kinds[:needed]):
            raise ValueError("an array lacks its data")
    is_dense = array_class <= _LAST_NUMERIC and array_class != _SPARSE
    if is_dense and (len(shape) < 2 or math.prod(shape) > max(size, _MOST_EMPTY_ELEMENTS)):
        raise ValueError("an array's shape does not fit its size")
