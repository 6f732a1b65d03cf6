"""The wearer's time zone: the one that is given, and when one is missed."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.errors import EcgdvcError

_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)
# Between them, these change their clocks on the nights when most of the world does.
_WITH_SUMMER_TIME = ("America/New_York", "Europe/Berlin", "Australia/Sydney")
_ASK = "give the wearer's zone, as in --timezone America/New_York"


def zone_of(given: str | tzinfo) -> tzinfo:
    """From a name such as `Europe/Berlin`, in any case, or an offset such as `+05:30`."""
    if isinstance(given, tzinfo):
        return ZoneInfo("UTC") if given is UTC else given  # a plain `UTC` stands for unknown
    if offset := _OFFSET.fullmatch(given.strip()):
        length = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(length if offset[1] == "+" else -length) if length else ZoneInfo("UTC")
    try:
        return ZoneInfo(given)
    except (KeyError, ValueError, OSError):
        wanted = "/" + given.strip().replace(" ", "_").casefold()
        named = [name for name in available_timezones() if f"/{name}".casefold().endswith(wanted)]
    if named and len({datetime.now(ZoneInfo(name)).utcoffset() for name in named}) == 1:
        return ZoneInfo(min(named))
    raise EcgdvcError(f"unknown time zone {given!r}; {_ASK}, or an offset such as +05:30")


def in_zone(start: datetime | time | None, zone: tzinfo | None) -> datetime | time | None:
    """A moment that names no zone is on the wearer's clock already."""
    if zone is None or not isinstance(start, datetime):
        return start
    return start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)


def zone_warnings(start: datetime | time | None, duration_s: float) -> Iterator[str]:
    """Where times of day may be wrong for want of a zone."""
    if not isinstance(start, datetime) or isinstance(start.tzinfo, ZoneInfo):
        return
    if start.tzinfo is UTC:
        yield f"the start is in UTC, and so are times of day, night and any diary; {_ASK}"
        return
    clocks = (Clock(start.replace(tzinfo=ZoneInfo(name))) for name in _WITH_SUMMER_TIME)
    if any(clock.shift_s(duration_s) for clock in clocks):
        yield f"many places change their clocks during this recording; if its place did, {_ASK}"
