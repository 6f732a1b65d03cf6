"""CSV whose digits are worked out for all rows at once, several times faster than by row."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_NOTHING = 0  # pads the characters of a cell, and is dropped at the end


class _Places(NamedTuple):
    """A row for each character of a line of numbers."""

    column: NDArray[np.intp]
    worth: NDArray[np.float64]  # of a digit there. Points and commas are worth infinitely much
    least: NDArray[np.float64]  # the smallest number that shows it, where -1 is an absent one
    zero: NDArray[np.uint8]  # the character for a digit of 0


def csv_bytes(
    parts: Iterable[Mapping[str, NDArray]], decimals: Mapping[str, int]
) -> Iterator[bytes]:
    """A heading, then the rows of each part. Numbers must not be negative, and NaN is left empty.

    Args:
        parts: Columns of text or of numbers, by name.
        decimals: How many to write, by the column's name. By default, none.
    """
    for number, columns in enumerate(parts):
        if number == 0:
            yield ",".join(columns).encode() + b"\n"
        if any(map(len, columns.values())):
            yield _lines(columns, decimals)


def _lines(columns: Mapping[str, NDArray], decimals: Mapping[str, int]) -> bytes:
    characters: list[NDArray[np.uint8]] = []
    for is_text, group in groupby(columns, lambda name: columns[name].dtype.kind in "UO"):
        names = list(group)
        values = [columns[name] for name in names]
        if is_text:
            characters += map(_text, values)
        else:
            characters.append(_numbers(values, tuple(decimals.get(name, 0) for name in names)))
    lines = np.concatenate(characters)
    lines[-1] = ord("\n")
    return lines.T.tobytes().replace(bytes([_NOTHING]), b"")


def _text(values: NDArray) -> NDArray[np.uint8]:
    """The characters from the left, and a comma. Each value has a column."""
    letters = values.astype("S").view(np.uint8).reshape(len(values), -1).T
    return np.concatenate([letters, np.full((1, len(values)), ord(","), np.uint8)])


def _numbers(columns: list[NDArray], decimals: tuple[int, ...]) -> NDArray[np.uint8]:
    """As `_text`, for several columns side by side."""
    scaled = np.rint(np.array(columns, np.float64) * [[10**count] for count in decimals])
    scaled[~np.isfinite(scaled)] = -1
    widths = tuple(len(str(int(largest))) for largest in scaled.max(axis=1, initial=0).tolist())
    places = _places(widths, decimals)
    numbers = scaled[places.column]
    units = np.floor(np.abs(numbers) / places.worth)
    units -= 10 * np.floor(units / 10)
    return (units.astype(np.uint8) + places.zero) * (numbers >= places.least)


@lru_cache(maxsize=256)
def _places(widths: tuple[int, ...], decimals: tuple[int, ...]) -> _Places:
    rows = []
    for column, (width, count) in enumerate(zip(widths, decimals, strict=True)):
        for power in reversed(range(max(width, count + 1))):
            rows.append((column, 10**power, 10**power if power > count else 0, ord("0")))
            if power == count > 0:
                rows.append((column, np.inf, 0, ord(".")))
        rows.append((column, np.inf, -1, ord(",")))
    of, worth, least, zero = np.array(rows).T[:, :, None]
    return _Places(of[:, 0].astype(np.intp), worth, least, zero.astype(np.uint8))
