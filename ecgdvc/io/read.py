"""Reads a recording in any supported format."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.assemble import assemble
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.channels.leads import with_distinct_names
from ecgdvc.io.channels.limits import check_rate
from ecgdvc.io.formats import locate, reader_of, recording_name, split_part, with_part
from ecgdvc.io.intervals import interval_series
from ecgdvc.io.reader import OUT_OF_MEMORY, Head, Load, Recordings, only_recording

_COARSEST_FILE_TIME_S = 2  # a file changed this recently may change again under the same date


def read(
    path: str | Path, fs: float | None = None, leads: str | Sequence[str] | None = None
) -> Recording:
    """Open the ECG leads of a file in any format of docs/inputs.md. Long files stay on disk.

    Args:
        path: The file, a WFDB record's name, or one of `recordings_in(file)`.
        fs: The sampling rate in Hz, for a file that does not state one.
        leads: The channels to take, by name, in place of those that look like an ECG.

    Returns:
        The recording, with any doubts in its `warnings`.

    Raises:
        EcgdvcError: The file cannot be read, or could be read in more than one way.

    Example:
        >>> recording = ecgdvc.read("strip.csv", fs=250)
        >>> first_second = recording.block(0, 250)
    """
    return read_with_contents(Path(path), fs, leads)[0]


def recordings_in(path: str | Path) -> list[Path]:
    """A path that `read` takes for each recording of a file. Most files hold one.

    Example:
        >>> strips = [ecgdvc.read(part) for part in recordings_in("export.zip")]
    """
    with naming(path), np.errstate(all="ignore"):
        located = locate(Path(path))
        file, part = split_part(located)
        labels = [part] if part else list(_recordings(file.absolute()))
        return [with_part(file, label) for label in labels] if len(labels) > 1 else [located]


def read_with_contents(
    path: Path, fs_hz: float | None, leads: str | Sequence[str] | None
) -> tuple[Recording, Contents]:
    """As `read`, with all that the reader found in the file."""
    with naming(path), np.errstate(all="ignore"):
        if fs_hz is not None:
            check_rate(fs_hz)
        located = locate(path).absolute()
        contents = _chosen(*split_part(located))(fs_hz)
        names = [leads] if isinstance(leads, str) else leads
        if contents.intervals_s is not None:
            return interval_series(contents, recording_name(located)), contents
        recording = assemble(contents, recording_name(located), fs_hz, names)
        events = tuple(e for e in recording.events if e.time_s <= recording.duration_s)
        return replace(recording, events=events), contents


def channel_names(path: Path, fs_hz: float | None) -> list[str]:
    """What `leads` may choose from, even where `read` finds no ECG among them."""
    with naming(path), np.errstate(all="ignore"):
        contents = _chosen(*split_part(locate(path).absolute()))(fs_hz)
        return [channel.name for channel in with_distinct_names(contents.channels)]


def files_of(path: Path) -> tuple[Path, ...]:
    """Every file that reading `path` would open, found without reading its samples."""
    with naming(path):
        file, _ = split_part(locate(path).absolute())
        return reader_of(Head(file)).files(file)


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Begin the message of any refusal with the file that it is about."""
    try:
        yield
    except EcgdvcError as error:
        raise EcgdvcError(f"{path}: {error}") from None
    except OSError as error:
        raise EcgdvcError(f"{path}: {error.strerror or error}; check the file") from error
    except MemoryError:
        raise EcgdvcError(f"{path}: {OUT_OF_MEMORY}") from None


def _chosen(file: Path, part: str) -> Load:
    recordings = _recordings(file)
    if part in recordings:
        return recordings[part]
    if part and len(recordings) == 1:
        raise EcgdvcError(f"the file holds one recording; give {file.name} alone")
    return only_recording(file, recordings)


def _recordings(file: Path) -> Recordings:
    """The last file's are remembered, or one of 500 recordings would be gone through 500 times."""
    status = file.stat()
    if time.time() - status.st_ctime < _COARSEST_FILE_TIME_S:
        return _opened.__wrapped__(file)
    recordings = _opened(file, (status.st_ino, status.st_size, status.st_mtime, status.st_ctime))
    if len(recordings) == 1:
        _opened.cache_clear()
    return recordings


@lru_cache(maxsize=1)
def _opened(file: Path, version: object = None) -> Recordings:
    return reader_of(Head(file)).open(file)
