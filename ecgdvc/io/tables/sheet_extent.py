"""Checks a workbook's size from its XML, before calamine lays every sheet out in full."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.archives import open_member
from ecgdvc.io.channels.limits import check_fits_in_memory

_VALUES_PER_CELL = 16  # calamine's takes 32 bytes, and it copies a sheet while building it
_XML_BYTES_PER_VALUE = 8
_HARMLESS_CELLS = 1_000_000
_LEAST_FILLED = 0.02
_LONGEST_TAG = 1 << 16
_XLSX_TAG = re.compile(rb"<(?:\w+:)?(row|c)((?:\s[^>]*)?)>(?:\s*<(?:\w+:)?v>(\d{1,9})<)?")
_XLSX_PLACE = re.compile(rb"\sr=[\"']([A-Za-z]*)(\d+)")
_XLSX_SHARED = re.compile(rb"\st=[\"']s[\"']")
_SHARED_STRING = re.compile(rb"<(?:\w+:)?si[\s>/]")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^>]*)?)/?>")
_ODS_REPEATS = re.compile(rb"-repeated=[\"'](\d+)")
_ODS_SPACES = re.compile(rb"<text:s\s[^>]*text:c=[\"'](\d+)")


@dataclass
class _Extent:
    """Of the whole workbook. A text counts for each cell that shows it, since each gets a copy."""

    cells: int = 0  # in the rectangles that hold each sheet's values
    filled: int = 0
    text_bytes: int = 0


def check_extent(path: Path) -> None:
    """Refuse an `.xlsx` or `.ods` file that would take more memory than the limit."""
    extent = _Extent()
    with zipfile.ZipFile(path) as archive:
        # A sheet may be stored under any name.
        members = [each for each in archive.infolist() if "/media/" not in each.filename]
        check_fits_in_memory(sum(each.file_size for each in members) / _XML_BYTES_PER_VALUE)
        names = [each.filename for each in members]
        shared = [name for name in names if name.lower().endswith("sharedstrings.xml")]
        lengths = [size for name in shared for size in _string_lengths(_blocks(archive, name))]
        for name in names:
            if name == "content.xml":
                _add_ods(extent, _blocks(archive, name))
            elif name not in shared:
                _add_xlsx(extent, _blocks(archive, name), lengths)
    if extent.cells > max(_HARMLESS_CELLS, extent.filled / _LEAST_FILLED):
        raise EcgdvcError(
            f"its sheets span {extent.cells:,} cells, nearly all empty; "
            "delete the stray cells far from each table"
        )
    check_fits_in_memory(extent.cells * _VALUES_PER_CELL + extent.text_bytes)


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    with open_member(archive, name) as file:
        yield from _whole_elements(file)


def _whole_elements(file: IO[bytes]) -> Iterator[bytes]:
    """Blocks that end with a closing tag, so that no cell is parted from its value."""
    rest = b""
    while block := file.read(1 << 20):
        text = rest + block
        end = text.find(b">", max(text.rfind(b"</"), len(text) - _LONGEST_TAG, 0)) + 1
        end = end or max(text.rfind(b"<"), len(text) - _LONGEST_TAG, 0)
        yield text[:end]
        rest = text[end:]
    yield rest


def _string_lengths(blocks: Iterator[bytes]) -> list[int]:
    lengths = [0]
    for block in blocks:
        first, *others = map(len, _SHARED_STRING.split(block))
        lengths[-1] += first
        lengths += others
    return lengths[1:]


def _add_xlsx(extent: _Extent, blocks: Iterator[bytes], lengths: list[int]) -> None:
    """A row or a cell that does not state its place follows the one before."""
    rows = columns = row = column = 0
    for block in blocks:
        for tag, attributes, number in _XLSX_TAG.findall(block):
            place = _XLSX_PLACE.search(attributes)
            row = int(place[2]) if place else row + (tag == b"row")
            if tag == b"row":
                column = 0
                continue
            letters = reversed(place[1] if place else b"")
            column = sum(x % 32 * 26**power for power, x in enumerate(letters)) or column + 1
            if not attributes.endswith(b"/"):
                rows, columns = max(rows, row), max(columns, column)
                extent.filled += 1
            if number and int(number) < len(lengths) and _XLSX_SHARED.search(attributes):
                extent.text_bytes += lengths[int(number)]
    extent.cells += rows * columns


def _add_ods(extent: _Extent, blocks: Iterator[bytes]) -> None:
    """One tag may stand for any number of rows, cells or spaces."""
    rows = columns = row = column = row_repeats = copies = 0
    for block in blocks:
        text, *parts = _ODS_TAG.split(block)
        extent.text_bytes += copies * _ods_text_bytes(text)
        for tag, attributes, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            repeats = int(stated[1]) if (stated := _ODS_REPEATS.search(attributes)) else 1
            copies = 0
            if tag == b"table":
                extent.cells += rows * columns
                rows = columns = row = 0
            elif tag == b"table-row":
                row, column, row_repeats = row + repeats, 0, repeats
            else:
                column += repeats
                if b"value" in attributes:
                    rows, columns = max(rows, row), max(columns, column)
                    extent.filled += repeats * row_repeats
                    copies = repeats * row_repeats * (b"string" in attributes)
            extent.text_bytes += copies * _ods_text_bytes(attributes + text)
    extent.cells += rows * columns


def _ods_text_bytes(text: bytes) -> int:
    return len(text) + sum(map(int, _ODS_SPACES.findall(text)))
