"""Neuromag's and MNE's FIF, through MNE."""

import gzip
import re
from contextlib import suppress
from itertools import count, takewhile
from pathlib import Path

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.channels.limits import check_fits_in_memory
from ecgdvc.io.devices.mne_raw import raw_contents
from ecgdvc.io.reader import Evidence, Head, Reader, decoding, from_extra, one_recording
from ecgdvc.io.tables.text_file import GZIP_MAGIC, text_size

_MAGIC = b"\0\0\0\x64\0\0\0\x1f\0\0\0\x14"  # the tag that identifies a file
_DERIVED = re.compile(r".*[-_](epo|ave|ica|cov|eve|fwd|inv|trans|src|bem|proj|annot)\.fif(\.gz)?")
_LATER_PART = re.compile(r"(.*)-\d+(\.fif)")


def _is_fif(head: Head) -> bool:
    if head.data.startswith(GZIP_MAGIC) and head.path.name.lower().endswith(".fif.gz"):
        with suppress(Exception), gzip.open(head.path) as file:
            return file.read(len(_MAGIC)) == _MAGIC
    return head.data.startswith(_MAGIC)


def fif_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The channels of a continuous recording. Their samples stay on disk."""
    read = from_extra("mne.io", "FIF").read_raw_fif
    options = {"allow_maxshield": "yes", "verbose": "error"}
    with decoding("FIF"):
        try:
            if path.name.endswith((".fif", ".fif.gz")):
                return raw_contents(read(path, **options), "FIF", is_utc=True)
            check_fits_in_memory(text_size(path))
            with path.open("rb") as file:  # MNE opens no other name, and loads an open file whole
                return raw_contents(read(file, preload=True, **options), "FIF", is_utc=True)
        except ValueError as error:
            if "No raw data" not in str(error):
                raise
            raise EcgdvcError("it holds no continuous recording; give the raw file") from None


def _parts(path: Path) -> tuple[Path, ...]:
    """A recording of over 2 GB goes on in `NAME-1.fif`, and so on."""
    later = (path.with_name(f"{path.stem}-{number}{path.suffix}") for number in count(1))
    return path, *takewhile(Path.is_file, later)


def _first_part(path: Path) -> Path | None:
    named = _LATER_PART.fullmatch(path.name)
    first = path.with_name(named[1] + named[2]) if named else None
    # Two short recordings may merely be named so.
    return first if first and first.is_file() and first.stat().st_size > 1 << 30 else None


READER = Reader(
    "fif",
    Evidence.MAGIC,
    _is_fif,
    one_recording(fif_contents),
    files=_parts,
    owner=_first_part,
    holds_ecg=lambda head: not _DERIVED.fullmatch(head.path.name),
)
