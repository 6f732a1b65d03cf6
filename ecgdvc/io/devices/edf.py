"""EDF (Kemp et al. 1992), EDF+ (Kemp and Olivan 2003) and BioSemi's 24-bit BDF.

edfio maps or loads a whole file, which ten days cannot afford, so blocks are read here.
The patient field is read only to strike its words out of the annotations.
"""

import re
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import (
    Channel,
    Contents,
    ReadSamples,
    decode_header,
    header_number,
    int24,
    joined,
    read_bytes,
    truncation_warning,
)
from ecgdvc.io.channels.timeline import events_of, later, segments_of
from ecgdvc.io.devices.edf_notes import ONSET, header_start, lasting_notes
from ecgdvc.io.reader import Evidence, Reader, one_recording

_FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "units": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples per record": 8,
}
# The version may be padded with zeros. The last choice is a header that was cut short.
_MAGIC = re.compile(rb"\xffBIOSEMI|0[ \0]{7}([^\n\r]{176}[ \d\0]{8}|[^\n\r]{0,183}\Z)")
_BATCH_BYTES = 1 << 20
_MOST_NOTES = 1_000_000


class _Records:
    """The data records of a file. Each holds a stretch of every signal, one after another."""

    def __init__(self, path: Path, counts: list[int], sample_bytes: int) -> None:
        self._path, self._start = path, 256 * (len(counts) + 1)
        self.counts, self._sample_bytes = counts, sample_bytes
        self._edges = (np.cumsum([0, *counts]) * sample_bytes).tolist()
        self._size = self._edges[-1]
        self.whole, self.spare_bytes = divmod(path.stat().st_size - self._start, self._size)
        self._batch = lru_cache(maxsize=8)(self._read_batch)  # each lead asks for the same ones

    def data(self, signal: int, start: int, stop: int) -> NDArray[np.uint8]:
        """The bytes of one signal's samples from `start` up to `stop`."""
        left, right = self._edges[signal : signal + 2]
        start, stop, width = start * self._sample_bytes, stop * self._sample_bytes, right - left
        first, end = start // width, -(-stop // width)
        parts = []
        if (step := _BATCH_BYTES // self._size) < 2:
            for record in range(first, end):
                low, high = max(start - record * width, 0), min(stop - record * width, width)
                at = self._start + record * self._size + left + low
                parts.append(read_bytes(self._path, at, high - low))
            return np.concatenate(parts)
        for record in range(first, end, step):
            parts.append(self._batch(record, min(step, end - record))[:, left:right].ravel())
        return np.concatenate(parts)[start - first * width : stop - first * width]

    def batches(self, signal: int) -> Iterator[bytes]:
        """All of one signal's bytes, in whole records."""
        count, step = self.counts[signal], max(_BATCH_BYTES // self._size, 1)
        for first in range(0, self.whole if count else 0, step):
            yield self.data(signal, first * count, min(first + step, self.whole) * count).tobytes()

    def physical(
        self, signal: int, gain: float, zero: float, start: int, stop: int
    ) -> NDArray[np.float32]:
        data = self.data(signal, start, stop)
        counts = data.view("<i2") if self._sample_bytes == 2 else int24(data)
        samples = np.subtract(counts, zero, dtype=np.float32)
        samples *= np.float32(gain)
        return samples

    def _read_batch(self, first: int, count: int) -> NDArray[np.uint8]:
        data = read_bytes(self._path, self._start + first * self._size, count * self._size)
        return data.reshape(count, -1)


def edf_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The channels of an EDF, EDF+ or BDF file. Their samples stay on disk."""
    fixed = read_bytes(path, 0, 256).tobytes()
    family, sample_bytes = ("BDF", 3) if fixed[0] == 0xFF else ("EDF", 2)
    signals = _signal_fields(path, int(header_number(_text(fixed[252:]) or "0", "signal count")))
    counts = [int(header_number(s["samples per record"], "samples per record")) for s in signals]
    notes = [i for i, s in enumerate(signals) if re.fullmatch("[EB]DF Annotations", s["label"])]
    if len(notes) == len(signals):
        raise EcgdvcError("it holds only annotations and no ECG channel; give the signal file")
    record_s = header_number(_text(fixed[244:252]), "record duration")
    if record_s < 1e-6 or min(counts) < 0 or not 0 < max(counts) < 10**8:
        raise EcgdvcError("its data records have no valid length; export the recording again")
    if header_number(_text(fixed[184:192]), "size") != 256 * (len(signals) + 1):
        raise EcgdvcError("the header's size does not fit its signal count; export it again")
    count = _text(fixed[236:244])
    claimed = int(float(count)) if re.fullmatch(r"\+?\d+\.?0*", count) else -1
    records = _Records(path, counts, sample_bytes)
    limits.check_duration(records.whole * record_s)
    if records.whole == 0:
        raise EcgdvcError("it is truncated before its first whole data record; copy it again")

    variant = fixed[195:197].decode() if fixed[195:197] in (b"+C", b"+D") else ""
    onsets_s = _onsets_s(records, notes) if variant == "+D" else None
    channels = []
    for index, signal in enumerate(signals):
        if index not in notes and counts[index]:
            gain, zero, units = _calibration(signal)
            read: ReadSamples = partial(records.physical, index, gain, zero)
            rate_hz, length = round(counts[index] / record_s, 9), counts[index] * records.whole
            if onsets_s is not None:
                read, length = _with_gaps(read, onsets_s * rate_hz, counts[index])
            channels.append(Channel(signal["label"], units, rate_hz, length, read))
    # The first record may begin a fraction of a second after the header's time.
    first = ONSET.match(next(records.batches(notes[0]), b"")) if notes else None
    origin_s = float(first[1]) if first else 0.0
    stored = lasting_notes(batch for index in notes for batch in records.batches(index))
    timed = [
        (at_s - origin_s, length_s, text) for at_s, length_s, text in islice(stored, _MOST_NOTES)
    ]
    subject = [_text(fixed[8:88])]
    duration_s = records.whole * record_s if onsets_s is None else onsets_s[-1] + record_s
    return Contents(
        family + variant,
        channels,
        (path,),
        _warnings(records, claimed, record_s),
        later(header_start(fixed), origin_s),
        events_of(((at_s, text) for at_s, _, text in timed), duration_s, subject),
        segments_of(timed, subject),
    )


def _text(field: bytes) -> str:
    return decode_header(field).strip(" \x00")


def _signal_fields(path: Path, count: int) -> list[dict[str, str]]:
    if not 0 < count <= limits.MOST_CHANNELS or path.stat().st_size < 256 * (count + 1):
        raise EcgdvcError(
            f"the EDF header is truncated or damaged: it announces {count} signals (the limit is "
            f"{limits.MOST_CHANNELS}); copy or export the recording again"
        )
    data, at = read_bytes(path, 256, 256 * count).tobytes(), 0
    signals: list[dict[str, str]] = [{} for _ in range(count)]
    for field, size in _FIELD_BYTES.items():
        for signal in signals:
            signal[field] = _text(data[at : at + size])
            at += size
    return signals


def _calibration(signal: dict[str, str]) -> tuple[float, float, str]:
    """Units per count, the count that means zero, and the units. Plain counts if it has none."""
    try:
        low, high, least, most = (
            header_number(signal[f"{kind} {end}"], kind)
            for kind in ("physical", "digital")
            for end in ("minimum", "maximum")
        )
        gain = (high - low) / (most - least)
        return gain, least - low / gain, signal["units"]
    except (EcgdvcError, ZeroDivisionError):
        return 1.0, 0.0, ""


def _onsets_s(records: _Records, notes: list[int]) -> NDArray[np.float64]:
    """When each record begins, counted from the first."""
    if not notes or not records.counts[notes[0]]:
        raise EcgdvcError("it is discontinuous but has no annotations to time it; export it again")
    count, onsets_s = records.counts[notes[0]], np.empty(records.whole)
    for first in range(0, records.whole, 1024):
        end = min(first + 1024, records.whole)
        rows = records.data(notes[0], first * count, end * count).reshape(end - first, -1)
        for record, row in enumerate(rows, first):
            if (onset := ONSET.match(row[:64].tobytes())) is None:
                raise EcgdvcError(f"data record {record + 1} has no start time; export it again")
            onsets_s[record] = float(onset[1])
    limits.check_duration(float(np.ptp(onsets_s)))
    return onsets_s - onsets_s[0]


def _with_gaps(
    read: ReadSamples, onsets: NDArray[np.float64], per_record: int
) -> tuple[ReadSamples, int]:
    """Put records at their `onsets`, in samples. Returns the reader and the new length."""
    gaps = np.diff(onsets) - per_record
    if (gaps < -per_record / 2).any():
        raise EcgdvcError("its data records overlap or are out of order; export it again")
    firsts = np.flatnonzero(np.append(True, np.abs(gaps) > 0.75))
    starts = np.rint(onsets[firsts]).astype(np.int64)
    stops = starts + np.diff(firsts, append=len(onsets)) * per_record

    def read_run(run: int, start: int, stop: int) -> NDArray[np.float32]:
        stored = int(firsts[run]) * per_record
        return read(stored + start, stored + stop)

    return joined(starts, stops, read_run), int(stops[-1])


def _warnings(records: _Records, claimed: int, record_s: float) -> tuple[str, ...]:
    if records.whole < claimed <= limits.MOST_DAYS * 86_400 / record_s:
        return (truncation_warning(records.whole * record_s, claimed * record_s),)
    if records.spare_bytes:
        return ("the file is truncated inside its last data record, which was left out",)
    if claimed != records.whole:
        return (
            f"the header counts {claimed} data records and the file holds {records.whole}; "
            "the file's size was trusted",
        )
    return ()


READER = Reader(
    "edf",
    Evidence.MAGIC,
    lambda head: _MAGIC.match(head.data),
    one_recording(edf_contents),
    suffixes=(".edf", ".bdf"),
)
