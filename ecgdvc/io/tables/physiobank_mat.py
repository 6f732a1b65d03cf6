"""PhysioBank's export for MATLAB: `val` in a `.mat` file, described by the `.info` beside it."""

import math
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Contents, decode_header, header_number
from ecgdvc.io.channels.limits import check_fits_in_memory
from ecgdvc.io.tables.columns import Column, is_rate_name, table_contents
from ecgdvc.io.tables.numpy_array import lead_rows

_INVALID = -32768
_RATE = re.compile(r"Sampling frequency:\s*(\S+?)\s*Hz", re.IGNORECASE)
_ROW = re.compile(r"\d+\s(.*?)\s*([-+]?\d[\d.e+-]*)\s+([-+]?\d[\d.]*)(?:\s+([^\s\d-]\S*))?")
_TABBED_ROW = re.compile(r"\d+ *\t(.*?)\t *(\S+) *\t *(\S+) *(?:\t(.*))?")


def info_path(path: Path) -> Path | None:
    """The `.info` file beside an export's `.mat`, if there is one."""
    return next(filter(Path.is_file, map(path.with_suffix, (".info", ".INFO"))), None)


def mat_contents(path: Path, fs_hz: float | None) -> Contents:
    """The channels of a MATLAB file."""
    leads, stated_hz = _variables(path)
    info = info_path(path)
    if info is None:
        if not (fs_hz or stated_hz):
            raise EcgdvcError(
                f"its sampling rate is unknown without {path.stem}.info or {path.stem}.hea; "
                "put one beside it, or give --fs"
            )
        return table_contents("MAT", [_column(lead) for lead in leads], fs_hz, stated_hz)
    with info.open("rb") as file:
        text = decode_header(file.read(1 << 17))
    lines = [line.strip()[:200] for line in text.splitlines()]
    rows = [row for line in lines if (row := _TABBED_ROW.fullmatch(line) or _ROW.fullmatch(line))]
    if len(rows) != len(leads):
        raise EcgdvcError(
            f"{info.name} describes {len(rows)} signals and `val` holds {len(leads)}; "
            "export both files again"
        )
    if rate := _RATE.search(text):
        stated_hz = header_number(rate[1], "sampling rate")
    columns = []
    for lead, row in zip(leads, rows, strict=True):
        gain, base = header_number(row[2], "gain"), header_number(row[3], "base")
        values = (_column(lead).values - base) / (gain or 1)
        columns.append(Column(row[1], (row[4] or "") if gain else "", values))
    contents = table_contents("PhysioBank export", columns, fs_hz, stated_hz)
    return replace(contents, files=(path, info))


def _column(lead: NDArray) -> Column:
    values = lead.astype(np.float32 if lead.itemsize <= 2 else np.float64)
    values[lead == _INVALID] = np.nan
    return Column("", "", values)


def _variables(path: Path) -> tuple[NDArray, float | None]:
    """`val`, or else the file's only matrix; and the rate, if a variable holds it."""
    from scipy.io import loadmat, whosmat

    try:
        with warnings.catch_warnings(action="ignore"):
            listed = whosmat(path, appendmat=False)
            numeric = re.compile(r"u?int\d+|double|single")
            sizes = {name: math.prod(s) for name, s, kind in listed if numeric.fullmatch(kind)}
            matrices = ["val"] if "val" in sizes else [n for n, size in sizes.items() if size > 1]
            if len(matrices) != 1:
                raise EcgdvcError(
                    f"it holds {len(matrices)} matrices and none is `val`; save the ECG as `val`"
                )
            check_fits_in_memory(sizes[matrices[0]])
            rates = [name for name, size in sizes.items() if size == 1 and is_rate_name(name)]
            found = loadmat(path, appendmat=False, variable_names=matrices + rates)
            return lead_rows(found[matrices[0]]), float(found[rates[0]].item()) if rates else None
    except EcgdvcError:
        raise
    except Exception as error:  # scipy raises a dozen kinds for a damaged file
        raise EcgdvcError(
            "the MAT file is truncated, damaged or of version 7.3; "
            "copy it again, or save it with -v7"
        ) from error
