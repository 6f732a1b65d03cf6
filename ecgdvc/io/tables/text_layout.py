"""Works out a text table from its first lines: separator, kinds of column, and where data begin."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.leads import is_named_as_ecg
from ecgdvc.io.channels.limits import MOST_CHANNELS
from ecgdvc.io.tables.cells import Kind, kind_of, split
from ecgdvc.io.tables.columns import is_time_name

ONE_COLUMN = "\x1f"  # a delimiter that never occurs
_DELIMITERS = ("\t", ";", "|", ",", None)
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_MOST_HEADING_LINES = 500
_SAMPLED_LINES = 300


@dataclass(frozen=True)
class Layout:
    delimiter: str | None
    kinds: list[Kind]
    first_row: int  # the number of lines above the data

    @property
    def filled_width(self) -> int:
        """The columns, less the empty ones that a separator at the end of each line makes."""
        return max(at + 1 for at, kind in enumerate(self.kinds) if kind != "blank")


def is_comment(line: str) -> bool:
    return line.startswith(("#", "%", "//")) and not _SPREADSHEET_ERROR.match(line)


def only_columns(layout: Layout, wanted: Iterable[bool]) -> Layout:
    """The others are passed over, as columns of text are."""
    pairs = zip(layout.kinds, wanted, strict=True)
    return replace(layout, kinds=[kind if is_wanted else "text" for kind, is_wanted in pairs])


def find_layout(lines: list[str]) -> Layout:
    filled = [line for line in lines if line.strip(' \t,;|"') and not is_comment(line)]
    body = filled[min(len(filled) // 2, _MOST_HEADING_LINES) :]
    sample = body[:: max(len(body) // _SAMPLED_LINES, 1)]
    delimiter = find_delimiter(sample)
    layout = _layout(lines, sample, delimiter)
    if delimiter == "," and len(layout.kinds) == 2 and _commas_are_decimal(lines, layout):
        return _layout(lines, sample, ONE_COLUMN)
    return layout


def find_delimiter(sample: list[str]) -> str | None:
    """Of the delimiters that most lines hold, the one that leaves the least text."""
    sample = [line[:2000] for line in sample[:: max(len(sample) // 50, 1)]]

    def readable_share(delimiter: str | None) -> float:
        rows = [split(line, delimiter) for line in sample]
        if delimiter != ONE_COLUMN and sum(len(row) > 1 for row in rows) <= len(rows) / 2:
            return -1
        kinds = [kind_of(cell) for row in rows for cell in row]
        return 1 - kinds.count("text") / max(len(kinds), 1)

    shares = {delimiter: readable_share(delimiter) for delimiter in (*_DELIMITERS, ONE_COLUMN)}
    marked = [delimiter for delimiter in "\t;|" if shares[delimiter] > 0]
    return max(marked or shares, key=lambda delimiter: round(shares[delimiter], 1))


def _layout(lines: list[str], sample: list[str], delimiter: str | None) -> Layout:
    if sample and len(split(sample[0], delimiter)) > MOST_CHANNELS:
        raise EcgdvcError(
            f"it has more than {MOST_CHANNELS} columns; give each lead a column, each sample a row"
        )
    rows = [split(line, delimiter)[:MOST_CHANNELS] for line in sample]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    kinds: list[Kind] = []
    for column in range(width):
        seen = Counter(kind_of(row[column]) for row in rows if column < len(row))
        del seen["blank"]
        kinds.append(seen.most_common(1)[0][0] if seen else "blank")
    if "number" not in kinds:
        raise EcgdvcError(
            "it is text with no column of numbers, so it holds no ECG; "
            "give a table with a row per sample"
        )
    first_row = _first_row(lines, delimiter, kinds)
    names = _last_line_above(lines, first_row, delimiter)
    if delimiter and width > 1 and is_heading(names):  # rows may stop short of sparse columns
        kinds.extend("blank" for _ in names[width:MOST_CHANNELS])
    return Layout(delimiter, kinds, first_row)


def _last_line_above(lines: list[str], row: int, delimiter: str | None) -> list[str]:
    above = [line for line in lines[:row] if line.strip()]
    return split(above[-1], delimiter) if above else []


def is_heading(cells: list[str]) -> bool:
    return any(is_time_name(cell) or is_named_as_ecg(cell) for cell in cells)


def _first_row(lines: list[str], delimiter: str | None, kinds: list[Kind]) -> int:
    """Data begin with three rows that fit the columns, or with the first number under a heading.

    The second rule keeps a damaged first row from passing for part of the heading.
    """
    needed = max(column for column, kind in enumerate(kinds) if kind == "number") + 1
    first, fitting, is_headed, under_heading = 0, 0, False, None
    for number, line in enumerate(lines[:_MOST_HEADING_LINES]):
        cells = split(line, delimiter)
        if not any(cells):
            continue
        found = [kind_of(cell) for cell in cells[: len(kinds)]]
        pairs = list(zip(found, kinds, strict=False))
        fits = all(is_ in (kind, "blank") for is_, kind in pairs if kind in ("number", "time"))
        # A row of units may give the interval between samples, such as `0.004 sec`.
        has_value = "number" in found or ("time" in found and ":" in line)
        if len(cells) == len(kinds) > 1 and not is_comment(line):
            if not has_value and is_heading(cells):
                is_headed, under_heading = True, None
            elif has_value and is_headed and under_heading is None:
                under_heading = number
        is_rule = set(cells) <= {"-", "--", ""}
        if fits and len(cells) >= needed and not is_comment(line) and not is_rule:
            fitting += 1
            if fitting == 3:
                break
        else:
            first, fitting = number + 1, 0
    first = min(first, under_heading or first)
    return first + _is_numbered_heading(lines[first : first + 200], delimiter)


def _is_numbered_heading(lines: list[str], delimiter: str | None) -> bool:
    """pandas heads unnamed columns 0, 1, 2, and leaves the heading of its index empty."""
    if len(lines) < 2:
        return False
    heading, *rows = (split(line, delimiter) for line in lines)
    names = heading[1:] if heading[:1] == [""] else heading
    if not names or names != [str(number) for number in range(len(names))]:
        return False
    return len(heading) > 1 or all("." in row[-1] for row in rows if any(row))


def _commas_are_decimal(lines: list[str], layout: Layout) -> bool:
    """Is `57,992` one number or two?"""
    body = [line.strip() for line in lines[layout.first_row :][:5000] if "," in line]
    pairs = [pair for line in body if (pair := re.fullmatch(r"([-+−]?\d{1,30}),(\d{1,30})", line))]
    if len(pairs) < max(len(body) - 3, 1):
        return False
    names = _last_line_above(lines, layout.first_row, ",")
    if len(names) == 2 and is_heading(names):
        return False
    padded = [any(re.match(r"0\d|[-−]0$", pair[side]) for pair in pairs) for side in (1, 2)]
    if any(re.match(r"[-−]0$", pair[1]) for pair in pairs) or padded == [False, True]:
        return True
    # Decimals jump about from row to row, and a signal does not.
    second = np.array([float(pair[2]) for pair in pairs])
    if np.diff(second).var() <= second.var() and second.max() > 9:
        return False
    if len(names) == 1 or (second.max() <= 9 and len(names) != 2):
        return True
    if len(names) == 2:
        return False
    raise EcgdvcError(
        f"a line such as {body[0][:30]!r} could be two columns or one with a decimal comma; "
        "add a first line that names each column"
    )
