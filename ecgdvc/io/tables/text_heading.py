"""What stands above a table's data: names, units and perhaps the rate. Titles are dropped."""

import re
from dataclasses import dataclass

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.leads import is_named_as_ecg, is_ruled_out, millivolts_per_unit
from ecgdvc.io.channels.timeline import Start, iso_start
from ecgdvc.io.tables.cells import split
from ecgdvc.io.tables.columns import is_time_name, seconds_per_unit
from ecgdvc.io.tables.text_layout import Layout, is_comment, is_heading

_DECIMAL = r"(\d{1,9}(?:[.,]\d{1,20})?(?:e[-+]?\d\d?)?)"
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|\bfs(?:_hz)?\b|abtast\w+|messrate)"
    rf"(?:\W{{1,3}}hz)?[\s\"':=,;)\]]{{1,9}}{_DECIMAL}\s?(k?)",
    re.IGNORECASE,
)
_INTERVAL = re.compile(rf"{_DECIMAL} ?([^\W\d]+)")
_STATED_INTERVAL = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:interval|period)|^(?:interval|dt|time[ _]?step))"
    rf"(?: ?[(\[](\w+)[)\]])?[\s\"':=,;]{{1,9}}{_DECIMAL} ?([^\W\d]*)",
    re.IGNORECASE,
)
# A bare "frequency" of 50 or 60 Hz is that of the mains.
_BARE_RATE = re.compile(
    r"^(?:rate|freq\w*)\W{1,9}(\d{3,5}(?:[.,]\d{1,20})?) ?(k?)hz", re.IGNORECASE
)
_LISTED_NAMES = re.compile(
    r"\b(?:col(?:umn)?|channel|label|signal|lead)s?(?:[ _]?(?:name|title|label)s?)?[\"']? ?[:=]+"
    r"\s*(\[.*?\]|.*)",
    re.IGNORECASE,
)
_NUMBERED_NAME = re.compile(r"(?:col(?:umn)?|ch(?:annel)?) ?\d+ ?[:=]\s*(.+)", re.IGNORECASE)
_START = re.compile(
    r"(?:start|record|acqui)[\w ]{0,20}[:=,;\t][\s\"]*(\d{4}-[-+\d:.TZ ]+)", re.IGNORECASE
)
_SUBJECT_KEY = re.compile(
    r"((patient|subject|participant|user|full|last|first) ?)?(name|id)?|nom(e|bre)?|naam|navn"
    r"|.*birth.*|dob|born",
    re.IGNORECASE,
)
_CALIBRATION_TAGS = {"CAL", "RAW", "UNCAL"}  # Shimmer's row between the names and the units
_OTHER_UNITS = re.compile(r"|-|adu|adc|counts?|raw|samples?|a\.?u\.?|mmhg|%|(hh:)?mm?:ss.*|#")


@dataclass(frozen=True)
class Heading:
    names: list[str]
    units: list[str]
    fs_hz: float | None
    start: Start = None
    notes: tuple[str, ...] = ()  # about the whole recording, such as the symptoms
    format: str = "text table"


def read_heading(lines: list[str], layout: Layout) -> Heading:
    width = len(layout.kinds)
    above = [line[:50_000].lstrip("#%/ ") for line in lines[: layout.first_row]]
    fs_hz = stated_rate_hz(above)
    above = [line for line in above if re.search(r"[^\W_]", line)]
    above = [line for line in above if not {*re.findall(r"\w+", line)} <= _CALIBRATION_TAGS]
    rows = [_cells(line, layout) for line in above[-2:] if stated_rate_hz([line]) is None]
    units = [""] * width
    if len(rows) == 2 and len(rows[0]) == width and _are_units(rows[1], rows[0]):
        units = [cell.strip("()[] ") for cell in rows.pop()] + units
        for column, unit in enumerate(units[:width]):
            interval = _INTERVAL.fullmatch(unit)
            if interval and (unit_s := seconds_per_unit(interval[2])) and _number(interval[1]):
                fs_hz, units[column] = rate_of_interval(interval[1], unit_s), ""
    last = rows[-1] if rows else []
    if _could_name_the_subject(last, lines[: layout.first_row], layout):
        last = []
    is_plain = len(last) == width and is_heading(last) and not re.search("[:=]", "".join(last))
    names = (None if is_plain else _listed_names(above, width)) or _names(last, layout)
    return Heading(names, units[:width], fs_hz, stated_start(above))


def stated_rate_hz(lines: list[str]) -> float | None:
    """The first sampling rate that the lines give in words, as a rate or as an interval."""
    for line in lines:
        if rate := _RATE.search(line) or _BARE_RATE.match(line):
            return _number(rate[1]) * (1000 if rate[2] else 1)
        interval = _STATED_INTERVAL.search(line)
        unit_s = seconds_per_unit(interval[1] or interval[3]) if interval else None
        if interval and unit_s and _number(interval[2]):
            return rate_of_interval(interval[2], unit_s)
    return None


def stated_start(lines: list[str]) -> Start:
    """From a line such as `Start time: 2024-03-01 10:00:00`."""
    return next((iso_start(found[1]) for line in lines if (found := _START.match(line))), None)


def _listed_names(above: list[str], width: int) -> list[str] | None:
    """From `Columns: time, ECG`, or a line each such as `Channel 2: ECG`. Time may go unlisted."""
    lists = [[found[1] for line in above if (found := _NUMBERED_NAME.match(line))]]
    for listed in filter(None, map(_LISTED_NAMES.search, above)):
        text = listed[1].strip("[] \t")
        delimiter = next((mark for mark in "\t;," if mark in text), None)
        lists += [[text]] * (delimiter is None and width == 1) + [split(text, delimiter)]
    for names in lists:
        is_known = any(is_named_as_ecg(name) or is_ruled_out(name) for name in names)
        if is_known and width - len(names) in (0, 1) and max(len(n.split()) for n in names) <= 3:
            return [""] * (width - len(names)) + names
    return None


def _are_units(cells: list[str], names: list[str]) -> bool:
    """Under a row of names, one known unit vouches for others such as `m/(s^2)`."""
    if all(map(is_unit, cells)):
        return True
    is_known = any(millivolts_per_unit(cell) or seconds_per_unit(cell) for cell in cells)
    names_a_lead = any(is_named_as_ecg(cell) and not is_unit(cell) for cell in cells)
    return is_known and not names_a_lead and len(cells) == len(names) and is_heading(names)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def rate_of_interval(text: str, unit_s: float) -> float:
    """0.00278 s means 360 Hz: the roundest rate whose interval would be written so."""
    interval, places = _number(text), len(re.sub(r"^\d*[.,]?", "", text))
    fs_hz = 1 / (interval * unit_s)
    if "e" in text.lower():
        return fs_hz
    rounder = (round(fs_hz, digits) for digits in (-1, 0, 1, 2))
    close = (rate for rate in rounder if rate and abs(rate / fs_hz - 1) < 0.01)
    return next((rate for rate in close if round(1 / rate / unit_s, places) == interval), fs_hz)


def _cells(line: str, layout: Layout) -> list[str]:
    """A heading may be separated otherwise than its data, or lack an empty last cell."""
    width = len(layout.kinds)
    cells = split(line, layout.delimiter)
    if width > 1 and len(cells) != width and (len(cells) == 1 or layout.delimiter is None):
        unbroken = re.sub(r" (?=[(\[#])", "\xa0", line)
        others = [split(line, ","), re.split(r"\s{2,}", line.strip()), split(unbroken, None)]
        cells = next((other for other in others if len(other) == width), cells)
    while len(cells) > width and not cells[-1]:
        cells.pop()
    return cells + [""] * (len(cells) == width - 1 and layout.kinds[-1] == "blank")


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    unit = cell.strip("()[] ")
    if interval := _INTERVAL.fullmatch(unit):
        unit = interval[2]
    known = millivolts_per_unit(unit) or seconds_per_unit(unit)
    return bool(known or cell[:1] in "([" or _OTHER_UNITS.fullmatch(unit.lower()))


def _could_name_the_subject(cells: list[str], lines: list[str], layout: Layout) -> bool:
    """A last title, such as `Name,Ann Lee` or `# Ann Lee`, may have as many cells as the rows."""
    if not cells or any(is_named_as_ecg(cell) or is_ruled_out(cell) for cell in cells):
        return False
    if (
        len(cells) == 2
        and cells[0]
        and _SUBJECT_KEY.fullmatch(cells[0].rstrip(":"))
        and layout.kinds[0] != "text"
    ):
        return True
    is_loose = layout.delimiter is None or any(map(is_comment, lines[-1:]))
    are_words = all(re.fullmatch(r"[^\W\d_]+([-'. ]+[^\W\d_]+)*\.?", cell) for cell in cells)
    return is_loose and are_words and not is_heading(cells) and not any(map(str.islower, cells))


def _is_title(line: str) -> bool:
    """Above a single column, a phrase may well be a person's name, and must not name the lead."""
    words = re.sub(r"[(\[].*", "", line).split()
    return bool(re.search("[:=,;\t]", line)) or len(words) > (3 if is_named_as_ecg(line) else 1)


def _names(cells: list[str], layout: Layout) -> list[str]:
    width = len(layout.kinds)
    if len(cells) == width and not (width == 1 and _is_title(cells[0])):
        return cells
    if len(cells) > 1 and is_heading(cells):
        if len(cells) == width - 1 and not is_time_name(cells[0]):  # R's row names have no heading
            return ["", *cells]
        if width > 1:
            raise EcgdvcError(
                f"the heading names {len(cells)} columns and the rows have {width}; "
                "if decimals are commas, separate the columns with ; or quote the numbers"
            )
    return [""] * width
