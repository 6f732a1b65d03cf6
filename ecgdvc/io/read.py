"""Reads a recording in any supported format."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.assemble import assemble
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.channels.limits import check_rate
from ecgdvc.io.devices.edf import edf_contents
from ecgdvc.io.devices.ishne import ishne_contents
from ecgdvc.io.formats import detect_format, locate, recording_name
from ecgdvc.io.tables.numpy_array import npy_contents
from ecgdvc.io.tables.physiobank_mat import info_path, mat_contents
from ecgdvc.io.tables.text_table import text_contents
from ecgdvc.io.wfdb.record import wfdb_contents


def read(
    path: str | Path, fs: float | None = None, leads: str | Sequence[str] | None = None
) -> Recording:
    """Open the ECG leads of a file in any format of docs/inputs.md. Long files stay on disk.

    Args:
        path: The file, or a WFDB record's name.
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


def read_with_contents(
    path: Path, fs_hz: float | None, leads: str | Sequence[str] | None
) -> tuple[Recording, Contents]:
    """As `read`, with all that the reader found in the file."""
    with naming(path), np.errstate(all="ignore"):
        if fs_hz is not None:
            check_rate(fs_hz)
        file = locate(path).absolute()
        contents = _contents(file, fs_hz)
        names = [leads] if isinstance(leads, str) else leads
        return assemble(contents, recording_name(file), fs_hz, names), contents


def files_of(path: Path) -> tuple[Path, ...]:
    """Every file that reading `path` would open, found without reading its samples."""
    with naming(path):
        file = locate(path).absolute()
        kind = detect_format(file)
        if kind == "wfdb":
            return wfdb_contents(file).files
        return (file, info) if kind == "mat" and (info := info_path(file)) else (file,)


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Begin the message of any refusal with the file that it is about."""
    try:
        yield
    except EcgdvcError as error:
        raise EcgdvcError(f"{path}: {error}") from None
    except OSError as error:
        raise EcgdvcError(f"{path}: {error.strerror or error}; check the file") from error


def _contents(path: Path, fs_hz: float | None) -> Contents:
    match detect_format(path):
        case "wfdb":
            return wfdb_contents(path, fs_hz)
        case "edf":
            return edf_contents(path)
        case "ishne":
            return ishne_contents(path)
        case "mat":
            return mat_contents(path, fs_hz)
        case "npy":
            return npy_contents(path, fs_hz)
        case "text":
            return text_contents(path, fs_hz)
        case "parquet":
            from ecgdvc.io.tables.parquet_table import parquet_contents  # pyarrow is slow to import

            return parquet_contents(path, fs_hz)
