"""MATLAB files of any version: matrices, structs and cells."""

import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.channels.limits import check_fits_in_memory
from ecgdvc.io.reader import (
    Evidence,
    Head,
    Load,
    Reader,
    Recordings,
    beside,
    check_recording_count,
    decoding,
    only_recording,
)
from ecgdvc.io.tables.labchart_mat import LABCHART_NAMES, labchart_recordings
from ecgdvc.io.tables.matlab_hdf5 import hdf5_variables
from ecgdvc.io.tables.matlab_tags import check_tags, matrix_head
from ecgdvc.io.tables.physiobank_mat import export_contents, info_path
from ecgdvc.io.tables.spike2_mat import spike2_contents, spike2_structs
from ecgdvc.io.tables.variables import DEEPEST, Place, Variable, variable_recordings

_MAGIC = re.compile(rb"MATLAB \d|.{16}(\x04\0\0\0|\0\0\0\x04)val\0", re.DOTALL)
# Version 4 has no magic number: it begins with a small type code, in either byte order.
_VERSION_4 = re.compile(rb"[\0-\x34]\0\0\0|\0\0[\x03\x04]")
_CONTAINERS = ("struct", "cell")


def _is_mat(head: Head) -> bool:
    return bool(_MAGIC.match(head.data) or (head.suffix == ".mat" and _VERSION_4.match(head.data)))


def mat_contents(path: Path, fs_hz: float | None) -> Contents:
    """The channels of a MATLAB file that holds one recording."""
    return only_recording(path, _recordings(path))(fs_hz)


def _recordings(path: Path) -> Recordings:
    is_hdf5 = Head(path).data[124:128] in (b"\0\2IM", b"\2\0MI")
    variables = hdf5_variables(path) if is_hdf5 else _variables(path)
    top = {variable.name: variable for variable in variables if len(variable.place) == 1}
    if top.keys() >= LABCHART_NAMES:
        return labchart_recordings(top)
    if structs := spike2_structs(variables):
        return {"": partial(spike2_contents, structs)}
    matrices = [v for v in top.values() if v.length > 1 and not v.is_text]
    val = top.get("val") or (matrices[0] if len(matrices) == 1 else None)
    if val and (info := info_path(path)):
        return {"": partial(export_contents, path, val, info)}
    if "val" in top:
        variables = [v for v in variables if v is val or v.is_text or v.length == 1]
    recordings = variable_recordings("MAT", variables, stacked_first=False)
    if "val" in top:
        return {label: partial(_needing_a_rate, path, load) for label, load in recordings.items()}
    return recordings


def _needing_a_rate(path: Path, load: Load, fs_hz: float | None) -> Contents:
    contents = load(fs_hz)
    if not (fs_hz or contents.channels[0].fs_hz):
        raise EcgdvcError(
            f"its sampling rate is unknown without {path.stem}.info or {path.stem}.hea; "
            "put one beside it, or give --fs"
        )
    return contents


def _variables(path: Path) -> list[Variable]:
    """Of a file before version 7.3. Structs and cells are loaded at once, and matrices later."""
    from scipy.io import loadmat, whosmat

    def load(name: str) -> np.ndarray:
        with decoding("MAT"):
            return loadmat(path, appendmat=False, variable_names=[name])[name]

    def head(number: int, shape: tuple[int, ...], count: int) -> np.ndarray | None:
        with decoding("MAT"):
            return matrix_head(path, number, shape, count)

    found: list[Variable] = []
    with decoding("MAT"):
        check_tags(path)
        for number, (name, shape, kind) in enumerate(whosmat(path, appendmat=False)):
            if kind in _CONTAINERS:
                check_recording_count(math.prod(shape))
                found += _within(load(name), (name,))
            elif re.fullmatch(r"u?int\d+|double|single|char", kind):
                check_fits_in_memory(math.prod(shape) if kind == "char" else 0)
                ways = partial(load, name), partial(head, number, shape)
                found.append(Variable((name,), shape, kind == "char", *ways))
    return found


def _within(value: object, place: Place) -> Iterator[Variable]:
    if type(value) is not np.ndarray or len(place) > DEEPEST:  # sparse matrices and objects too
        return
    if value.dtype.names:
        for index, element in enumerate(value.ravel(order="F")):
            for field in value.dtype.names:
                yield from _within(element[field], (*place, *[index] * (value.size > 1), field))
    elif value.dtype.hasobject:
        for index, element in enumerate(value.ravel(order="F")):
            yield from _within(element, (*place, index))
    elif value.dtype.kind in "iufU":
        yield Variable(place, value.shape, value.dtype.kind == "U", lambda: value)


READER = Reader(
    "mat",
    Evidence.MAGIC,
    _is_mat,
    _recordings,
    suffixes=(".mat",),
    files=lambda path: (path, *filter(None, [info_path(path)])),
    owner=lambda path: beside(path, path.stem, ".mat") if path.suffix.lower() == ".info" else None,
)
