"""The channels, start and markers of an MNE `Raw`, from whichever format it was read."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import partial
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Channel, Contents
from ecgdvc.io.channels.leads import is_named_as_ecg
from ecgdvc.io.channels.limits import MOST_CHANNELS, check_duration
from ecgdvc.io.channels.timeline import Start, events_of, later, plausible, segments_of
from ecgdvc.io.reader import decoding

_UNITS = {107: "V", 112: "T", 201: "T/m"}  # by FIF's code
_JOIN = re.compile(r"New Segment|(EDGE )?boundary$")
_BOOKKEEPING = re.compile(r"New Segment|(BAD |EDGE )?boundary$|BAD_ACQ_SKIP")
_STEP_VALUES = 1 << 20


def raw_contents(raw: Any, format_name: str, is_utc: bool = False) -> Contents:
    """Samples stay where `raw` keeps them. MNE calls every date UTC; `is_utc` says that it is."""
    lock, fs_hz, length = Lock(), float(raw.info["sfreq"]), int(raw.n_times)
    if len(raw.ch_names) > MOST_CHANNELS:
        raise EcgdvcError(f"it has over {MOST_CHANNELS} channels; export the ECG alone")
    check_duration(length / max(fs_hz, 1))

    def read(index: int, start: int, stop: int) -> NDArray[np.float32]:
        with lock, decoding(format_name):
            samples = raw.get_data([index], start, stop, verbose="error")[0].astype(np.float32)
        return np.where(np.isinf(samples), np.nan, samples)

    channels, notes = [], list(_annotations(raw))
    for index, (about, kind) in enumerate(
        zip(raw.info["chs"], raw.get_channel_types(), strict=True)
    ):
        name = str(about["ch_name"])
        name = f"ECG {name}" if kind == "ecg" and not is_named_as_ecg(name) else name
        units = _UNITS.get(int(about["unit"]), "")
        channels.append(Channel(name, units, fs_hz, length, partial(read, index)))
    triggers = [
        c for c, kind in zip(channels, raw.get_channel_types(), strict=True) if kind == "stim"
    ]
    # Neuromag's last trigger channel is the sum of the others.
    summed = [channel for channel in triggers if channel.name in ("STI101", "STI 014")]
    notes += [note for channel in (summed or triggers)[:1] for note in _steps(channel, fs_hz)]

    joins_s = [at_s for at_s, _, text in notes if _JOIN.match(text) and at_s > 0]
    warnings = [
        f"the recording was resumed {len(joins_s)} time(s), and the breaks are left out; "
        f"distrust the beats at each join, the first at {at_s:.3f} s"
        for at_s in joins_s[:1]
    ]
    notes = [note for note in notes if not _BOOKKEEPING.match(note[2])]
    known = (raw.info.get("subject_info") or {}).values()
    subject = [str(value) for value in known if isinstance(value, str | date)]
    return Contents(
        format_name,
        channels,
        warnings=tuple(warnings),
        start=_start(raw, is_utc),
        events=events_of(((at_s, text) for at_s, _, text in notes), np.inf, subject),
        segments=segments_of(notes, subject),
    )


def _annotations(raw: Any) -> Iterator[tuple[float, float, str]]:
    marks = raw.annotations
    for onset_s, length_s, text in zip(marks.onset, marks.duration, marks.description, strict=True):
        yield onset_s - raw.first_time, length_s, str(text).removeprefix("Comment/")


def _steps(trigger: Channel, fs_hz: float) -> Iterator[tuple[float, float, str]]:
    """Each time that a trigger channel takes a new value other than 0."""
    for start in range(0, trigger.n_samples - 1, _STEP_VALUES):
        values = np.nan_to_num(
            trigger.read(start, min(start + _STEP_VALUES + 1, trigger.n_samples))
        )
        steps = np.flatnonzero((values[1:] != values[:-1]) & (values[1:] > 0)) + 1
        if len(steps) > len(values) / 20:  # it carries a signal, and no codes
            return
        for step in steps.tolist():
            yield (start + step) / fs_hz, 0.0, f"trigger {values[step]:.0f}"


def _start(raw: Any, is_utc: bool) -> Start:
    if (measured := raw.info["meas_date"]) is None:
        return None
    start = plausible(measured.astimezone(UTC).replace(tzinfo=UTC if is_utc else None))
    offset = raw.info.get("utc_offset") or ""
    if is_utc and isinstance(start, datetime) and re.fullmatch(r"[-+][01]\d:?[0-5]\d", offset):
        start = start.astimezone(datetime.strptime(offset, "%z").tzinfo)
    return later(start, raw.first_time)
