"""The cells of a text table: numbers in any country's spelling, times and blanks."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ecgdvc.io.channels.timeline import Start, iso_start, start_of
from ecgdvc.io.typed_times import read_moment

Kind = Literal["blank", "number", "time", "text"]

_BLANKS = {"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "nat", "null", "none", "-", "--", "?"}
_BLANKS |= {"inf", "-inf", "+inf", "!"}  # the AD8232's sketches print `!` while a lead is off
_BLANKS |= {f"{words}{end}" for words in ("lead off", "leads off") for end in ("", "!", ".")}
_SPELLINGS = str.maketrans(
    dict(zip("−–－．，", "---.,", strict=True)) | dict.fromkeys("\xa0\u202f\u2009\u200e\u200f’")
)
_GROUPED = r"[1-9]\d{0,2}(?:[.,' ]\d{3})+"
_NUMBER = re.compile(rf"[-+]?(?:(?:\d+|{_GROUPED})(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_THOUSANDS = re.compile(rf"[-+]?{_GROUPED}")
_CLOCK = re.compile(
    r"\[?(?:(?P<days>\d+) days?,? |\w{1,9}[-./ ]+\w{1,9}[-./, ]+\d{1,4},?[ T])?"
    r"(?:(?P<h>\d{1,6}):)?(?P<m>\d{1,6}):(?P<s>\d\d(?:[.,]\d+)?)"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC|[-+]\d\d:?\d\d)?(?: \d\d/\d\d/\d{4})?\]?"
)
_WITH_UNIT = re.compile(r"(-?\d{1,15}(?:[.,]\d+)?(?:e[-+]?\d\d?)?) ?(m?)s(?:ec)?")
_HOUR_S, _DAY_S = 3600, 86_400
_SUMMER_TIME_HOURS = (23, 0, 1, 2, 3, 4)  # to which clocks are set, wherever they change


class BadCellError(ValueError):
    def __init__(self, row: int) -> None:
        self.row = row


def split(line: str, delimiter: str | None) -> list[str]:
    """The trimmed, unquoted cells of a line. No delimiter means any white space."""
    if delimiter is None:
        cells = re.findall(r"\"[^\"]*\"|'[^']*'|[^ \t]+", line)
    elif '"' in line:
        cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip().strip("'\"\ufeff\x1a\x00").strip() for cell in cells]


def kind_of(cell: str) -> Kind:
    if cell.lower() in _BLANKS:
        return "blank"
    if len(cell) > 60:
        return "text"
    if _NUMBER.fullmatch(cell.translate(_SPELLINGS)):
        return "number"
    return "time" if _CLOCK.fullmatch(cell) or _WITH_UNIT.fullmatch(cell) else "text"


def decimal_mark(cells: Sequence[str]) -> str:
    """Whether a column's decimals follow `.` or `,`. The other mark then groups thousands."""
    marked = {mark: [cell for cell in cells if mark in cell] for mark in ".,"}
    if marked["."] and marked[","]:
        both = next((cell for cell in marked[","] if "." in cell), None)
        if both:
            return max(".,", key=both.rfind)
        return "," if all(map(_THOUSANDS.fullmatch, marked["."])) else "."
    mark, other = (",", ".") if marked[","] else (".", ",")
    # 995 beside 1,024: three decimals would be written on every number, or vary in length.
    grouped = marked[mark] and all(map(_THOUSANDS.fullmatch, marked[mark]))
    return other if grouped and any(c.lstrip("-").isdigit() and c != "0" for c in cells) else mark


def numbers(cells: Sequence[str], mark: str | None = None) -> NDArray[np.float64]:
    mark = mark or decimal_mark(cells)
    other = "," if mark == "." else "."
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            if other in cell or "_" in cell:
                raise ValueError
            values[row] = float(cell.replace(",", ".") or "nan")
        except ValueError:
            if cell.lower() not in _BLANKS:
                values[row] = _spelt_number(cell, mark, row)
    return values


def _spelt_number(cell: str, mark: str, row: int) -> float:
    whole, _, decimals = cell.translate(_SPELLINGS).partition(mark)
    if _THOUSANDS.fullmatch(whole):
        whole = re.sub(r"[.,' ]", "", whole)
    if kind_of(cell) != "number":
        raise BadCellError(row)
    try:
        return float(f"{whole}.{decimals}" if decimals else whole)
    except ValueError:
        raise BadCellError(row) from None


def seconds(cells: Sequence[str]) -> NDArray[np.float64]:
    """Times in seconds. Only an ISO 8601 date is read, since 01/02 could be either month."""
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            if cell[4:5] != "-":
                raise ValueError
            moment = datetime.fromisoformat(cell)
            values[row] = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        except ValueError:
            if clock := _CLOCK.fullmatch(cell[:60]):
                hours = int(clock["h"] or 0)
                if clock["half"]:
                    hours = hours % 12 + 12 * (clock["half"].lower() == "pm")
                minutes = (int(clock["days"] or 0) * 24 + hours) * 60 + int(clock["m"])
                values[row] = minutes * 60 + float(clock["s"].replace(",", "."))
            elif length := _WITH_UNIT.fullmatch(cell):
                values[row] = float(length[1].replace(",", ".")) * (1e-3 if length[2] else 1)
            elif cell.lower() not in _BLANKS:
                raise BadCellError(row) from None
    return values


def clock_start(cell: str) -> Start:
    """The date and time in a cell, or the time alone if day and month could be swapped.

    None for a clock that may as well be the time elapsed.
    """
    if re.match(r"\d{4}[-/]", cell):
        return iso_start(cell.replace("/", "-"))
    with suppress(ValueError):  # as Fitbit writes it
        return iso_start(f"{datetime.strptime(cell, '%a %b %d %H:%M:%S UTC %Y')}Z")
    if (typed := read_moment(cell.strip("[]"))) and (start := typed.as_start()) and typed.days:
        return start
    clock = _CLOCK.fullmatch(cell[:60])
    if clock is None or clock["days"] or not (clock["half"] or int(clock["h"] or 0)):
        return None
    minutes, second = divmod(float(seconds([cell])[0]), 60)
    return start_of((), (*divmod(minutes, 60), second))


def past_midnight(times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """A wall clock's times, counting on through midnight and through a change of summer time."""
    known = np.flatnonzero(np.isfinite(times_s))
    if len(known) and times_s[known].max() < _DAY_S:
        times_s[known[1:]] += _DAY_S * np.cumsum(np.diff(times_s[known]) < -_DAY_S / 2)
    steps_s = np.diff(times_s[known])
    for step in np.flatnonzero(np.abs(np.abs(steps_s) - _HOUR_S) <= 1):
        hour, past_s = divmod(times_s[known[step + 1]] % _DAY_S + 1e-3, _HOUR_S)
        if hour in _SUMMER_TIME_HOURS and past_s <= 1:
            times_s[known[step + 1] :] -= np.sign(steps_s[step]) * _HOUR_S
    return times_s
