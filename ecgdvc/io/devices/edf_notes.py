"""The start of an EDF file, and the time-stamped annotation lists (TALs) of EDF+."""

import re
from collections.abc import Iterable, Iterator

from ecgdvc.io.channels.contents import decode_header
from ecgdvc.io.channels.timeline import Start, start_of

ONSET = re.compile(rb"([-+]\d{1,12}(?:\.\d*)?)[\x14\x15]")
_DURATION = re.compile(rb"\x15(\d{1,12}(?:\.\d*)?)\x14")
_TEXT = re.compile(rb"\x14[^\x00\x14][^\x00]*")
_START_DATE = re.compile(rb"Startdate (?:X\b|\d\d-\w{3}-(\d{4}))")
_FIRST_YEAR = 1985  # of the hundred that two digits stand for


def header_start(fixed: bytes) -> Start:
    """The start to the second, from the first 256 bytes of the file."""
    day, clock = ([int(n) for n in re.findall(rb"\d+", fixed[at : at + 8])] for at in (168, 176))
    if len(day) == 3:
        day[2] = _FIRST_YEAR + (day[2] - _FIRST_YEAR) % 100
    if stated := _START_DATE.match(fixed, 88):
        day = [*day[:2], int(stated[1])] if stated[1] else [0, 0, 0]
    return start_of(reversed(day), clock)


def timed_notes(batches: Iterable[bytes]) -> Iterator[tuple[float, str]]:
    """Each annotation's onset and text."""
    return ((onset_s, text) for onset_s, _, text in lasting_notes(batches))


def lasting_notes(batches: Iterable[bytes]) -> Iterator[tuple[float, float, str]]:
    """With each one's duration. The empty ones that only time a record are passed over."""
    for data in batches:
        for texts in _TEXT.finditer(data):
            if onset := ONSET.match(data, data.rfind(b"\0", 0, texts.start()) + 1):
                duration = _DURATION.match(data, onset.end() - 1)
                for text in filter(None, texts[0].split(b"\x14")):
                    yield (
                        float(onset[1]),
                        float(duration[1]) if duration else 0,
                        decode_header(text),
                    )
