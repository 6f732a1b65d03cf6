"""Excel and OpenDocument workbooks. A sheet is read as a text table is."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from pathlib import Path

from ecgdvc.io.archives import zip_names
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.exports.sample_lists import has_long_rows, long_row_recordings
from ecgdvc.io.reader import Evidence, Head, Load, Reader, Recordings, decoding, numbered
from ecgdvc.io.tables.label_table import holds_a_signal
from ecgdvc.io.tables.text_file import in_chunks
from ecgdvc.io.tables.text_heading import stated_rate_hz
from ecgdvc.io.tables.text_table import lines_contents
from ecgdvc.io.tables.workbooks import COMPOUND_FILE, Sheet, filled_sheets

_NAME = "spreadsheet"
_PROBED_LINES = 600


def is_workbook(head: Head) -> bool:
    """Whether the file is Excel's or OpenDocument's."""
    if head.data.startswith(COMPOUND_FILE):
        return True
    names = zip_names(head)
    return "xl/workbook.xml" in names or (
        "content.xml" in names and b".text" not in head.data[:100]
    )


def first_sheet_lines(path: Path, most: int) -> list[str]:
    """Up to `most` rows of the first sheet that is not empty, with a tab between cells."""
    return [line for sheet in filled_sheets(path)[:1] for line in islice(_lines(sheet), most)]


def _lines(sheet: Sheet) -> Iterator[str]:
    rows = iter(sheet.rows())
    while True:
        with decoding(_NAME):
            lines = ["\t".join(map(_as_text, row)) for row in islice(rows, _PROBED_LINES)]
        if not lines:
            return
        yield from lines


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." else text  # or 1.024 might be taken for 1,024
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes:.0f}:{seconds:09.6f}"
    return " ".join(str(cell).split())


def _top(sheet: Sheet) -> list[str]:
    return list(islice(_lines(sheet), _PROBED_LINES))


def _is_wide(sheet: Sheet, top: list[str]) -> bool:
    return has_long_rows(top, lambda size: sheet.height)


def _recordings(path: Path) -> Recordings:
    """One for each sheet with a signal. The others may state the rate."""
    sheets = [(sheet, _top(sheet)) for sheet in filled_sheets(path)]
    wide = [sheet for sheet, top in sheets if _is_wide(sheet, top)]
    chosen = [sheet for sheet, top in sheets if sheet in wide or holds_a_signal(top)]
    chosen = chosen or sorted((sheet for sheet, _ in sheets), key=lambda s: s.height)[-1:]
    stated_hz = stated_rate_hz(
        [line for sheet, top in sheets if sheet not in chosen for line in top]
    )
    loads: list[Load] = []
    for sheet in chosen:
        if sheet in wide:
            loads += long_row_recordings(_NAME, _lines(sheet)).values()
        else:
            loads.append(partial(_sheet_contents, sheet))
    return numbered([partial(_with_rate, load, stated_hz) for load in loads])


def _sheet_contents(sheet: Sheet, fs_hz: float | None) -> Contents:
    return replace(lines_contents(in_chunks(_lines(sheet)), fs_hz), format=_NAME)


def _with_rate(load: Load, stated_hz: float | None, fs_hz: float | None) -> Contents:
    contents = load(stated_hz or fs_hz)
    channels = [replace(channel, fs_hz=channel.fs_hz or stated_hz) for channel in contents.channels]
    return replace(contents, channels=channels)


def _tables(head: Head) -> list[list[str]]:
    tops = [(sheet, _top(sheet)) for sheet in filled_sheets(head.path)]
    return [] if any(_is_wide(*each) for each in tops) else [top for _, top in tops]


READER = Reader(
    "spreadsheet",
    Evidence.MAGIC,
    is_workbook,
    _recordings,
    suffixes=(".xlsx", ".xls", ".ods"),
    holds_ecg=lambda head: False,
    tables=_tables,
)
