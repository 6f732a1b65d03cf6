"""DICOM waveforms (PS3.3 C.10.9), through pydicom."""

import logging
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.archives import Inflating
from ecgdvc.io.channels.contents import Channel, Contents, truncation_warning
from ecgdvc.io.channels.leads import is_named_as_ecg
from ecgdvc.io.channels.limits import MOST_CHANNELS, MOST_VALUES_IN_MEMORY, check_fits_in_memory
from ecgdvc.io.channels.timeline import events_of, later, plausible
from ecgdvc.io.reader import Evidence, Head, Reader, decoding, one_recording
from ecgdvc.io.stretches import on_one_time_line
from ecgdvc.io.tables.columns import as_samples

_WAVEFORM_CLASS = b"1.2.840.10008.5.1.4.1.1.9."
_META_LENGTH_ENDS = 144
_LEAD = re.compile(r"(?:Lead )?(I{1,3}|-?aV[RLF]|V\d?R?)\b(?!-)", re.IGNORECASE)
_AVERAGED = re.compile(r"MEDIAN|AVERAGE|REPRESENTATIVE|TEMPLATE", re.IGNORECASE)
_LONGEST_BEAT_S = 2
_OFFSET = "MultiplexGroupTimeOffset"
_SUBJECT = ("PatientName", "PatientBirthName", "PatientID", "PatientBirthDate")
_SHORTEST_PADDING_S = 0.5  # of a value that the signal takes too
_ITEM, _MOST_ITEMS = b"\xfe\xff\x00\xe0", 100_000  # pydicom takes a kilobyte for each
_MOST_SHRINKAGE, _HARMLESS_BYTES = 50, 4_000_000  # no signal deflates so well, but empty tags do


def _is_dicom(head: Head) -> bool:
    """Some carts leave out the preamble, and begin with group 2 or 8."""
    is_bare = head.data[:2] in (b"\2\0", b"\x08\0") and _WAVEFORM_CLASS in head.data
    return head.data[128:132] == b"DICM" or is_bare


def dicom_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The channels of every multiplex group but the averaged beats."""
    with decoding("DICOM"):
        dataset = _dataset(path)
        groups = [group for group in dataset.get("WaveformSequence", []) if _is_rhythm(group)]
        if not groups:
            raise EcgdvcError(
                "the DICOM file holds no rhythm waveform: it is an image or a report, or is cut "
                "short; export the ECG as a waveform"
            )
        timed: list[tuple[float, list[Channel]]] = []
        warnings = []
        for group in groups:
            channels = _channels(group, is_little_endian=dataset.original_encoding[1])
            at_s = _offset_s(group)
            if (free_s := _end_of_same_leads_s(timed, channels)) and _OFFSET not in group:
                at_s = free_s
                warnings.append(
                    "its waveforms do not say when they began, and were joined end to end; "
                    f"distrust the beats at {at_s:.3f} s"
                )
                setattr(group, _OFFSET, f"{1000 * at_s:.3f}")  # its notes move with it
            timed.append((at_s, channels))
            found, claimed = channels[0].n_samples, group.NumberOfWaveformSamples
            if found < claimed:
                rate_hz = float(group.SamplingFrequency)
                warnings.append(truncation_warning(found / rate_hz, claimed / rate_hz))
        origin_s, acquired = min(at_s for at_s, _ in timed), _acquired(dataset)
        notes = ((at_s - origin_s, text) for at_s, text in _notes(dataset, acquired))
        subject = [str(dataset.get(key, "")) for key in _SUBJECT]
        start, events = later(plausible(acquired), origin_s), events_of(notes, np.inf, subject)
        return Contents("DICOM", on_one_time_line(timed), (path,), tuple(warnings), start, events)


def _dataset(path: Path) -> Any:
    import pydicom

    logging.getLogger("pydicom").disabled = True  # it would quote values
    check_fits_in_memory(path.stat().st_size / 2)
    # From memory, since a file is asked for whatever length an element claims.
    data = elements = path.read_bytes()
    if pydicom.uid.DeflatedExplicitVRLittleEndian.encode() in data[:1024]:
        meta_bytes = int.from_bytes(data[_META_LENGTH_ENDS - 4 : _META_LENGTH_ENDS], "little")
        packed = BytesIO(data[_META_LENGTH_ENDS + meta_bytes :])
        most_bytes = min(_HARMLESS_BYTES + _MOST_SHRINKAGE * len(data), 2 * MOST_VALUES_IN_MEMORY)
        if len(elements := Inflating(packed, -zlib.MAX_WBITS).read(most_bytes)) == most_bytes:
            raise EcgdvcError(
                f"it unpacks to over {most_bytes:,} bytes, the limit for a DICOM file of its size; "
                "export it uncompressed"
            )
    if elements.count(_ITEM) > _MOST_ITEMS:
        raise EcgdvcError(
            f"it holds over the limit of {_MOST_ITEMS:,} items; export it without its annotations"
        )
    return pydicom.dcmread(BytesIO(data), stop_before_pixels=True, force=True)


def _end_of_same_leads_s(timed: list[tuple[float, list[Channel]]], new: list[Channel]) -> float:
    """0 unless an earlier group has just these leads, which cannot be recorded twice at once."""
    names = {channel.name for channel in new}
    same = [(at_s, own[0]) for at_s, own in timed if {each.name for each in own} == names]
    return max((at_s + lead.n_samples / (lead.fs_hz or 1) for at_s, lead in same), default=0)


def _is_rhythm(group: Any) -> bool:
    duration_s = group.NumberOfWaveformSamples / float(group.SamplingFrequency)
    is_beat = group.get("WaveformOriginality") == "DERIVED" and duration_s < _LONGEST_BEAT_S
    return not (is_beat or _AVERAGED.search(group.get("MultiplexGroupLabel") or ""))


def _offset_s(group: Any) -> float:
    return float(group.get(_OFFSET) or 0) / 1000


def _channels(group: Any, is_little_endian: bool) -> list[Channel]:
    from pydicom.waveforms.numpy_handler import WAVEFORM_DTYPES

    if group.WaveformSampleInterpretation in ("MB", "AB"):
        raise EcgdvcError("its waveform is companded sound, and no ECG; export the ECG itself")
    dtype = np.dtype(
        WAVEFORM_DTYPES[group.WaveformBitsAllocated, group.WaveformSampleInterpretation]
    )
    dtype, width = (
        dtype.newbyteorder("<" if is_little_endian else ">"),
        group.NumberOfWaveformChannels,
    )
    if width > MOST_CHANNELS or float(group.SamplingFrequency) <= 0:
        raise ValueError("no waveform has this shape")
    # `multiplex_array` would ignore the byte order, and refuse a truncated file.
    rows = min(group.NumberOfWaveformSamples, len(group.WaveformData) // dtype.itemsize // width)
    counts = np.frombuffer(group.WaveformData, dtype, rows * width).reshape(rows, width)
    padding = np.frombuffer(group.get("WaveformPaddingValue") or b"", dtype)[:1]
    return [
        _channel(definition, lead, padding, float(group.SamplingFrequency))
        for definition, lead in zip(group.ChannelDefinitionSequence, counts.T, strict=True)
    ]


def _channel(definition: Any, counts: NDArray, padding: NDArray, fs_hz: float) -> Channel:
    gain = float(definition.get("ChannelSensitivity") or 1)
    gain *= float(definition.get("ChannelSensitivityCorrectionFactor") or 1)
    baseline = float(definition.get("ChannelBaseline") or 0)
    units = [code.CodeValue for code in definition.get("ChannelSensitivityUnitsSequence", [])]

    is_missing = _padded(counts, padding, fs_hz)

    def read(start: int, stop: int) -> NDArray[np.float32]:
        rows = slice(start, stop)
        return as_samples(np.where(is_missing[rows], np.nan, counts[rows] * gain + baseline), 0)

    return Channel(_name(definition), str(units[0]) if units else "", fs_hz, len(counts), read)


def _padded(counts: NDArray, padding: NDArray, fs_hz: float) -> NDArray[np.bool_]:
    """Some carts pad with 0, which the signal crosses too. Then only a long run of it is a gap."""
    is_padding = np.isin(counts, padding)
    others = counts[~is_padding]
    if (
        is_padding.any()
        and len(others)
        and int(others.min()) - 1 <= padding[0] <= int(others.max()) + 1
    ):
        runs = np.flatnonzero(np.diff(is_padding, prepend=False, append=False)).reshape(-1, 2)
        is_padding[:] = False
        for start, stop in runs[runs[:, 1] - runs[:, 0] >= _SHORTEST_PADDING_S * fs_hz]:
            is_padding[start:stop] = True
    return is_padding


def _name(definition: Any) -> str:
    source = (definition.get("ChannelSourceSequence") or [{}])[0]
    meaning = str(source.get("CodeMeaning") or definition.get("ChannelLabel") or "")
    if lead := _LEAD.match(meaning):
        return lead[1]
    is_lead_code = str(source.get("CodeValue")).startswith(("5.6.3-9-", "2:"))  # SCP-ECG's, MDC's
    return f"ECG {meaning}" if is_lead_code and not is_named_as_ecg(meaning) else meaning


def _moment(text: object) -> datetime | None:
    from pydicom.valuerep import DT

    try:
        moment = DT(str(text)) if re.match(r"\d{12}", str(text)) else None
    except ValueError:
        return None
    return moment and datetime.combine(moment.date(), moment.timetz())


def _acquired(dataset: Any) -> datetime | None:
    pairs = (
        f"{dataset.get(f'{key}Date')}{dataset.get(f'{key}Time')}" for key in ("Content", "Study")
    )
    return next(filter(None, map(_moment, [dataset.get("AcquisitionDateTime"), *pairs])), None)


def _notes(dataset: Any, acquired: datetime | None) -> Iterator[tuple[float, str]]:
    """Free text that has a time. The rest are the cart's measurements and its reading."""
    for note in dataset.get("WaveformAnnotationSequence", []):
        if not (text := note.get("UnformattedTextValue")):
            continue
        with suppress(LookupError, TypeError, ValueError):
            group = dataset.WaveformSequence[_values(note, "ReferencedWaveformChannels")[0] - 1]
            if "ReferencedDateTime" in note:
                moments = map(_moment, _values(note, "ReferencedDateTime"))
                times_s = [(m - acquired).total_seconds() for m in moments]  # type: ignore[operator]
            elif "ReferencedTimeOffsets" in note:
                offsets_s = map(float, _values(note, "ReferencedTimeOffsets"))
                times_s = [_offset_s(group) + offset_s for offset_s in offsets_s]
            else:
                samples, fs_hz = _values(note, "ReferencedSamplePositions"), group.SamplingFrequency
                times_s = [_offset_s(group) + (sample - 1) / float(fs_hz) for sample in samples]
            # A segment has a start and an end.
            step = 2 if "SEGMENT" in str(note.get("TemporalRangeType")) else 1
            yield from ((at_s, str(text)) for at_s in times_s[::step])


def _values(dataset: Any, keyword: str) -> list[Any]:
    element = dataset[keyword]
    return list(element.value) if element.VM > 1 else [element.value]


READER = Reader(
    "dicom",
    Evidence.MAGIC,
    _is_dicom,
    one_recording(dicom_contents),
    holds_ecg=lambda head: _WAVEFORM_CLASS in head.data,
)
