"""Finds the recordings in a folder."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.formats import locate, reader_of, recording_name
from ecgdvc.io.reader import Evidence, Head
from ecgdvc.io.registry import readers, sniffed
from ecgdvc.io.tables.label_table import is_label_table
from ecgdvc.io.tables.text_file import line_chunks, open_text
from ecgdvc.io.tables.text_table import describe, lines_contents
from ecgdvc.io.wfdb.header import read_header

_PERHAPS_TEXT = (".txt", ".text", ".asc", ".log", ".xml", ".gz", ".rr", ".ibi")
_BESIDE_RECORDINGS = re.compile(
    r".*\.(beats|hrv|labels|nn|rhythms|reviewed)\.(csv|parquet)|sha\d+sums.*|md5sums.*"
)
_FEWEST_TEXT_ROWS = 200


def find_recordings(
    folder: Path, leave_out: Path | None = None, note: Callable[[str], None] = lambda text: None
) -> list[Path]:
    """One path for each file of recordings under `folder`, in name order.

    Hidden files, notes, annotations, results and the parts of a WFDB record are left out. So are
    tables of labels, and `note` is told of each.
    """
    files = list(_files(folder, leave_out))
    parts = {part for path in files if path.suffix.lower() == ".hea" for part in _parts(path)}
    found: dict[object, Path] = {}
    for path in files:
        if path not in parts and _is_recording(path):
            with suppress(EcgdvcError, OSError):  # its job reports it
                path = locate(path)
            found.setdefault(file_key(path), path)
    for part in parts.difference(files):  # the header spells it in another case
        found.pop(file_key(part), None)
    paths = [path for path in found.values() if path not in parts]
    names = set(map(recording_name, paths))
    labels = {path for path in paths if len(paths) > 1 and _lists_labels(path, names)}
    for path in sorted(labels):
        note(f"{path} is a table of labels and no recording, so it was skipped")
    return [path for path in paths if path not in labels]


def file_key(path: Path) -> object:
    """Equal for the spellings of one name on a disk that is blind to case."""
    try:
        status = path.stat()
    except OSError:
        return path
    return (path.parent, path.name.casefold(), status.st_ino) if status.st_ino else path


def _files(folder: Path, leave_out: Path | None) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and Path(parent, name).resolve() != leave_out
        )
        # Excel keeps a lock file beside each open workbook.
        yield from (
            Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$"))
        )


def _is_recording(path: Path) -> bool:
    name = path.name.lower()
    if _BESIDE_RECORDINGS.fullmatch(name):
        return False
    is_claimed = name.removesuffix(".gz").endswith(_claimed_suffixes())
    # Some databases name an annotator `ecg`.
    if is_claimed and not (name.endswith(".ecg") and path.with_suffix(".hea").is_file()):
        return True
    with suppress(OSError, EcgdvcError):
        if path.is_file():
            head = Head(path)
            if reader := sniffed(head, Evidence.MAGIC):
                return bool(reader.holds_ecg(head))
            return name.endswith(_PERHAPS_TEXT) and _is_table(head)
    return False


@cache
def _claimed_suffixes() -> tuple[str, ...]:
    return tuple(suffix for reader in readers() for suffix in reader.suffixes)


def _is_table(head: Head) -> bool:
    if reader_of(head).evidence != Evidence.NONE:
        return True
    with open_text(head.path) as text:
        lines = next(line_chunks(text), [])
    layout = describe(lines)[0]
    if len(lines) - layout.first_row >= _FEWEST_TEXT_ROWS:
        return True
    return lines_contents(iter([lines]), None).intervals_s is not None


def _lists_labels(path: Path, record_names: set[str]) -> bool:
    with suppress(OSError, EcgdvcError):
        if path.suffix.lower() != ".hea" and path.is_file():
            head = Head(path)
            tops = reader_of(head).tables(head)
            return bool(tops) and all(is_label_table(top, record_names) for top in tops)
    return False


def _parts(path: Path) -> list[Path]:
    try:
        header = read_header(path.absolute()) if path.is_file() else None
    except (EcgdvcError, OSError):
        return []  # reported when it is read
    if header is None:
        return []
    names = [f"{name}.hea" for name, _ in header.segments] + [s.file for s in header.signals]
    return [path.parent / name for name in dict.fromkeys(names) if name != path.name]
