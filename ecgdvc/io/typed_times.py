"""Dates, times of day and lengths of time as people type them.

Date libraries pick one reading of 03/04/2026 and fill in what is missing. This keeps every
reading, so that the caller can rule some out or name them all.
"""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import NamedTuple

from ecgdvc.io.channels.timeline import Start, plausible

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
# In German, French, Spanish, Italian, Portuguese and Dutch, with no accents.
_FOREIGN_MONTHS = (
    "januari janvier enero gennaio janeiro",
    "februari fevrier febrero febbraio fevereiro",
    "marzo mars marco maart mrt",
    "aprile avril abril",
    "maio mayo maggio mei",
    "junio juin giugno junho",
    "julio juillet luglio julho",
    "augustus aout agosto",
    "septembre septiembre settembre setembro",
    "oktober octobre octubre ottobre outubro",
    "novembre noviembre novembro",
    "dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b\.?,? ?")
_ZONE = r"(?: ?(?P<utc>z|utc|gmt)?(?: ?(?P<sign>[+-])(?P<zh>[01]\d):?(?P<zm>[0-5]\d)?)?)"
_HALF = r"(?: ?(?P<half>[ap])\.?(?:m\.?)?)"
_SECONDS = r"(?P<s>\d\d)(?:[.,](?P<f>\d+))?"
_TIMES = (
    rf"(?P<h>\d\d?)[:h](?P<m>\d\d)(?::{_SECONDS})?(?:{_HALF}| ?(?:hrs?|h|uhr))?{_ZONE}",
    rf"(?P<h>\d\d?)(?:\.?(?P<m>\d\d)(?:\.{_SECONDS})?)?{_HALF}",
    r"(?P<word>noon|midday|midnight)",
)
# Beside a date these are times too. By themselves they could be seconds.
_DATED_TIME = rf"(?P<h>\d\d?)\.?(?P<m>\d\d)(?:\.?{_SECONDS})?{_ZONE}"
_NUMBERED_DAY = re.compile(r"day ?(\d\d?)")
_UNITS_S = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_AMOUNT = r"(\d{1,7}(?:[.,]\d+)?) ?(days?|d|hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s) ?"
_LONGEST_TEXT = 80


class Day(NamedTuple):
    """A date whose year may have been left out."""

    year: int | None
    month: int
    day: int


@dataclass(frozen=True)
class Typed:
    """What a text says of a moment."""

    time: time | None
    days: tuple[Day, ...] = ()  # every reading of its date
    day_number: int | None = None  # as in "day 2 14:05"

    def as_start(self) -> Start:
        """The date and time, or the time alone where the date is not certain."""
        if self.time is None or len(self.days) != 1 or self.days[0].year is None:
            return self.time
        year, month, day = self.days[0]
        return plausible(datetime.combine(date(year or 0, month, day), self.time))


def read_moment(text: str) -> Typed | None:
    """A time of day, a date, or both in either order. None if it is none of these."""
    text = _WEEKDAY.sub("", _tidied(text))
    if len(text) > _LONGEST_TEXT:
        return None
    if (alone := _time(text, _TIMES)) is not None:
        return Typed(alone)
    if days := _days(text):
        return Typed(None, days)
    breaks = list(re.finditer(r",? (?:at |on |- |@ )?|(?<=\d)[t_,](?=\d)", text))
    parts = [(text[: gap.start()], text[gap.end() :]) for gap in breaks]
    for dated, timed in [*reversed(parts), *(pair[::-1] for pair in parts)]:
        at = _time(timed, (*_TIMES, _DATED_TIME))
        if at is not None and (numbered := _NUMBERED_DAY.fullmatch(dated)):
            return Typed(at, day_number=int(numbered[1]))
        if at is not None and (days := _days(_WEEKDAY.sub("", dated))):
            return Typed(at, days)
    return None


def read_lengths_s(text: str) -> tuple[float, ...]:
    """Every reading of a length of time, such as 90, 1 h 5 min, 1:05:00 or 12:30."""
    text = _tidied(text).removeprefix("+").strip()
    if len(text) > _LONGEST_TEXT:
        return ()
    if re.fullmatch(r"\d{1,9}([.,]\d+)?(e[-+]?\d\d?)?", text):
        return (_number(text),)
    if re.fullmatch(f"({_AMOUNT})+", text):
        return (sum(_number(n) * _UNITS_S[unit[0]] for n, unit in re.findall(_AMOUNT, text)),)
    if parts := re.fullmatch(r"(?:(\d{1,4}):)?(\d{1,5}):([0-5]\d(?:[.,]\d+)?)", text):
        length_s = 3600 * int(parts[1] or 0) + 60 * int(parts[2]) + _number(parts[3])
        could_be_hours = parts[1] is None and parts[3].isdecimal() and length_s
        return (length_s, 60 * length_s) if could_be_hours else (length_s,)
    return ()


def spelt(day: date) -> str:
    """Such as "4 March 2026", in any locale."""
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def _tidied(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).lower()
    return " ".join(re.sub("[\u0300-\u036f]", "", letters).split())


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _time(text: str, patterns: tuple[str, ...]) -> time | None:
    found = next(filter(None, (re.fullmatch(pattern, text) for pattern in patterns)), None)
    if found is None:
        return None
    parts = {name: value for name, value in found.groupdict().items() if value}
    if "word" in parts:
        return time(0 if parts["word"] == "midnight" else 12)
    hour, minute, second = (int(parts.get(name, 0)) for name in "hms")
    if "half" in parts:
        if not 1 <= hour <= 12 and (hour > 12) != (parts["half"] == "p"):
            return None
        hour = hour if hour > 23 else hour % 12 + 12 * (parts["half"] == "p")
    zone = UTC if "utc" in parts else None
    if "sign" in parts:
        offset = timedelta(hours=int(parts["zh"]), minutes=int(parts.get("zm", 0)))
        zone = timezone(offset if parts["sign"] == "+" else -offset)
    with suppress(ValueError):
        return time(hour, minute, second, int(parts.get("f", "").ljust(6, "0")[:6]), zone)
    return None


def _days(text: str) -> tuple[Day, ...]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b| of\b", "", text)
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    if not re.fullmatch(r"[a-z0-9][a-z0-9 ,./-]*", text):
        return ()
    fields = re.findall(r"[a-z]+|\d+", text)
    numbers = [field for field in fields if field.isdecimal()]
    readings: list[tuple[str | None, str, str]] = []
    if len(fields) not in (2, 3) or len(numbers) < len(fields) - 1:
        return ()
    if len(numbers) < len(fields):
        word = next(field for field in fields if not field.isdecimal())
        months = [
            str(number)
            for number, names in enumerate(zip(MONTHS, _FOREIGN_MONTHS, strict=True), 1)
            if any(name.startswith(word) for name in " ".join(names).lower().split())
        ]
        day, *year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        readings = [(next(iter(year), None), month, day) for month in months if len(word) >= 3]
    elif len(numbers[0]) == 4 and len(numbers) == 3:
        readings = [(numbers[0], numbers[1], numbers[2])]
    elif len(numbers) == 3 or "/" in text or text.endswith("."):
        first, second, *year = numbers
        stated = next(iter(year), None)
        readings = [(stated, second, first), (stated, first, second)]
    return tuple(dict.fromkeys(filter(None, (_day(*reading) for reading in readings))))


def _day(year: str | None, month: str, day: str) -> Day | None:
    if len(month) > 2 or len(day) > 2 or (year and len(year) not in (2, 4)):
        return None
    full = None if year is None else int(year)
    if full is not None and len(year or "") == 2:
        full += 2000 if full < 70 else 1900
    with suppress(ValueError):
        date(full or 2000, int(month), int(day))
        return Day(full, int(month), int(day)) if full is None or 1900 <= full < 2200 else None
    return None
