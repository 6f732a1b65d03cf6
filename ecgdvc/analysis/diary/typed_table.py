"""A small table that someone typed, as text or in a workbook: a diary, or a list of segments."""

import csv
import re
from pathlib import Path
from typing import Final, NamedTuple

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.reader import Head
from ecgdvc.io.tables.spreadsheet import first_sheet_lines, is_workbook
from ecgdvc.io.tables.text_file import open_text
from ecgdvc.io.tables.text_layout import is_comment

MOST_LINES: Final = 10_000
NUMBER: Final = re.compile(r"\d+([.,]\d*)?(e[-+]?\d\d?)?", re.IGNORECASE)
_LARGEST_CHARACTERS = 2_000_000
_UNITS_S = {
    r"ms|msecs?|milliseconds?": 1e-3,
    r"mins?|minutes?|minuten": 60,
    r"h|hrs?|hours?|stunden": 3600,
    r"s|secs?|seconds?|sekunden": 1,
}
_SAMPLES = r"samples?|latency|frames?"


class Row(NamedTuple):
    line: int
    cells: list[str]


class TypedTable(NamedTuple):
    rows: list[Row]  # those that are not empty
    delimiter: str
    warnings: list[str]


def read_typed_table(path: Path, what: str) -> TypedTable:
    """`what` names such a file in messages."""
    if not path.is_file():
        raise EcgdvcError(f"there is no such file; give a {what} as text, CSV or a workbook")
    warnings, delimiter = [], ""
    if is_workbook(Head(path)):
        text, delimiter = "\n".join(first_sheet_lines(path, MOST_LINES + 1)), "\t"
        text = re.sub(r"(?<=\d{4}-\d\d-\d\d) 00:00:00(?=\t\d\d?:)", "", text)  # a date by itself
    else:
        with open_text(path) as file:
            text, encoding = file.read(_LARGEST_CHARACTERS + 1), file.encoding
        if not (encoding.startswith("utf") or text.isascii()):
            warnings.append(
                f"the {what} is not in UTF-8, and was read as {encoding}; "
                "if its text is garbled, save it as UTF-8"
            )
    if "\0" in text:
        raise EcgdvcError(f"it is not a {what}; save it as CSV, with a line for each entry")
    lines = text.splitlines()
    if len(text) > _LARGEST_CHARACTERS or sum(bool(x.strip(" \t,;")) for x in lines) > MOST_LINES:
        raise EcgdvcError(
            f"it is above the limit for a {what}: {MOST_LINES:,} lines, and "
            f"{_LARGEST_CHARACTERS:,} characters; leave out the rest"
        )
    return TypedTable(*_rows(lines, delimiter), warnings)


def _rows(lines: list[str], delimiter: str) -> tuple[list[Row], str]:
    lines = ["" if is_comment(line) or line.startswith("sep=") else line for line in lines]
    filled = [line for line in lines if line.strip()]
    # The first mark that most lines hold. Notes in a table of semicolons hold commas too.
    delimiter = delimiter or next(
        (mark for mark in "\t;|" if 2 * sum(mark in line for line in filled) > len(filled)), ","
    )
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error:  # a stray quotation mark is part of a note, and must swallow no later line
        rows = [Row(number, each.split(delimiter)) for number, each in enumerate(lines, 1)]
    return [row for row in rows if any(cell.strip() for cell in row.cells)], delimiter


def heading_words(cell: str) -> str:
    """A heading in lower case, with a space between its words."""
    return " ".join(re.findall("[a-z]+", cell.lower()))


def unit_s(heading: str, fs_hz: float | None) -> float | None:
    """The seconds in the unit that the `heading_words` name, if they name one."""
    units = _UNITS_S | ({_SAMPLES: 1 / fs_hz} if fs_hz else {})
    return next((s for words, s in units.items() if re.search(rf"\b({words})\b", heading)), None)


def in_seconds(number: str, unit: float) -> str:
    """A match of `NUMBER` as text that can be read in no other way."""
    return f"{float(number.replace(',', '.')) * unit:f} s"
