"""CSV, TSV and other text with a row per sample."""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import Channel, Contents, in_memory
from ecgdvc.io.channels.leads import is_named_as_ecg
from ecgdvc.io.channels.timeline import events_of
from ecgdvc.io.intervals import interval_contents
from ecgdvc.io.libraries import own_warnings
from ecgdvc.io.reader import Evidence, Reader, one_recording, with_warnings
from ecgdvc.io.tables import cells
from ecgdvc.io.tables.apple_watch import one_value, watch_header
from ecgdvc.io.tables.columns import Column, is_filled, is_time_name, named_column, rises
from ecgdvc.io.tables.table import table_contents
from ecgdvc.io.tables.text_file import line_chunks, open_text, text_size, with_whole_notes
from ecgdvc.io.tables.text_heading import Heading, read_heading
from ecgdvc.io.tables.text_layout import Layout, find_layout, is_comment

_DATA, _EMPTY_LINE, _EMPTY_CELLS, _COMMENT = range(4)
_LONGEST_SPACING = 3  # more empty lines than this in a row are missing samples
_LONGEST_FOOTER = 3
_SUMMARY_ROW = re.compile(r"\W*(total|summe?|mean|average|min|max)\b", re.IGNORECASE)
_MOST_CATEGORIES = 10  # a column such as `ECG type` has few distinct values
_ESTIMATE_MARGIN = 1.1  # the first lines may be shorter than the rest

# From a table's first lines, its layout and heading.
Describe = Callable[[list[str]], tuple[Layout, Heading]]


def text_contents(path: Path, fs_hz: float | None, export: Describe | None = None) -> Contents:
    """The channels of a text table, in any encoding and with any separator."""
    notes: list[str] = []
    with open_text(path, notes) as text:
        contents = lines_contents(line_chunks(text), fs_hz, export, partial(text_size, path))
    return with_warnings(contents, notes)


def lines_contents(
    chunks: Iterator[list[str]],
    fs_hz: float | None,
    export: Describe | None = None,
    size: Callable[[float], int] | None = None,
    lines_before: int = 0,
) -> Contents:
    """The channels of a table, given as lists of lines.

    Args:
        export: Reads the heading of a program that has a form of its own.
        size: Gives the table's characters, and may stop counting at its argument.
        lines_before: What to add to the line numbers in messages.
    """
    chunks = with_whole_notes(chunks)
    head = next(chunks, [])
    watch = None if export else watch_header(head)
    layout, heading = watch or (export or describe)(head)
    faulty = [] if export else list(_leads_of_text(head, layout, heading))
    if not export:
        _check_one_channel_per_column(head, layout)
    numeric = (n for n, kind in zip(heading.names, layout.kinds, strict=False) if kind == "number")
    if faulty and all(map(is_time_name, numeric)):
        raise EcgdvcError(faulty[0].fault)
    if size:
        check_size(head, layout, heading.fs_hz or fs_hz, size)
    rows = _Rows(layout, lines_before)
    for lines in chain([head[layout.first_row :]], chunks):
        rows.add([one_value(line) for line in lines] if watch else lines)
    columns, has_rate = rows.finish(heading), bool(fs_hz or heading.fs_hz)
    contents = None if export or watch else interval_contents(columns, has_rate)
    contents = contents or table_contents(heading.format, columns, fs_hz, heading.fs_hz)
    return replace(
        contents,
        channels=[*contents.channels, *faulty],
        warnings=(*rows.notes, *contents.warnings),
        start=heading.start or contents.start,
        events=events_of(((0, note) for note in heading.notes), 0),
    )


def check_size(
    head: list[str], layout: Layout, fs_hz: float | None, size: Callable[[float], int]
) -> None:
    """Refuse a table that, by its first lines and its size, is past the limits."""
    line_size = sum(len(line) + 1 for line in head) / len(head)
    rows = size(limits.MOST_VALUES_IN_MEMORY / len(layout.kinds) * line_size) / line_size
    limits.check_fits_in_memory(rows * len(layout.kinds))
    if fs_hz and limits.is_usable_rate(fs_hz):
        limits.check_duration(rows / fs_hz / _ESTIMATE_MARGIN)


def describe(head: list[str]) -> tuple[Layout, Heading]:
    opening = "".join(head[:200])[:4096].rstrip("\x00")
    if sum(character < "\t" or "\r" < character < "\x1a" for character in opening) > 2:
        raise EcgdvcError("it is not in a known format; `ecgdvc info --help` lists them")
    layout = find_layout(head)
    return layout, read_heading(head, layout)


def _leads_of_text(head: list[str], layout: Layout, heading: Heading) -> Iterator[Channel]:
    """Columns of text are passed over, which must not happen to a lead unless the user says so."""
    for at, name in enumerate(heading.names):
        if layout.kinds[at] == "text" and is_named_as_ecg(name):
            rows = (cells.split(line, layout.delimiter) for line in head[layout.first_row :])
            texts = [c for row in rows for c in row[at : at + 1] if cells.kind_of(c) == "text"]
            if len(set(texts)) > _MOST_CATEGORIES:
                fault = (
                    f"the column {name[:40]!r} holds {_quoted(texts[0])}, which is not a plain "
                    "number; write numbers such as -0.145, or choose another with --lead"
                )
                yield Channel(name, "", None, 0, in_memory(np.empty(0, np.float32)), fault)


def _check_one_channel_per_column(head: list[str], layout: Layout) -> None:
    """Channels that take turns in one column, beside their names, would pass for one lead."""
    if "text" not in layout.kinds:
        return
    rows = [cells.split(line, layout.delimiter) for line in head[layout.first_row :][:200]]
    for at in (at for at, kind in enumerate(layout.kinds) if kind == "text"):
        found = [cell for row in rows for cell in row[at : at + 1]]
        turns = sum(a != b for a, b in pairwise(found))
        names = set(found) - {"V"}  # which may as well label a beat
        if (
            len(names) <= limits.MOST_LEADS
            and turns > len(rows) / 4
            and any(map(is_named_as_ecg, names))
        ):
            raise EcgdvcError(
                f"column {at + 1} names a channel for each row, as if they took turns; "
                "give each channel a column"
            )


class _Rows:
    """Gathers the columns of numbers and times, a row per line."""

    def __init__(self, layout: Layout, lines_before: int) -> None:
        self._layout, self._next_line = layout, lines_before + layout.first_row + 1
        self._columns = {at: array("d") for at, kind in enumerate(layout.kinds) if kind != "text"}
        self._states = bytearray()
        self._marks: dict[int, str] = {}  # each column's decimal mark, once it has shown one
        self._held: list[str] = []  # the last lines, which may turn out to be a footer
        self._first_times: dict[int, str] = {}
        self.notes: list[str] = []

    def add(self, lines: list[str]) -> None:
        lines = self._held + lines
        self._held = lines[-20:]
        self._convert(lines[:-20])

    def finish(self, heading: Heading) -> list[Column]:
        lines = self._held
        for _ in range(_LONGEST_FOOTER):
            while lines and not any(cells.split(lines[-1], self._layout.delimiter)):
                lines.pop()
            if lines and not self._is_whole_row(lines[-1]) and not is_comment(lines.pop()):
                line = self._next_line + len(lines)
                self.notes = [f"from line {line} on it is truncated or not data, and was left out"]
        self._convert(lines)
        columns = []
        for at, stored in self._columns.items():
            values = np.frombuffer(stored)
            if self._layout.kinds[at] == "time":
                is_elapsed = "elapsed" in heading.names[at].lower()
                start = None if is_elapsed else cells.clock_start(self._first_times.get(at, ""))
                columns.append(Column("time", "s", cells.past_midnight(values), start))
            else:
                columns.append(named_column(heading.names[at], values, heading.units[at]))
        if not any(self._states):
            return columns
        kept = self._kept_rows(timed=any(rises(c.values) and is_filled(c) for c in columns))
        return [replace(column, values=column.values[kept]) for column in columns]

    def _is_whole_row(self, line: str) -> bool:
        if _SUMMARY_ROW.match(line):
            return False
        found = [cells.kind_of(cell) for cell in cells.split(line, self._layout.delimiter)]
        return all(
            at < len(found) and found[at] in (kind, "blank")
            for at, kind in enumerate(self._layout.kinds)
            if kind in ("number", "time")
        )

    def _kept_rows(self, timed: bool) -> NDArray[np.bool_]:
        """With no time column, only its length tells a run of missing samples from spacing."""
        states = np.frombuffer(self._states, np.uint8)
        if timed:
            return states == _DATA
        kept = states != _COMMENT
        blank = (states == _EMPTY_LINE) | (states == _EMPTY_CELLS)
        skipped = 0
        for start, stop in np.flatnonzero(np.diff(blank, prepend=0, append=0)).reshape(-1, 2):
            if stop - start <= _LONGEST_SPACING and (start == 0 or states[start] == _EMPTY_LINE):
                kept[start:stop] = False
                skipped += stop - start if start else 0
        if skipped:
            self.notes.append(f"{skipped} empty line(s) were skipped; write NaN for a lost sample")
        if missing := int((blank & kept).sum()):
            self.notes.append(f"{missing} empty row(s) were read as missing samples")
        return kept

    def _convert(self, lines: list[str]) -> None:
        if not lines:
            return
        for at in self._columns.keys() - self._marks.keys():
            self._learn_mark(at, lines)
        values = self._plain(lines)
        states = bytes(len(lines))
        if values is None:
            values, states = self._cell_by_cell(lines)
        for stored, column in zip(self._columns.values(), values, strict=True):
            stored.frombytes(column.tobytes())
        self._states += states
        self._next_line += len(lines)
        limits.check_fits_in_memory(len(self._states) * len(self._columns))

    def _learn_mark(self, at: int, lines: list[str]) -> None:
        sample = lines[:: max(len(lines) // 500, 1) | 1]
        rows = (cells.split(line, self._layout.delimiter) for line in sample)
        found = [row[at] for row in rows if at < len(row) and cells.kind_of(row[at]) == "number"]
        if any("." in cell or "," in cell for cell in found):
            self._marks[at] = cells.decimal_mark(found)

    def _plain(self, lines: list[str]) -> list[NDArray[np.float64]] | None:
        """Ten times faster, for lines that hold nothing but plain numbers."""
        marks, delimiter = set(self._marks.values()), self._layout.delimiter
        if "," in marks:
            text = "\n".join(lines)
            if "." in marks or "." in text or delimiter == ",":
                return None
            lines = text.replace(",", ".").split("\n")
        try:
            with own_warnings():
                table = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        if table.shape != (len(lines), len(self._layout.kinds)):
            return None
        return [table[:, at] for at in self._columns]

    def _cell_by_cell(self, lines: list[str]) -> tuple[list[NDArray[np.float64]], bytes]:
        kinds, rows, states = self._layout.kinds, [], bytearray()
        for number, line in enumerate(lines, self._next_line):
            row = [] if is_comment(line) else cells.split(line, self._layout.delimiter)
            if any(row):
                states.append(_DATA)
            else:
                blank = _EMPTY_CELLS if line.strip() else _EMPTY_LINE
                states.append(_COMMENT if is_comment(line) else blank)
            too_few = self._layout.delimiter is None and 0 < len(row) < len(kinds)
            if too_few or any(cells.kind_of(cell) == "number" for cell in row[len(kinds) :]):
                raise EcgdvcError(
                    f"line {number} has {len(row)} cells and the others have {len(kinds)}; "
                    "correct that line"
                )
            rows.append(row + [""] * (len(kinds) - len(row)))
        values = []
        for at in self._columns:
            column = [row[at] for row in rows]
            try:
                if kinds[at] == "time":
                    values.append(cells.seconds(column))
                    self._first_times.setdefault(at, next(filter(None, column), ""))
                else:
                    values.append(cells.numbers(column, self._marks.get(at)))
            except cells.BadCellError as bad:
                if kinds[at] != "blank":
                    raise EcgdvcError(
                        f"line {self._next_line + bad.row} has {_quoted(column[bad.row])} where a "
                        f"{kinds[at]} belongs; correct it, or leave it empty for a missing sample"
                    ) from None
                values.append(np.full(len(rows), np.nan))  # a column of occasional remarks
        return values, bytes(states)


def _quoted(cell: str) -> str:
    """Long text may be the header of a second export, with a person's name in it."""
    return repr(cell) if len(cell) <= 12 and not {",", " "} & set(cell) else "other text"


READER = Reader(
    "text",
    Evidence.NONE,
    lambda head: True,
    one_recording(text_contents),
    suffixes=(".csv", ".tsv"),
    tables=lambda head: [head.lines],
)
