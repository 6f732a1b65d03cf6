"""Places a typed start or event in time, and refuses one that can be read in two ways."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from ecgdvc.analysis.measures.clock import DAY_S, Clock
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.typed_times import Day, Typed, read_lengths_s, read_moment, spelt

When = str | float | datetime | time | timedelta
_SLACK_S = 60  # a diary's 09:30 belongs to a recording that began at 09:30:40
_FARTHEST_S = 366 * DAY_S
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_EXAMPLE = "write it as 2026-03-04 09:30"


def start_of(given: str | datetime | time, stated: datetime | time | None) -> datetime | time:
    """The start that was `given`. What it leaves out comes from the one that the file `stated`."""
    if isinstance(given, datetime):
        return given
    typed = Typed(given) if isinstance(given, time) else read_moment(given)
    if typed is None or typed.day_number is not None:
        raise EcgdvcError(f"the start {given!r} is not a date or a time of day; {_EXAMPLE}")
    file = Clock(stated)
    at = typed.time if typed.time is not None or not file.is_set else file.at(0).timetz()
    year = file.at(0).year if file.has_date else None
    days = [each for day in typed.days for each in _dates(day, [year] if year else [])]
    if len(days) > 1:
        raise EcgdvcError(
            f"the start {given!r} could be on {spelt(days[0])} or {spelt(days[1])}; "
            f"write {days[0]} or {days[1]}"
        )
    if at is None or (typed.days and not days):
        raise EcgdvcError(
            f"the start {given!r} has no {'time of day' if at is None else 'year'}; {_EXAMPLE}"
        )
    if days or file.has_date:
        return datetime.combine(days[0] if days else file.at(0).date(), at)
    return at


class Placer:
    """Gives each moment of a diary, in the diary's order, its seconds from the start."""

    def __init__(self, clock: Clock, duration_s: float, fs_hz: float | None = None) -> None:
        self._clock, self._duration_s, self.fs_hz = clock, duration_s, fs_hz
        self.warnings: list[str] = []
        self._last_s = -float("inf")
        self._dated_s: float | None = None  # the latest entry whose day is certain

    def time_s(self, when: When, is_elapsed: bool = False) -> float:
        """`is_elapsed` says that text such as 1:05:00 counts from the start."""
        if isinstance(when, timedelta):
            return when.total_seconds()
        if isinstance(when, datetime):
            typed = Typed(when.timetz(), (Day(when.year, when.month, when.day),))
            return self._on_clock(typed, str(when))
        if isinstance(when, time):
            return self._on_clock(Typed(when), str(when))
        if not isinstance(when, str):
            if not abs(when) < _FARTHEST_S:
                raise EcgdvcError(f"{when} is not a number of seconds from the start")
            return float(when)
        moment, lengths_s = read_moment(when), read_lengths_s(when)
        if lengths_s and (is_elapsed or moment is None):
            return self._elapsed(lengths_s, when)
        if moment is None or moment.time is None:
            raise EcgdvcError(f"{when!r} gives no time; {_EXAMPLE}, as 09:30, or as 90 s")
        if lengths_s and not self._clock.is_set:
            raise EcgdvcError(
                f"{when!r} could be a time of day or a time since the start; "
                f"give --start for the first, or write +{when.strip()} for the second"
            )
        return self._on_clock(moment, when)

    def _elapsed(self, lengths_s: tuple[float, ...], text: str) -> float:
        if lengths_s[0] > _FARTHEST_S:
            raise EcgdvcError(f"{text!r} is too long after the start; {_EXAMPLE}")
        inside = self._inside(lengths_s)
        if len(inside) > 1:
            large, small = divmod(round(inside[0]), 60)
            raise EcgdvcError(
                f"{text!r} could be {large} min {small} s or {large} h {small} min after the "
                "start; write one of those"
            )
        if self._clock.has_date and re.fullmatch(r"\d{5}([.,]\d+)?", text.strip()):
            day = _SPREADSHEET_EPOCH + timedelta(int(lengths_s[0]))
            if self._clock.at(0).date() <= day <= self._clock.at(self._duration_s).date():
                raise EcgdvcError(
                    f"{text!r} could be a spreadsheet's number for {spelt(day)}, or seconds after "
                    "the start; format it as a date and time, or add s"
                )
        # A diary's 14.05 or 1405 may be five past two as well as a count of seconds.
        may_be_clock = self._clock.is_set and re.fullmatch(r"\d?\d\.\d\d|\d{4}", text.strip())
        clock_like = read_moment(f"day 1 {text}") if may_be_clock else None
        if clock_like and clock_like.time:
            on_clock = self._inside(self._occurrences_s(clock_like.time))
            if on_clock and not inside:
                return self._on_clock(Typed(clock_like.time), text)
            if on_clock:
                raise EcgdvcError(
                    f"{text!r} could be {clock_like.time:%H:%M} or {lengths_s[0]:g} s after the "
                    "start; write one of those"
                )
        return (inside or lengths_s)[0]

    def _on_clock(self, typed: Typed, text: str) -> float:
        clock = self._clock
        assert typed.time is not None
        if not clock.is_set or (typed.days and not clock.has_date):
            lacking = "date" if clock.is_set else "start time"
            raise EcgdvcError(f"{text!r} cannot be placed without the {lacking}; give --start")
        if typed.days:
            years = range(clock.at(0).year, clock.at(self._duration_s).year + 1)
            days = [each for day in typed.days for each in _dates(day, list(years))]
            readings_s = [self._since_start_s(day, typed.time) for day in days]
        elif typed.day_number is not None:
            day = clock.at(0).date() + timedelta(typed.day_number - 1)
            readings_s = [self._since_start_s(day, typed.time)]
        else:
            readings_s = self._occurrences_s(typed.time)
        inside = self._inside(readings_s)
        has_day = bool(typed.days) or typed.day_number is not None
        if not has_day and self._dated_s is not None:  # a diary gives each day's date once
            inside = [at_s for at_s in inside if at_s >= self._dated_s][:1] or inside
        if len(inside) > 1 or not readings_s:
            raise self._doubt(text, inside)
        at_s = inside[0] if inside else min(readings_s, key=lambda s: abs(s - self._duration_s / 2))
        if has_day or self._dated_s is not None:
            self._dated_s = at_s
        if self._is_repeated(at_s, typed.time):
            self.warnings.append(
                f"{text.strip()!r} came twice that night, as the clocks went back, and was placed "
                "by the order of the lines; an offset such as +01:00 after it settles which"
            )
        self._last_s = at_s
        return max(at_s, 0.0) if inside else at_s

    def _is_repeated(self, at_s: float, at: time) -> bool:
        moment = self._clock.at(at_s)
        both_s = {self._clock.time_s(moment.replace(fold=fold)) for fold in (0, 1)}
        return at.tzinfo is None and len(self._inside(list(both_s))) > 1

    def _doubt(self, text: str, readings_s: list[float]) -> EcgdvcError:
        clock = self._clock
        if not readings_s:
            return EcgdvcError(f"{text!r} is no day of that year; {_EXAMPLE}")
        first, second = (
            spelt(clock.at(at_s)) if clock.has_date else f"day {clock.day_number(at_s)}"
            for at_s in readings_s[:2]
        )
        later = ", or later" if len(readings_s) > 2 else ""
        return EcgdvcError(f"{text!r} could be on {first} or {second}{later}; write which")

    def _occurrences_s(self, at: time) -> list[float]:
        """From the day before the recording to the day after it."""
        days = range(-1, int(self._duration_s // DAY_S) + 3)
        return [self._since_start_s(self._clock.at(0).date() + timedelta(n), at) for n in days]

    def _since_start_s(self, day: date, at: time) -> float:
        """In the hour that comes twice, the first pass unless the entry before lies after it."""
        first_s, second_s = (
            self._clock.time_s(datetime.combine(day, at.replace(fold=fold)))
            for fold in (at.fold, 1)
        )
        is_past = first_s < max(self._last_s, 0) - _SLACK_S
        return second_s if first_s < second_s <= self._duration_s and is_past else first_s

    def _inside(self, readings_s: tuple[float, ...] | list[float]) -> list[float]:
        return sorted(at_s for at_s in readings_s if -_SLACK_S < at_s <= self._duration_s)


def _dates(day: Day, years: list[int]) -> list[date]:
    """`day` in its own year, or else in each of `years` that has it."""
    dates = []
    for year in [day.year] if day.year else years:
        with suppress(ValueError):
            dates.append(date(year, day.month, day.day))
    return dates
