"""What the page asks where the command would ask for an option."""

from typing import Any

from ecgdvc.analysis.diary.zones import zone_of
from ecgdvc.app.drop import Drop, Row
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.limits import check_rate


def open_questions(rows: list[tuple[Drop, Row]]) -> list[Row]:
    """One for each file that asks, and one time zone for a whole drop."""
    asking: dict[tuple[str, str, str], Row] = {}
    for drop, row in rows:
        if row.question and row.file not in drop.waiting:
            file = "" if row.question == "timezone" else row.file
            asking.setdefault((drop.folder.name, row.question, file), row)
    return list(asking.values())


def checked_answer(row: Row, values: list[str]) -> Any:
    """The value of the option, from what its form sent."""
    if not (values and all(isinstance(value, str) for value in values)):
        raise EcgdvcError("give an answer first")
    if row.question == "lead":
        return values
    if row.question == "timezone":
        zone_of(values[0].strip())
        return values[0].strip()
    try:
        fs_hz = float(values[0].replace(",", "."))
    except ValueError:
        raise EcgdvcError(f"{values[0]!r} is no sampling rate; give a number such as 250") from None
    check_rate(fs_hz)
    return fs_hz
