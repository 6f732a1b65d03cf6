"""The summary's findings as the pages list them."""

from dataclasses import dataclass
from typing import Any

GRAVITIES = {"emergency": "dangerous", "soon": "notable", "routine": "routine", "none": ""}


@dataclass(frozen=True)
class Finding:
    """One line of the report's findings."""

    headline: str
    detail: str = ""
    label: str = ""  # the class that it is about
    anchor: str = ""  # its key, which also names the strip that shows it
    meaning: str = ""  # for a reader who does not know the term
    gravity: str = ""  # the style of its urgency


def findings(summary: dict[str, Any]) -> list[Finding]:
    """What the report lists at its top."""

    return [
        Finding(
            each["title"],
            each["text"],
            each["label"],
            each["finding"],
            each["meaning"],
            GRAVITIES[each["urgency"]],
        )
        for each in summary["findings"]
    ]
