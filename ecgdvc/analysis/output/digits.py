"""CSV with a fixed number of decimals in each column."""

from collections.abc import Iterable, Iterator, Mapping
from math import isfinite

import numpy as np
from numpy.typing import NDArray


def csv_bytes(
    parts: Iterable[Mapping[str, NDArray]], decimals: Mapping[str, int]
) -> Iterator[bytes]:
    """A heading, then the rows of each part. NaN is left empty.

    Args:
        parts: Columns of text or of numbers, by name.
        decimals: How many to write, by the column's name. By default, none.
    """
    for number, columns in enumerate(parts):
        if number == 0:
            yield ",".join(columns).encode() + b"\n"
        cells = (_cells(values, decimals.get(name, 0)) for name, values in columns.items())
        yield "".join(",".join(row) + "\n" for row in zip(*cells, strict=True)).encode()


def _cells(values: NDArray, decimals: int) -> list[str]:
    if values.dtype.kind in "UO":
        return list(map(str, values.tolist()))
    form, numbers = f"%.{decimals}f", values.astype(np.float64).round(decimals).tolist()
    return [form % number if isfinite(number) else "" for number in numbers]
