"""SCP-ECG (EN 1064), through ecgdatakit."""

import re
import struct
from binascii import crc_hqx
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ecgdvc.io.carts.decoded import cart_contents, lead_channel, parsed
from ecgdvc.io.channels.contents import Channel, Contents
from ecgdvc.io.channels.limits import check_fits_in_memory
from ecgdvc.io.libraries import scratch_file
from ecgdvc.io.reader import Evidence, Reader, decoding, one_recording

_NAME = "SCP-ECG"
# Section 0 lists the sections, beginning with itself at byte 7.
_MAGIC = re.compile(rb".{8}\0\0..\0\0.{8}\0\0..\0\0\x07\0\0\0", re.DOTALL)
_POINTERS_AT, _SECTION_HEADER_BYTES, _LEAD_SECTION = 22, 16, 3
_MOST_SAMPLES = 8 * 0xFFFF  # a lead has a 16-bit count of bytes, and a sample takes a bit at least


def scp_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The rhythm leads of an SCP-ECG record."""
    check_fits_in_memory(path.stat().st_size)
    with decoding(_NAME):
        standard = _in_the_standards_terms(path.read_bytes())
    with scratch_file("record.scp", standard) as copy:
        record, warnings = parsed(copy, _NAME, "scp_ecg.SCPECGParser")
    exact_hz = 1e6 / record.raw_metadata["rhythm_sample_interval_us"]
    groups: dict[float, list[Channel]] = {}
    for lead in record.leads:
        channel = lead_channel(lead, exact_hz)
        first = int(lead.annotations.get("start_sample", 1))
        groups.setdefault(first / (channel.fs_hz or 1), []).append(channel)
    return cart_contents(_NAME, record, list(groups.items()), warnings)


def _in_the_standards_terms(stored: bytes) -> bytes:
    """Some makers count samples from 0, or put fields of their own where the size belongs."""
    data, end = bytearray(stored), 0
    (table_bytes,) = struct.unpack_from("<I", data, 10)
    for at in range(_POINTERS_AT, 6 + table_bytes - 9, 10):
        section, length, index = struct.unpack_from("<HII", data, at)
        end = max(end, index - 1 + length) if length else end
        if section == _LEAD_SECTION and length:
            with _keeping_checksum(data, 0, len(data)), _keeping_checksum(data, index - 1, length):
                _count_from_one(data, index - 1 + _SECTION_HEADER_BYTES)
    if end <= len(data) and not end <= struct.unpack_from("<I", data, 2)[0] <= len(data):
        struct.pack_into("<I", data, 2, len(data))
        struct.pack_into("<H", data, 0, crc_hqx(data[2:], 0xFFFF))  # each section keeps its own
    return bytes(data)


def _count_from_one(data: bytearray, body: int) -> None:
    for at in range(body + 2, body + 2 + 9 * data[body], 9):
        first, last = struct.unpack_from("<II", data, at)
        if last - first > _MOST_SAMPLES:  # the library would set memory aside for it
            raise ValueError("a lead is longer than the format allows")
        struct.pack_into("<I", data, at, max(first, 1))


@contextmanager
def _keeping_checksum(data: bytearray, start: int, length: int) -> Iterator[None]:
    """After an edit, the checksum at `start` is wrong by as much as it was before."""
    before = crc_hqx(data[start + 2 : start + length], 0xFFFF)
    yield
    change = before ^ crc_hqx(data[start + 2 : start + length], 0xFFFF)
    struct.pack_into("<H", data, start, struct.unpack_from("<H", data, start)[0] ^ change)


READER = Reader(
    "scp",
    Evidence.MAGIC,
    lambda head: _MAGIC.match(head.data),
    one_recording(scp_contents),
    (".scp",),
)
