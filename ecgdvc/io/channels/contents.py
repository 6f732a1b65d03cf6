"""What a reader finds in a file, before the ECG is picked out of it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.recording import Event, Segment
from ecgdvc.errors import EcgdvcError

# Gives the samples from `start` up to `stop`, for 0 <= start < stop <= n_samples, on any thread.
ReadSamples = Callable[[int, int], NDArray[np.float32]]


@dataclass(frozen=True)
class Channel:
    """One signal of a file, ECG or not, which is read on demand."""

    name: str
    units: str  # as the file spells them; empty if it does not say
    fs_hz: float | None
    n_samples: int
    read: ReadSamples
    fault: str = ""  # why it cannot be read, which matters only if it is chosen


@dataclass(frozen=True)
class Contents:
    """A file's channels, and the reader's doubts about it."""

    format: str
    channels: list[Channel]
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    start: datetime | time | None = None
    events: tuple[Event, ...] = ()
    segments: tuple[Segment, ...] = ()
    intervals_s: NDArray[np.float64] | None = None  # in place of channels, between beats


def in_memory(samples: NDArray[np.float32]) -> ReadSamples:
    """For a channel that is loaded already."""
    return lambda start, stop: samples[start:stop]


def read_bytes(path: Path, offset: int, count: int) -> NDArray[np.uint8]:
    """`count` bytes of a file, then zeros past its end. A memory map would count as memory."""
    data = np.zeros(count, np.uint8)
    with path.open("rb") as file:
        file.seek(offset)
        file.readinto(data.data)
    return data


def int24(data: NDArray[np.uint8]) -> NDArray[np.int32]:
    """Little-endian 24-bit integers."""
    padded = np.zeros((data.size // 3, 4), np.uint8)
    padded[:, 1:] = data.reshape(-1, 3)
    return padded.view("<i4").ravel() >> 8


def joined(
    starts: NDArray[np.int64], stops: NDArray[np.int64], read_piece: Callable
) -> ReadSamples:
    """A channel made of pieces in time order, with NaN between them.

    `read_piece(index, start, stop)` counts samples from the beginning of that piece.
    """

    def read(start: int, stop: int) -> NDArray[np.float32]:
        samples = np.full(stop - start, np.nan, np.float32)
        for index in range(np.searchsorted(stops, start, "right"), np.searchsorted(starts, stop)):
            origin = int(starts[index])
            first, end = max(start, origin), min(stop, int(stops[index]))
            if first < end:
                piece = read_piece(index, first - origin, end - origin)
                samples[first - start : end - start] = piece
        return samples

    return read


def decode_header(data: bytes) -> str:
    """Header text, which should be ASCII but holds `µ` and accents in UTF-8 or Latin-1."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def header_number(text: str, field: str) -> float:
    """The number in a header's `field`, or an error that names the field."""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = np.nan
    if not abs(number) < 1e30:
        raise EcgdvcError(
            f"the header gives {text[:30]!r} as its {field}, which is no usable number; "
            "correct the header or export the recording again"
        )
    return number


def truncation_warning(found_s: float, claimed_s: float) -> str:
    """The warning for a file that holds less than its header claims."""
    return (
        f"the file is truncated: it holds {found_s:,.3f} s of the {claimed_s:,.3f} s that its "
        "header claims, and was read as far as it goes"
    )
