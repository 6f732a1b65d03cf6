"""AliveCor Kardia's `.atc`: blocks of a name, a length, the data and the sum of those bytes."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Channel, Contents, in_memory
from ecgdvc.io.channels.limits import check_fits_in_memory
from ecgdvc.io.channels.timeline import iso_start
from ecgdvc.io.reader import Evidence, Reader, one_recording

_MAGIC, _FIRST_BLOCK, _DATE_BYTES, _MOST_BLOCKS = b"ALIVE\0\0\0", 12, 32, 1000
_LEADS = {
    b"ecg ": "I",
    b"ecg2": "II",
    b"ecg3": "III",
    b"ecg4": "aVR",
    b"ecg5": "aVL",
    b"ecg6": "aVF",
}
_FORMAT = struct.Struct("<xHH")  # the rate, and the nanovolts in a count


def atc_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The leads of a Kardia recording."""
    check_fits_in_memory(path.stat().st_size)
    warnings: list[str] = []
    blocks = dict(_blocks(path.read_bytes(), warnings))
    if len(blocks.get(b"fmt ", b"")) < _FORMAT.size:
        raise EcgdvcError("the Kardia file is truncated or damaged; copy or export it again")
    rate_hz, nanovolts = _FORMAT.unpack_from(blocks[b"fmt "])
    leads = {
        lead: np.frombuffer(blocks[name], "<i2", len(blocks[name]) // 2)
        for name, lead in _LEADS.items()
        if len(blocks.get(name, b"")) > 1
    }
    length = max(map(len, leads.values()), default=0)
    channels = []
    for lead, counts in leads.items():
        samples = np.full(length, np.nan, np.float32)
        samples[: len(counts)] = counts * float(nanovolts or 1)
        channels.append(Channel(lead, "nV" * bool(nanovolts), rate_hz, length, in_memory(samples)))
    date = blocks.get(b"info", b"")[:_DATE_BYTES].partition(b"\0")[0].decode("latin-1")
    return Contents(
        "Kardia ATC", channels, (path,), tuple(dict.fromkeys(warnings)), iso_start(date)
    )


def _blocks(data: bytes, warnings: list[str]) -> Iterator[tuple[bytes, bytes]]:
    at = _FIRST_BLOCK
    for _ in range(_MOST_BLOCKS):
        if at + 8 > len(data):
            return
        name, length = struct.unpack_from("<4sI", data, at)
        end = at + 8 + length
        yield name, data[at + 8 : end]
        if end + 4 > len(data):
            warnings.append("the file is truncated, and was read as far as it goes")
        elif name in (b"fmt ", *_LEADS):
            total = int(np.frombuffer(data, np.uint8, end - at, at).sum(dtype=np.uint32))
            if total != int.from_bytes(data[end : end + 4], "little"):
                warnings.append("a checksum is wrong, so the samples may be damaged")
        at = end + 4


READER = Reader(
    "kardia",
    Evidence.MAGIC,
    lambda head: head.data.startswith(_MAGIC),
    one_recording(atc_contents),
    (".atc",),
)
