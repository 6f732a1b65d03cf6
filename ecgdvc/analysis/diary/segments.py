"""The conditions of an experiment: from a table, from a program, or from the file's markers."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Final

from ecgdvc.analysis.diary.moments import Placer, When
from ecgdvc.analysis.diary.typed_table import (
    NUMBER,
    heading_words,
    in_seconds,
    read_typed_table,
    unit_s,
)
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.core.recording import Recording, Segment
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.read import naming
from ecgdvc.io.typed_times import read_lengths_s

Segments = (
    str | os.PathLike[str] | Iterable[tuple[str, When, When]] | Mapping[str, tuple[When, When]]
)

MARKERS: Final = "markers"
_HEADINGS = {
    "start": r"start|onset|begin\w*|from",
    "end": r"end|stop|offset|to|finish|until",
    "duration": r"duration|length",
    "recording": r"recording|record|participant|subject|file",
    "name": r"name|label|condition|segment|phase|trial type|event|task|block",
}
_EDGE = re.compile(r"(?:^|[\W_])(?:(start|begin|on)|end|stop|off)(?:[\W_]|$)", re.IGNORECASE)


def find_segments(given: Segments, recording: Recording) -> list[Segment]:
    """In the order given. A start or an end is a time, or the text of one of the file's events."""
    if isinstance(given, str) and given == MARKERS:
        return _marked(recording)
    placer = Placer(Clock(recording.start), recording.duration_s, recording.fs_hz)
    if isinstance(given, str | os.PathLike):
        with naming(Path(given)):
            return _of_file(Path(given), recording, placer)
    rows: Any = given
    if isinstance(given, Mapping):
        rows = ((name, *ends) for name, ends in given.items())
    elif hasattr(given, "itertuples"):
        rows = given.itertuples(index=False)
    return [each for row in rows for each in _placed(*_three(row), recording, placer)]


def _three(row: Any) -> tuple[str, When, When]:
    if isinstance(row, str) or len(row) != 3:
        raise EcgdvcError(f"{row!r} is no segment; give a name, a start and an end")
    return str(row[0]), row[1], row[2]


def _marked(recording: Recording) -> list[Segment]:
    """Markers with a length, else pairs like `rest start` and `rest end`, else each to the next."""
    if recording.segments:
        return list(recording.segments)
    events = sorted(recording.events)
    if not events:
        raise EcgdvcError("it has no markers; give --segments a table of name, start and end")
    begun, pairs = {}, []
    for at_s, text in events:
        if edge := _EDGE.search(text):
            name = _EDGE.sub(" ", text, 1).strip()
            if edge[1]:
                begun[name] = at_s
            elif name in begun:
                pairs.append(Segment(name, begun.pop(name), at_s))
    ends_s = [*(at_s for at_s, _ in events[1:]), recording.duration_s]
    each = (Segment(text, at_s, end_s) for (at_s, text), end_s in zip(events, ends_s, strict=True))
    return pairs or [segment for segment in each if segment.end_s > segment.start_s]


def _of_file(path: Path, recording: Recording, placer: Placer) -> list[Segment]:
    rows = read_typed_table(path, "list of segments").rows
    columns, headings = {"name": 0, "start": 1, "end": 2}, [""] * 3
    for number, (_, cells) in enumerate(rows[:5], 1):
        if found := _columns(list(map(heading_words, cells))):
            columns, headings, rows = found, list(map(heading_words, cells)), rows[number:]
            break
    segments: list[Segment] = []
    for line, cells in rows:
        try:
            if len(cells) <= max(columns.values()):
                raise EcgdvcError("it lacks a cell; give a name, a start and an end")
            fields = {role: cells[at].strip() for role, at in columns.items()}
            if not _is_about(fields.get("recording", ""), recording.name):
                continue
            for role in ("start", "end", "duration"):
                if NUMBER.fullmatch(fields.get(role, "")):
                    unit = unit_s(headings[columns[role]], recording.fs_hz) or 1
                    fields[role] = in_seconds(fields[role], unit)
            end = fields.get("end") or _length(fields.get("duration", ""))
            name = fields.get("name") or str(len(segments) + 1)
            segments += _placed(name, fields["start"], end, recording, placer)
        except EcgdvcError as error:
            raise EcgdvcError(f"line {line}: {error}") from None
    if not segments:
        raise EcgdvcError(
            f"it lists no segment for {recording.name}; add a name, a start and an end"
        )
    return segments


def _columns(headings: list[str]) -> dict[str, int] | None:
    """Each role's column, if these are headings."""
    columns: dict[str, int] = {}
    for at, heading in enumerate(headings):
        roles = (role for role, words in _HEADINGS.items() if re.match(rf"({words})\b", heading))
        columns.setdefault(next(roles, "other"), at)
    if (other := columns.pop("other", None)) is not None:
        columns.setdefault("name", other)
    return columns if "start" in columns and columns.keys() & {"end", "duration"} else None


def _is_about(cell: str, name: str) -> bool:
    """`sub-01` is about `sub-01_task-rest`, and an empty cell about every recording."""
    return not cell or name in (cell, Path(cell).stem) or name.startswith(f"{cell}_")


class _Lasting(float):
    """Seconds from a segment's own start."""


def _length(text: str) -> _Lasting:
    if not (lengths_s := read_lengths_s(text)):
        raise EcgdvcError("it has no end; give one, or a duration such as 300 or 5 min")
    return _Lasting(lengths_s[0])


def _placed(
    name: str, start: When, end: When, recording: Recording, placer: Placer
) -> Iterator[Segment]:
    """A marker that comes several times starts as many segments."""

    def times_s(when: When) -> list[float]:
        text = when.casefold() if isinstance(when, str) else None
        marked_s = sorted(at_s for at_s, own in recording.events if own.casefold() == text)
        return marked_s or [placer.time_s(when)]

    starts_s = times_s(start)
    ends_s = [] if isinstance(end, _Lasting) else times_s(end)
    for start_s in starts_s:
        later_s = [start_s + end] if isinstance(end, _Lasting) else ends_s
        if (end_s := next((at_s for at_s in later_s if at_s > start_s), None)) is None:
            raise EcgdvcError(f"{name[:40]!r} has no end after its start at {start_s:g} s")
        yield Segment(name, start_s, end_s)
