"""The variables of a MAT file of version 7.3, which is HDF5, through h5py."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.io.channels.limits import check_fits_in_memory
from ecgdvc.io.reader import check_recording_count, decoding
from ecgdvc.io.tables.variables import DEEPEST, Place, Variable


def hdf5_variables(path: Path) -> list[Variable]:
    """Their values stay on disk."""
    import h5py

    found: list[Variable] = []
    with decoding("MAT"), h5py.File(path, locking=False) as file:
        for count, variable in enumerate(_within(path, file, ())):
            check_recording_count(count)  # cells may refer to one another without end
            found += filter(None, [variable])
    return found


def _within(path: Path, node: Any, place: Place) -> Iterator[Variable | None]:
    import h5py

    yield None
    matlab_class = np.bytes_(node.attrs.get("MATLAB_class", b""))
    if (
        len(place) > DEEPEST
        or node.attrs.get("MATLAB_empty")
        or "MATLAB_object_decode" in node.attrs
    ):
        return
    if isinstance(node, h5py.Group):
        for name in node:
            # Other links may lead to other files.
            if name[0] != "#" and isinstance(node.get(name, getlink=True), h5py.HardLink):
                yield from _within(path, node[name], (*place, name))
    elif node.external or node.is_virtual:
        return
    elif h5py.check_ref_dtype(node.dtype):
        check_recording_count(node.size)
        for index, reference in enumerate(np.ravel(node[()])):
            # A struct array is stored field by field, and a cell array element by element.
            inner = (*place, index) if matlab_class == b"cell" else (*place[:-1], index, place[-1])
            yield from _within(path, node.file[reference], inner)
    elif matlab_class == b"char":
        yield Variable(place, node.shape[1:], True, partial(_load, path, node.name, True))
    elif node.dtype.kind in "iuf" and matlab_class != b"logical":
        ways = partial(_load, path, node.name, False), partial(_head, path, node.name)
        yield Variable(place, node.shape[::-1], False, *ways)


def _head(path: Path, name: str, count: int) -> NDArray | None:
    import h5py

    with decoding("MAT"), h5py.File(path, locking=False) as file:
        matrix = file[name]
        if matrix.ndim != 2:
            return None
        check_fits_in_memory(math.prod(matrix.chunks or ()))
        return matrix[:count].T if matrix.shape[0] >= matrix.shape[1] else matrix[:, :count]


def _load(path: Path, name: str, is_text: bool) -> NDArray:
    import h5py

    with decoding("MAT"), h5py.File(path, locking=False) as file:
        check_fits_in_memory(max(file[name].size, math.prod(file[name].chunks or ())))
        values = np.asarray(file[name][()]).T  # MATLAB's axes are in the other order
        if is_text:
            return np.array(
                [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in values]
            )
        return values
