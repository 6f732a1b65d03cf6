"""A start time, a time zone and a diary that the user supplies."""

import os
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, time, tzinfo
from pathlib import Path

from ecgdvc.analysis.diary.events_file import read_events
from ecgdvc.analysis.diary.moments import Placer, When, start_of
from ecgdvc.analysis.diary.zones import in_zone, zone_of, zone_warnings
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.core.recording import Event, Recording
from ecgdvc.io.read import naming

Start = str | datetime | time
Events = str | os.PathLike[str] | Iterable[tuple[When, str]]


def with_diary(
    recording: Recording,
    start: Start | None,
    events: Events | None,
    timezone: str | tzinfo | None = None,
) -> Recording:
    """`recording` with `start` in place of its file's, and with `events` beside its file's."""
    zone = None if timezone is None else zone_of(timezone)
    began = in_zone(recording.start, zone)
    began = began if start is None else in_zone(start_of(start, began), zone)
    doubts = () if zone else zone_warnings(began, recording.duration_s)
    warnings = tuple(each for each in recording.warnings if "--timezone" not in each)
    recording = replace(recording, start=began, warnings=(*warnings, *doubts))
    if events is None:
        return recording
    placer = Placer(Clock(recording.start), recording.duration_s, recording.fs_hz)
    if isinstance(events, str | os.PathLike):
        with naming(Path(events)):
            given = read_events(Path(events), placer)
    else:
        given = [Event(placer.time_s(when), str(text)) for when, text in events]
    warnings = (*recording.warnings, *placer.warnings, *["the diary holds no events"] * (not given))
    if outside := sum(not 0 <= event.time_s <= recording.duration_s for event in given):
        warnings += (
            f"{outside} of the diary's {len(given)} events lie outside the recording; "
            "check their times and the start",
        )
    return replace(recording, events=(*recording.events, *given), warnings=warnings)
