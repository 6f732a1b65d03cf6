"""NumPy's `.npz`: named arrays in a ZIP archive. Python objects in it are never unpickled."""

import math
import zipfile
from functools import partial
from pathlib import Path

from numpy.lib import format as npy
from numpy.typing import NDArray

from ecgdvc.io.archives import first_samples, open_member, zip_names
from ecgdvc.io.channels.limits import check_fits_in_memory
from ecgdvc.io.reader import Evidence, Head, Reader, Recordings, check_recording_count, decoding
from ecgdvc.io.tables.numpy_array import npy_header
from ecgdvc.io.tables.variables import Variable, variable_recordings

_BYTES_PER_VALUE = 8


def _is_npz(head: Head) -> bool:
    names = zip_names(head)
    return bool(names) and all(name.endswith(".npy") for name in names)


def _arrays(path: Path) -> Recordings:
    variables = []
    with decoding("NumPy"), zipfile.ZipFile(path) as archive:
        check_recording_count(len(archive.namelist()))
        for member in archive.namelist():
            with open_member(archive, member) as file:
                shape, _, dtype = npy_header(file)
                if (
                    math.prod(shape) * dtype.itemsize > archive.getinfo(member).file_size
                    and not dtype.hasobject
                ):
                    raise ValueError("the array is larger than its file")
            for field in () if dtype.hasobject else dtype.names or [""]:
                kind = (dtype[field] if field else dtype).kind
                place = (member.removesuffix(".npy"), *filter(None, [field]))
                if kind in "iufUS":
                    ways = partial(_load, path, member, field), partial(_head, path, member)
                    variables.append(Variable(place, shape, kind in "US", *ways))
    return variable_recordings("NumPy", variables, stacked_first=True)


def _head(path: Path, member: str, count: int) -> NDArray | None:
    with decoding("NumPy"), zipfile.ZipFile(path) as archive, open_member(archive, member) as file:
        shape, is_by_column, dtype = npy_header(file)
        stored = shape[::-1] if is_by_column else shape
        return None if dtype.names else first_samples(file, stored, dtype, count)


def _load(path: Path, member: str, field: str) -> NDArray:
    with decoding("NumPy"), zipfile.ZipFile(path) as archive, open_member(archive, member) as file:
        check_fits_in_memory(archive.getinfo(member).file_size / _BYTES_PER_VALUE)
        array = npy.read_array(file, allow_pickle=False)
        array = array[field] if field else array
        return array.astype(str) if array.dtype.kind == "S" else array


READER = Reader("npz", Evidence.MAGIC, _is_npz, _arrays, (".npz",))
