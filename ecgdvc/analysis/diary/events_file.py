"""The diary that `--events` reads: a time and a text on each line."""

import re
from collections.abc import Iterator
from pathlib import Path

from ecgdvc.analysis.diary.moments import Placer
from ecgdvc.analysis.diary.typed_table import (
    NUMBER,
    Row,
    heading_words,
    in_seconds,
    read_typed_table,
    unit_s,
)
from ecgdvc.core.recording import Event
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.typed_times import read_lengths_s, read_moment

_MOST_HEADER_ROWS, _MOST_TIME_CELLS, _MOST_TIME_WORDS = 8, 4, 8
_TIME_HEADING = re.compile(r"\b(date|day|time|datetime|timestamp|when|onset|elapsed)\b")
_ELAPSED_HEADING = re.compile(r"\b(s|secs?|seconds?|onset|elapsed|since|from start)\b")
_LENGTH_HEADING = re.compile(r"duration|length|lasted")


def read_events(path: Path, placer: Placer) -> list[Event]:
    """The events of a text file or a workbook, whose header is optional. Doubts go to `placer`."""
    rows, delimiter, warnings = read_typed_table(path, "diary")
    placer.warnings += warnings
    headings, rows = _below_header(rows, delimiter)
    columns = _time_columns(headings)
    is_elapsed = any(_ELAPSED_HEADING.search(headings[at]) for at in columns)
    if len(headings) < 2 and all(re.match(r"\d+ +\D", cells[0]) for _, cells in rows):
        rows = [Row(line, _numbered(cells, delimiter)) for line, cells in rows]
    events, day = [], ""
    for line, cells in rows:
        try:
            when, note = _by_headings(cells, headings, columns, delimiter, placer.fs_hz) or _split(
                cells, delimiter
            )
            if not note and (typed := read_moment(when)) and typed.time is None:
                day = when  # a date on a line of its own heads the lines below it
                continue
            if day and (typed := read_moment(when)) and not typed.days:
                when, day = f"{day} {when}", ""
            events.append(Event(placer.time_s(when, is_elapsed), note))
        except EcgdvcError as error:
            raise EcgdvcError(f"line {line}: {error}") from error
    return events


def _time_columns(headings: list[str]) -> list[int]:
    """Those headed as a time, or else the first that is headed by a unit of time."""
    possible = [at for at, heading in enumerate(headings) if not _LENGTH_HEADING.search(heading)]
    by_unit = [at for at in possible if unit_s(headings[at], 1)]
    if [headings[at].rstrip("s") for at in by_unit[:2]] != ["hour", "minute"]:
        del by_unit[1:]
    named = [at for at in possible if _TIME_HEADING.search(headings[at])]
    return named if any(headings[at] not in ("date", "day") for at in named) else named + by_unit


def _numbered(cells: list[str], delimiter: str) -> list[str]:
    """Where every line begins with a whole number, one that is no part of a time counts seconds."""
    number, _, rest = delimiter.join(cells).partition(" ")
    return (
        cells if any(_is_time(when) for when, _ in _partings(cells, delimiter)) else [number, rest]
    )


def _below_header(rows: list[Row], delimiter: str) -> tuple[list[str], list[Row]]:
    """The headings in lower case, if any, and the rows below them. A title may stand above."""
    headings: list[str] = []
    body = 0
    for number, (_, cells) in enumerate(rows[:_MOST_HEADER_ROWS], 1):
        text = delimiter.join(cells).lower()
        words = list(map(heading_words, cells))
        if re.search(r"\d|noon|midnight", text):
            if any(_is_time(when) for when, _ in _partings(cells, delimiter)):
                break
        elif len(headings) > 1 and _time_columns(headings) and _is_entry(cells, headings):
            break
        elif body == number - 1 or _time_columns(words):
            body = number
            if not _time_columns(headings) or len(cells) > len(headings):
                headings = words
    return headings, rows[body:]


def _is_entry(cells: list[str], headings: list[str]) -> bool:
    """Under the headings, a row that names no time and no unit is an entry that lacks its time."""
    return len(cells) <= len(headings) and not _time_columns(list(map(heading_words, cells[:1])))


def _by_headings(
    cells: list[str], headings: list[str], columns: list[int], delimiter: str, fs_hz: float | None
) -> tuple[str, str] | None:
    if not columns or len(headings) < 2 or columns[-1] >= len(cells):
        return None
    for chosen in (columns, *([at] for at in columns)):
        when = " ".join(cells[at].strip() for at in chosen).strip()
        if headings[chosen[-1]].startswith("minute") and re.search(r"(^| )\d\d? \d\d?$", when):
            when = re.sub(r" (\d\d?)$", lambda minute: f":{minute[1]:0>2}", when)
        if (
            len(chosen) > 1
            and headings[chosen[0]] != "hour"
            and cells[chosen[0]].strip().isdecimal()
        ):
            when = f"day {when}"
        if NUMBER.fullmatch(when):
            heading = headings[chosen[0]]
            unit = unit_s(heading, fs_hz) or bool(_ELAPSED_HEADING.search(heading))
            when = in_seconds(when, unit) if unit else when
        if _is_time(when):
            rest = [cell for at, cell in enumerate(cells) if at not in chosen and cell.strip()]
            is_one_note = len(headings) == len(chosen) + 1
            return when, (delimiter if is_one_note else ", ").join(rest).strip()
        is_dated = any(headings[at] in ("date", "day") and cells[at].strip() for at in chosen)
        if is_dated and read_moment(when) is None:  # its time alone could fall on another day
            raise _no_time(when)
    return None


def _split(cells: list[str], delimiter: str) -> tuple[str, str]:
    """The longest time at the start or the end of a row, and the rest of it."""
    while not cells[-1].strip():
        cells = cells[:-1]
    for when, note in _partings(cells, delimiter):
        if _is_time(when):
            return when, note.strip()
    whole = delimiter.join(cells).strip()
    if read_moment(whole.rstrip(":")):
        return whole.rstrip(":"), ""
    raise _no_time(whole)


def _no_time(text: str) -> EcgdvcError:
    return EcgdvcError(
        f"{text[:40]!r} gives no time; begin with one such as 2026-03-04 09:30, 09:30 or 90 s"
    )


def _partings(cells: list[str], delimiter: str) -> Iterator[tuple[str, str]]:
    for count in range(min(_MOST_TIME_CELLS, len(cells)), 0, -1):
        yield " ".join(cells[:count]).strip(), delimiter.join(cells[count:])
    whole = delimiter.join(cells).strip()
    for word in reversed(list(re.finditer(r"\S+", whole))[:_MOST_TIME_WORDS]):
        when = whole[: word.end()].rstrip(",:;")
        # "3 flights of stairs" and "14:05 a flutter" do not begin with 3 s or 2 a.m.
        if not when.isdecimal() and word[0].lower() not in ("a", "p"):
            yield when, re.sub(r"^[-–—:] ", "", whole[word.end() :].strip())
    for count in (2, 1) if len(cells) > 1 else ():
        yield " ".join(cells[-count:]).strip(), delimiter.join(cells[:-count])


def _is_time(text: str) -> bool:
    typed = read_moment(text)
    return bool(read_lengths_s(text)) or (typed is not None and typed.time is not None)
