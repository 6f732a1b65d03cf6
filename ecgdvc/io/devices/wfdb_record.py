"""Recognises WFDB records. Their reader lies in `io/wfdb`, which the pipeline uses by itself."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import time
from pathlib import Path

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Contents, decode_header
from ecgdvc.io.formats import format_by_magic
from ecgdvc.io.reader import Evidence, Head, Reader, beside, one_recording
from ecgdvc.io.wfdb.header import read_header
from ecgdvc.io.wfdb.record import wfdb_contents, wfdb_files

_SIGNAL_LINE = re.compile(r"^[^#\n]{1,200}\.(dat|mat) +\d{1,3}\b", re.MULTILINE | re.IGNORECASE)
_UNSET_DATE = re.compile(rb"\s0+/0+/0+\s")  # beside it, midnight is a clock that was never set
_SIGNAL_FILE_FORMATS = (None, "mat", "wav")  # a header may point past the start of these


def _is_header(head: Head) -> bool:
    text = decode_header(head.data[:1024]).rstrip("\0")
    return "\0" not in text and (head.suffix == ".hea" or bool(_SIGNAL_LINE.search(text)))


def _header_of(path: Path) -> Path | None:
    suffix = path.suffix.lower()
    if suffix == ".hea":
        return None
    header = beside(path, path.stem, ".hea") or beside(path, path.name, ".hea")
    if header is None or (suffix == ".dat" and not format_by_magic(path)):
        return header
    with suppress(EcgdvcError):
        named = {Path(signal.file).suffix.lower() for signal in read_header(header).signals}
        if suffix in named and format_by_magic(path) in _SIGNAL_FILE_FORMATS:
            return header
    return None


def _contents(path: Path, fs_hz: float | None) -> Contents:
    contents = wfdb_contents(path, fs_hz)
    is_unset = contents.start == time() and _UNSET_DATE.search(Head(path).data)
    return replace(contents, start=None) if is_unset else contents


READER = Reader(
    "wfdb",
    Evidence.HEADER,
    _is_header,
    one_recording(_contents),
    suffixes=(".hea", ".dat"),
    files=wfdb_files,
    owner=_header_of,
)
