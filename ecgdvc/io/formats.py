"""Tells a file's format by its content, and finds the files that belong together."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Literal

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import decode_header
from ecgdvc.io.wfdb.header import read_header

Format = Literal["wfdb", "edf", "ishne", "mat", "npy", "parquet", "text"]

_MAGIC: dict[Format, re.Pattern[bytes]] = {
    "edf": re.compile(rb"\xffBIOSEMI|0 {7}[^\n\r]{176}[ \d]{8}"),
    "ishne": re.compile(rb"ISHNE1\.0"),
    "npy": re.compile(rb"\x93NUMPY"),
    "parquet": re.compile(rb"PAR1"),
    "mat": re.compile(rb"MATLAB \d|.{16}(\x04\0\0\0|\0\0\0\x04)val\0", re.DOTALL),
}
_NOT_RECORDINGS = {
    "a PDF": rb"%PDF",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|RIFF....WEBP|....ftyp|BM....\0\0\0\0",
    "a ZIP archive or a spreadsheet": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "a DICOM file": rb".{128}DICM",
    "XML or HTML": rb"(\xef\xbb\xbf)?\s*<[?!a-zA-Z]{3}",
}
_BINARY_SUFFIXES = {
    **dict.fromkeys((".edf", ".bdf"), "EDF or BDF"),
    ".npy": "NumPy",
    ".parquet": "Parquet",
    ".ecg": "ISHNE",
}
_SIGNAL_LINE = re.compile(r"^[^#\n]{1,200}\.(dat|mat) +\d{1,3}\b", re.MULTILINE | re.IGNORECASE)


def locate(path: Path) -> Path:
    """The file to open for `path`: a WFDB record's header, an export's `.mat`, or itself."""
    if not path.is_file():
        if path.is_dir():
            raise EcgdvcError("it is a folder; give one recording in it")
        if header := _beside(path, path.name, ".hea"):
            return header
        if path.exists():
            raise EcgdvcError("it is a pipe or a device; save the recording to a file")
        raise EcgdvcError("there is no such file or WFDB record; check the path")
    if path.suffix.lower() == ".info":
        path = _beside(path, path.stem, ".mat") or path
    if (header := _beside(path, path.stem, ".hea")) and header != path:
        if path.suffix.lower() == ".dat" and not format_by_magic(path):
            return header
        with suppress(EcgdvcError):
            named = {Path(signal.file).suffix.lower() for signal in read_header(header).signals}
            if path.suffix.lower() in named and format_by_magic(path) in (None, "mat"):
                return header
    return path


def recording_name(path: Path) -> str:
    """The file's name less its extension, of which `.gz` is only the end."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def format_by_magic(path: Path) -> Format | None:
    """The binary format that the file's first bytes announce, if any."""
    head = _head(path)
    return next((name for name, magic in _MAGIC.items() if magic.match(head)), None)


def detect_format(path: Path) -> Format:
    """The file's format, or an error that says what it is instead."""
    head, suffix = _head(path), path.suffix.lower()
    if not head:
        raise EcgdvcError("the file is empty; export or copy the recording again")
    if found := format_by_magic(path):
        return found
    for what, magic in _NOT_RECORDINGS.items():
        if re.match(magic, head, re.DOTALL):
            raise EcgdvcError(
                f"it is {what}, not samples that can be read; export the ECG as EDF, WFDB or CSV"
            )
    if suffix == ".hea" or _SIGNAL_LINE.search(decode_header(head)):
        return "wfdb"
    if suffix == ".mat" and b"\0" in head:
        return "mat"
    if suffix in _BINARY_SUFFIXES and head.count(b"\n") < 5:
        raise EcgdvcError(
            f"it has no whole {_BINARY_SUFFIXES[suffix]} header, so it is truncated or in another "
            "format; copy or export it again"
        )
    if suffix == ".dat" and re.search(rb"[\x01-\x08]", head):
        raise EcgdvcError(f"its WFDB header {path.stem}.hea is missing; put it beside the file")
    return "text"


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1024)


def _beside(path: Path, stem: str, suffix: str) -> Path | None:
    spellings = (path.parent / (stem + suffix), path.parent / (stem + suffix.upper()))
    return next(filter(Path.is_file, spellings), None)
