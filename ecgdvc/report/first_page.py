"""What fits on the report's first sheet: the findings with their strips, over one table."""

import math
from collections.abc import Iterable
from textwrap import wrap
from typing import Any, Final

from ecgdvc.report.findings import Finding
from ecgdvc.report.overview import Row
from ecgdvc.report.overview import overview as overview  # its home in 0.2.0
from ecgdvc.report.paper import Paper
from ecgdvc.report.strips import GAPS, Strip

GLIMPSE_S: Final = 5
MOST_WARNINGS: Final = 2
# In print, on Letter paper, which is shorter than A4.
_ROOM_MM, _GLIMPSE_MM, LINE_MM, GAP_MM, _TABLE_ROW_MM = 164, 25.5, 4.3, 1.9, 5.6
LINE_CHARACTERS, _LINE_BESIDE_GLIMPSE, _LINE_BESIDE_CAPTION = 108, 29, 90


def listed_findings(
    findings: list[Finding],
    strips: list[Strip],
    paper: Paper,
    table: list[Row],
    notes: int,
) -> list[dict[str, Any]]:
    """Each finding with its strip's number and a glimpse of it, and how much of it is printed.

    On paper the gravest keep their glimpse as far as there is room, the other grave ones their
    text, and the rest their headline. `notes` counts what else shares the sheet, in twos of lines.
    """
    room_mm = _ROOM_MM - _TABLE_ROW_MM * len(table) - notes * (2 * LINE_MM + GAP_MM)
    room_mm -= sum(map(_least_mm, findings))
    numbers = {
        key: number for number, strip in enumerate(strips, 1) for key in (strip.anchor, *strip.also)
    }
    rows: list[dict[str, Any]] = []
    for finding in findings:
        number = numbers.get(finding.anchor)
        strip = strips[number - 1] if number else None
        shown = {"anchor": strip and strip.anchor, "glimpse": strip and _glimpse(strip, paper)}
        room_mm -= _whole_mm(finding) - _least_mm(finding)
        printed = (
            "whole" if room_mm >= 0 or not rows else "text" if _is_grave(finding) else "headline"
        )
        rows.append({"finding": finding, "number": number, "printed": printed, **shown})
    return rows


def as_notes(texts: Iterable[str]) -> int:
    """The `notes` that some paragraphs come to."""
    lines = (line for text in texts for line in text.splitlines())
    return math.ceil(sum(len(wrap(line, _LINE_BESIDE_CAPTION)) or 1 for line in lines) / 2)


def _glimpse(strip: Strip, paper: Paper) -> dict[str, Any]:
    """A gap shows nothing without the beat at each end, so the paper slows down to hold it."""
    squeezes = (1, 2, 4) if strip.anchor in GAPS else ()
    squeeze = next((each for each in squeezes if strip.holds_in(each * GLIMPSE_S)), 1)
    start_s = strip.glimpse_s(squeeze * GLIMPSE_S, paper.recording.duration_s)
    return paper.row(start_s, squeeze * GLIMPSE_S, slim=True, squeeze=squeeze)


def _is_grave(finding: Finding) -> bool:
    return finding.gravity in ("dangerous", "notable")


def _whole_mm(finding: Finding) -> float:
    parts = (finding.headline, f"{finding.detail} {finding.meaning} Strip 10")
    lines = sum(len(wrap(part, _LINE_BESIDE_GLIMPSE)) for part in parts)
    return GAP_MM + max(_GLIMPSE_MM, LINE_MM * lines)


def _least_mm(finding: Finding) -> float:
    """Headlines alone run on from one another."""
    if _is_grave(finding):
        text = f"{finding.headline} {finding.detail} Strip 10"
        return GAP_MM + LINE_MM * len(wrap(text, LINE_CHARACTERS))
    return LINE_MM * len(f"{finding.headline} Strip 10") / LINE_CHARACTERS
