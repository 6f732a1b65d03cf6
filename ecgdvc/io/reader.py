"""What a format's file declares: a `READER`, which has a sniffer and opens the recordings."""

import errno
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.libraries import own_warnings
from ecgdvc.io.tables.text_file import open_text

# Reads one recording. Its argument is the rate that the user gave, if any.
Load = Callable[[float | None], Contents]
# A file's recordings, by labels that are safe in a file name. One alone needs no label.
Recordings = dict[str, Load]

PART_MARK = "#"  # `book.xlsx#2` is one recording of a file that holds several
OUT_OF_MEMORY = "memory ran out while reading it; split it, or save it as EDF or WFDB"
_MOST_RECORDINGS = 100_000
_NOT_THE_CONTENT = (errno.EACCES, errno.EIO, errno.EMFILE, errno.ENOSPC)
_HEAD_BYTES = 4096
_HEAD_CHARACTERS = 1 << 16


class Head:
    """The beginning of a file, which is all that a sniffer should need."""

    def __init__(self, path: Path) -> None:
        self.path, self.suffix = path, path.suffix.lower()
        with path.open("rb") as file:
            self.data = file.read(_HEAD_BYTES)

    @cached_property
    def text(self) -> str:
        """Unpacked and decoded. Empty if the gzip data is damaged, which the reader will report."""
        with suppress(EcgdvcError), open_text(self.path) as text:
            return text.read(_HEAD_CHARACTERS)
        return ""

    @cached_property
    def lines(self) -> list[str]:
        """The first lines that are not empty. The last may be cut short."""
        return [line for line in self.text.split("\n", 400)[:400] if line.strip()]


class Evidence(IntEnum):
    """What a sniffer goes by. The surest are asked first."""

    MAGIC = auto()  # bytes at a fixed place
    HEADER = auto()  # the file describes samples that are stored otherwise than as a table
    EXPORT = auto()  # a program's mark on a text table
    LAYOUT = auto()  # the shape of the lines
    NONE = auto()


@dataclass(frozen=True)
class Reader:
    """One format.

    Args:
        name: What `detect_format` calls it.
        evidence: How sure `sniff` is.
        sniff: Whether a file is in this format.
        open: Lists a file's recordings, and should leave their samples until they are loaded.
        suffixes: Extensions that make a file in a folder an input, readable or not.
        files: Every file that reading opens, where that is more than the one given.
        owner: For a file that only accompanies another, the one to open. Otherwise None.
        holds_ecg: For a format with other uses too, whether a file in a folder is an input.
        tables: The first lines of each table in a file, if it may as well be a list of labels.
    """

    name: str
    evidence: Evidence
    sniff: Callable[[Head], object]
    open: Callable[[Path], Recordings]
    suffixes: tuple[str, ...] = ()
    files: Callable[[Path], tuple[Path, ...]] = lambda path: (path,)
    owner: Callable[[Path], Path | None] | None = None
    holds_ecg: Callable[[Head], object] = lambda head: True
    tables: Callable[[Head], list[list[str]]] = lambda head: []


def one_recording(read: Callable[[Path, float | None], Contents]) -> Callable[[Path], Recordings]:
    """`Reader.open` for a format that never holds more."""
    return lambda path: {"": partial(read, path)}


def numbered(loads: list[Load]) -> Recordings:
    """Labelled from 1: what a file itself calls its recordings may be people's names."""
    return {str(number): load for number, load in enumerate(loads, 1)}


def only_recording(path: Path, recordings: Recordings) -> Load:
    """The file's one recording. Of several, none is picked."""
    if not recordings:
        raise EcgdvcError("it holds no samples; export or copy the recording again")
    if len(recordings) > 1:
        first, *_, last = (f"'{path.name}{PART_MARK}{label}'" for label in recordings)
        raise EcgdvcError(
            f"the file holds {len(recordings)} recordings; name one, from {first} to {last}, "
            "or give the file to `ecgdvc classify`, which labels them all"
        )
    return next(iter(recordings.values()))


def check_recording_count(count: int) -> None:
    """Refuse a file that claims more recordings than the limit."""
    if count > _MOST_RECORDINGS:
        raise EcgdvcError(
            f"it holds {count:,} recordings, above the limit of {_MOST_RECORDINGS:,}; split it"
        )


def with_warnings(contents: Contents, warnings: Iterable[str]) -> Contents:
    """`contents`, with these before its own."""
    return replace(contents, warnings=(*warnings, *contents.warnings))


def beside(path: Path, stem: str, suffix: str) -> Path | None:
    """The file `stem` + `suffix` in the folder of `path`, with its suffix in either case."""
    spellings = (path.parent / (stem + suffix), path.parent / (stem + suffix.upper()))
    return next(filter(Path.is_file, spellings), None)


def from_extra(module: str, format_name: str) -> ModuleType:
    """A library that is too large for the plain install."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise EcgdvcError(
            f"{format_name} needs the {module.partition('.')[0]} library; install ecgdvc with its "
            "`formats` extra: pip install 'ecgdvc[formats]'"
        ) from error


@contextmanager
def decoding(format_name: str) -> Iterator[list[warnings.WarningMessage]]:
    """Give one cause for whatever a library raises, and collect its warnings.

    Its own words are never shown, since they may quote the subject's name.
    """
    try:
        with own_warnings() as caught:
            yield caught
    except (EcgdvcError, ImportError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except MemoryError:
        raise EcgdvcError(OUT_OF_MEMORY) from None
    except BaseException as error:  # a panic in a Rust library is no `Exception`
        if isinstance(error, OSError) and error.errno in _NOT_THE_CONTENT:
            raise
        raise EcgdvcError(
            f"the {format_name} file is truncated or damaged; copy or export it again"
        ) from None
