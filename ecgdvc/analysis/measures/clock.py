"""Seconds from a recording's start as the time on the wearer's clock."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

HOUR_S: Final = 3600
DAY_S: Final = 24 * HOUR_S
NIGHT_HOURS: Final = (22, 6)
_ANY_DATE = date(2000, 1, 1)


@dataclass(frozen=True)
class Clock:
    """It follows a change of summer time only if the zone of `start` is a named one."""

    start: datetime | time | None = None

    @classmethod
    def from_stamp(cls, stamp: str | None, zone_name: str | None = None) -> "Clock":
        """The clock whose `stamp(0)` and `zone_name` these are."""
        if stamp is None or "T" not in stamp:
            return cls(None if stamp is None else time.fromisoformat(stamp))
        start = datetime.fromisoformat(stamp)
        return cls(start.astimezone(ZoneInfo(zone_name)) if zone_name else start)

    @property
    def zone_name(self) -> str | None:
        """Such as "Europe/Berlin". None for a bare offset too."""
        return getattr(getattr(self.start, "tzinfo", None), "key", None)

    @property
    def is_set(self) -> bool:
        """Whether the time of day is known."""
        return self.start is not None

    @property
    def has_date(self) -> bool:
        """Whether the date is known too."""
        return isinstance(self.start, datetime)

    @property
    def since_midnight_s(self) -> float:
        """At the start. A clock that is not set starts at midnight."""
        start = self.at(0)
        return HOUR_S * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6

    def at(self, time_s: float) -> datetime:
        """The moment `time_s` after the start. Its date means nothing unless `has_date`."""
        start = self.start
        if not isinstance(start, datetime):
            start = datetime.combine(_ANY_DATE, start or time())
        if start.tzinfo is None:
            return start + timedelta(seconds=time_s)
        return (start.astimezone(UTC) + timedelta(seconds=time_s)).astimezone(start.tzinfo)

    def time_s(self, moment: datetime) -> float:
        """The inverse of `at`. Where either names no zone, both are on the wearer's clock."""
        start = self.at(0)
        if start.tzinfo is None:
            return (moment.replace(tzinfo=None) - start).total_seconds()
        moment = moment if moment.tzinfo else moment.replace(tzinfo=start.tzinfo)
        return (moment.astimezone(UTC) - start.astimezone(UTC)).total_seconds()

    def shift_s(self, time_s: float) -> float:
        """By how much the clock has been put forward since the start."""
        before, after = (self.at(at_s).utcoffset() or timedelta() for at_s in (0, time_s))
        return (after - before).total_seconds()

    def change_s(self, duration_s: float) -> int | None:
        """When the clock is put forward or back, if it is."""
        if not self.shift_s(duration_s):
            return None
        return bisect_left(range(int(duration_s) + 1), True, key=lambda s: bool(self.shift_s(s)))

    def stamp(self, time_s: float) -> str | None:
        """That moment in ISO 8601, with as much as is known."""
        if not self.is_set:
            return None
        moment = self.at(time_s)
        precision = "milliseconds" if moment.microsecond else "seconds"
        return (moment if self.has_date else moment.timetz()).isoformat(timespec=precision)

    def day_number(self, time_s: float) -> int:
        """1 until the first midnight, then 2, and so on."""
        return (self.at(time_s).date() - self.at(0).date()).days + 1

    def hour_s(self, day_number: int, hour: int = 0) -> float:
        """When that day's clock strikes `hour`, in seconds from the start."""
        day = self.at(0).date() + timedelta(day_number - 1)
        return self.time_s(datetime.combine(day, time(hour)))

    def day_edges_s(self, duration_s: float) -> NDArray[np.float64]:
        """The start, each midnight, and the end."""
        midnights_s = map(self.hour_s, range(2, self.day_number(duration_s) + 1))
        return np.array(
            [0, *(at_s for at_s in midnights_s if at_s < duration_s), duration_s], float
        )

    def nights_s(self, duration_s: float) -> NDArray[np.float64]:
        """Rows of start and end. There are none on a clock that is not set."""
        (dusk, dawn), days = NIGHT_HOURS, range(self.day_number(duration_s) + 1)
        nights = [(self.hour_s(day, dusk), self.hour_s(day + 1, dawn)) for day in days]
        nights_s = np.array(nights).clip(0, duration_s)
        return nights_s[(nights_s[:, 1] > nights_s[:, 0]) & self.is_set]
