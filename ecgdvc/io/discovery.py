"""Finds the recordings in a folder."""

import os
import re
from contextlib import suppress
from pathlib import Path

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.formats import detect_format, format_by_magic, locate
from ecgdvc.io.tables.text_file import line_chunks, open_text
from ecgdvc.io.tables.text_table import describe
from ecgdvc.io.wfdb.header import read_header

_RECORDING = re.compile(r".*\.(hea|edf|bdf|ecg|csv|tsv|mat|npy|parquet|dat)(\.gz)?")
_PERHAPS_TEXT = re.compile(r".*\.(txt|text|asc|gz)")
_BESIDE_RECORDINGS = re.compile(r".*\.(beats|labels)\.(csv|parquet)|sha\d+sums.*|md5sums.*")
_FEWEST_TEXT_ROWS = 200


def find_recordings(folder: Path, leave_out: Path | None = None) -> list[Path]:
    """One path for each recording under `folder`, in name order.

    Hidden files, notes, annotations, results and the parts of a WFDB record are left out.
    """
    found: dict[Path, None] = {}
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and Path(parent, name).resolve() != leave_out
        )
        for path in (Path(parent, name) for name in sorted(names) if name[0] != "."):
            if _is_recording(path):
                found[locate(path) if path.is_file() else path] = None
    parts = {part for path in found if path.suffix.lower() == ".hea" for part in _parts(path)}
    return [path for path in found if path not in parts]


def _is_recording(path: Path) -> bool:
    name = path.name.lower()
    if _BESIDE_RECORDINGS.fullmatch(name):
        return False
    with suppress(OSError, EcgdvcError):
        if path.is_file() and format_by_magic(path):
            return True
        if not _RECORDING.fullmatch(name):
            return bool(_PERHAPS_TEXT.fullmatch(name)) and path.is_file() and _is_table(path)
    # Some databases name an annotator `ecg`.
    is_annotation = name.endswith(".ecg") and path.with_suffix(".hea").is_file()
    return bool(_RECORDING.fullmatch(name)) and not is_annotation


def _is_table(path: Path) -> bool:
    detect_format(path)
    with open_text(path) as text:
        head = next(line_chunks(text), [])
    return len(head) - describe(head)[0].first_row >= _FEWEST_TEXT_ROWS


def _parts(path: Path) -> list[Path]:
    try:
        header = read_header(path)
    except (EcgdvcError, OSError):
        return []  # reported when it is read
    names = [f"{name}.hea" for name, _ in header.segments] + [s.file for s in header.signals]
    return [path.parent / name for name in names if name != path.name]
