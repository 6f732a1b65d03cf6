"""A strip's whole trace, laid out so that its page prints on one sheet."""

from textwrap import wrap
from typing import Any

from ecgdvc.report.findings import Finding
from ecgdvc.report.first_page import GAP_MM, LINE_CHARACTERS, LINE_MM
from ecgdvc.report.paper import Paper, traces_mm
from ecgdvc.report.strips import WHOLE_ROW_S, Strip

# In print, on Letter paper, which is shorter than A4.
_ROOM_MM, _INTERVALS_MM, _NOTE_MM = 176, 47, 2 * LINE_MM + GAP_MM


def whole_trace(
    paper: Paper, strip: Strip, summary: dict[str, Any], findings: list[Finding], notes: int
) -> dict[str, Any]:
    """Its rows, at half gain where that saves a sheet, and the height of the labels over each."""
    band_mm = 9 if len(summary["rhythms"]) > 1 else 5.5
    room_mm = _ROOM_MM - _NOTE_MM * notes - _INTERVALS_MM * bool(summary["intervals"])
    room_mm -= sum(map(_height_mm, findings[1:]))
    if summary["verdict"]["urgency"] != "none":  # the verdict has an explanation and advice
        room_mm -= 3 * LINE_MM
    starts_s = strip.row_starts_s(paper.recording.duration_s)
    usual, halved = ([paper.row(at_s, WHOLE_ROW_S, gain=g) for at_s in starts_s] for g in (1, 0.5))
    room_mm -= band_mm * len(starts_s)
    saves_a_sheet = traces_mm(halved) <= room_mm < traces_mm(usual)
    return {"rows": halved if saves_a_sheet else usual, "band_mm": band_mm}


def _height_mm(finding: Finding) -> float:
    text = f"{finding.headline} {finding.detail} {finding.meaning}"
    return GAP_MM + LINE_MM * len(wrap(text, LINE_CHARACTERS))
