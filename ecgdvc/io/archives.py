"""Compressed data, whose size is checked before it is unpacked."""

import zipfile
import zlib
from contextlib import suppress
from typing import IO, BinaryIO, Protocol

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.limits import MOST_VALUES_IN_MEMORY, check_fits_in_memory
from ecgdvc.io.reader import Head

_STEP_BYTES = 1 << 14


class Forwards(Protocol):
    """A stream of bytes that is only ever moved forwards."""

    def read(self, count: int, /) -> bytes: ...

    def seek(self, offset: int, /) -> object: ...

    def tell(self) -> int: ...


class Inflating:
    """The deflate stream at a file's position, unpacked as it is read."""

    def __init__(self, file: BinaryIO, window_bits: int = zlib.MAX_WBITS) -> None:
        self._file, self._stream, self._position = file, zlib.decompressobj(window_bits), 0

    def read(self, count: int) -> bytes:
        """Fewer bytes only at the end."""
        parts, stream = [], self._stream
        while count > 0 and not stream.eof:
            packed = stream.unconsumed_tail or self._file.read(_STEP_BYTES)
            parts.append(stream.decompress(packed, count))
            count, self._position = count - len(parts[-1]), self._position + len(parts[-1])
            if not (packed or parts[-1]):
                break
        return b"".join(parts)

    def seek(self, offset: int) -> None:
        """Forwards, and no further than the end."""
        while self._position < offset and self.read(min(offset - self._position, 1 << 20)):
            pass

    def tell(self) -> int:
        """The bytes unpacked so far."""
        return self._position


def first_samples(stream: Forwards, shape: tuple[int, ...], dtype: np.dtype, count: int) -> NDArray:
    """A row per lead, from the matrix that follows in `stream`, row after row."""
    rows, columns = (side for side in shape if side != 1)
    count, origin = min(count, max(rows, columns)), stream.tell()
    if rows >= columns:
        return (
            np.frombuffer(stream.read(count * columns * dtype.itemsize), dtype).reshape(count, -1).T
        )
    leads = []
    for row in range(rows):
        stream.seek(origin + row * columns * dtype.itemsize)
        leads.append(np.frombuffer(stream.read(count * dtype.itemsize), dtype, count))
    return np.array(leads)


def zip_names(head: Head) -> list[str]:
    """What a ZIP archive holds. Nothing for another file, or for a damaged one."""
    if head.data.startswith(b"PK\x03\x04"):
        damage = (zipfile.BadZipFile, OSError, ValueError, NotImplementedError)
        with suppress(*damage), zipfile.ZipFile(head.path) as archive:
            return archive.namelist()
    return []


def open_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    """A member that never gives more than its stated size, nor unpacks more than is asked for."""
    member = archive.getinfo(name)
    if member.flag_bits & 1:
        raise EcgdvcError("the archive is encrypted; unpack it, or save it without a password")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise EcgdvcError("the archive is compressed otherwise than by deflate; pack it again")
    return archive.open(member)


def inflated_size(file: BinaryIO, value_bytes: int, window_bits: int = zlib.MAX_WBITS) -> int:
    """The bytes that the deflate stream at the file's position holds, within the limit."""
    stream = Inflating(file, window_bits)
    stream.seek(MOST_VALUES_IN_MEMORY * value_bytes + 1)
    check_fits_in_memory(stream.tell() / value_bytes)
    return stream.tell()
