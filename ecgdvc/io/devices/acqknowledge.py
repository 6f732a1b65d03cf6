"""Biopac's AcqKnowledge `.acq`, through bioread."""

import io
import logging
import math
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ecgdvc.io.archives import inflated_size
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import Channel, Contents, truncation_warning
from ecgdvc.io.channels.timeline import events_of, plausible
from ecgdvc.io.reader import Evidence, Head, Reader, Recordings, decoding
from ecgdvc.io.stretches import Block, on_one_time_line, recordings_of
from ecgdvc.io.tables.columns import as_samples

_REVISIONS = range(30, 200)
_LONGEST_PATTERN = 1 << 16  # bioread lays out one whole cycle of the channels' rates
_BYTES_PER_SEEK = 12


def _is_acq(head: Head) -> bool:
    """There is no magic number: a revision, a header's length and a channel count come first."""
    fields = (struct.unpack_from(f"{order}2xiih", head.data.ljust(12)) for order in "<>")
    return any(
        revision in _REVISIONS and 100 < size < 1 << 20 and 0 < count <= limits.MOST_CHANNELS
        for revision, size, count in fields
    )


class _Budgeted(io.BufferedReader):
    """In a damaged file bioread may go round the same headers for hours, seeking to each."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._seeks_left = path.stat().st_size // _BYTES_PER_SEEK

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._seeks_left -= 1
        if self._seeks_left < 0:
            raise RuntimeError("more headers than the file has room for")
        return super().seek(offset, whence)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, BinaryIO]]:
    from bioread.reader import Reader as AcqReader

    logging.getLogger("bioread").disabled = True  # it prints to standard error
    with _Budgeted(path) as file, decoding("AcqKnowledge"):
        reader = AcqReader.read_headers(file)
        channels = reader.datafile.channels
        if not 0 < math.lcm(*(c.frequency_divider for c in channels)) <= _LONGEST_PATTERN:
            raise ValueError("rates that no recorder has")
        if min(min(c.point_count, c.samples_per_second) for c in channels) < 0:
            raise ValueError("a negative length")
        limits.check_duration(_duration_s(channels))
        limits.check_fits_in_memory(sum(channel.point_count for channel in channels))
        yield reader, file


def _duration_s(channels: list[Any]) -> float:
    fastest = max(channels, key=lambda channel: channel.samples_per_second)
    return fastest.point_count / fastest.samples_per_second


def _begins_a_segment(marker: Any) -> bool:
    """Before version 4.4, only its text says so."""
    return marker.type_code == "apnd" or bool(re.match(r"Segment \d+\b", marker.text or ""))


def _segments(path: Path) -> Recordings:
    """A block for each time that recording was resumed."""
    with _opened(path) as (reader, _):
        markers = reader.event_markers or []
        timed = [(m.sample_index / reader.samples_per_second, m) for m in markers]
        end_s = _duration_s(reader.datafile.channels)
    starts = {0.0: None} | {
        at_s: plausible(marker.date_created_utc)
        for at_s, marker in timed
        if _begins_a_segment(marker) and 0 <= at_s < end_s
    }
    notes = [
        (at_s, marker.text or (marker.type if marker.type_code else "marker"))
        for at_s, marker in timed
        if not _begins_a_segment(marker)
    ]
    edges_s, blocks = [*sorted(starts), end_s], []
    loaded: list[list[NDArray]] = []  # shared by the blocks

    def load(first_s: float, stop_s: float, _: float | None) -> Contents:
        loaded[:] = loaded or [_stored_samples(path)]
        pairs = zip(reader.datafile.channels, loaded[0], strict=True)
        channels = [_channel(about, stored, first_s, stop_s) for about, stored in pairs]
        found_s = max(channel.n_samples / (channel.fs_hz or 1) for channel in channels)
        is_cut_short = first_s + found_s < stop_s - 0.1
        return Contents(
            "AcqKnowledge",
            on_one_time_line([(0, channels)]),
            warnings=(truncation_warning(first_s + found_s, end_s),) * is_cut_short,
            start=starts[first_s],
            events=events_of(((t - first_s, text) for t, text in notes if t < stop_s), found_s),
        )

    for first_s, stop_s in zip(edges_s, edges_s[1:], strict=False):
        blocks.append(
            Block(starts[first_s], stop_s - first_s, None, partial(load, first_s, stop_s))
        )
    return recordings_of(blocks)


def _stored_samples(path: Path) -> list[NDArray]:
    import bioread

    with _opened(path) as (reader, file):
        channels = reader.datafile.channels
        if reader.is_compressed:
            values = 0.0
            for channel, header in zip(channels, reader.channel_compression_headers, strict=True):
                file.seek(header.compressed_data_offset)
                values += inflated_size(file, channel.sample_size) / channel.sample_size
                limits.check_fits_in_memory(values)
            return [channel.raw_data for channel in bioread.read(file).channels]
        pieces = [[np.empty(0, channel.dtype)] for channel in channels]
        with suppress(ValueError, IndexError):  # the chunk in which a truncated file ends
            for chunk in reader.stream(target_chunk_size=1 << 15):
                for found, part in zip(pieces, chunk, strict=True):
                    found.append(part.buffer.copy())
        return [np.concatenate(pieces.pop(0)) for _ in channels]


def _channel(about: Any, stored: NDArray, first_s: float, stop_s: float) -> Channel:
    fs_hz = about.samples_per_second
    stored = stored[round(first_s * fs_hz) : round(stop_s * fs_hz)]

    def read(start: int, stop: int) -> NDArray[np.float32]:
        return as_samples(stored[start:stop] * float(about.raw_scale_factor) + about.raw_offset, 0)

    return Channel(about.name, about.units, round(fs_hz, 9), len(stored), read)


READER = Reader("acqknowledge", Evidence.MAGIC, _is_acq, _segments, (".acq",))
