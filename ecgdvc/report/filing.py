"""What a report prints unless it is asked for everything, which keeps a day to eight sheets."""

from typing import Any

from ecgdvc.report.paper import traces_mm
from ecgdvc.report.strips import Strip

Rows = list[dict[str, Any]]

# The first page and the measures take up to five sheets. Page breaks waste some of the other three.
_ROOM_MM, _DIARY_MM = 600, 230
_CAPTION_MM, _LABELS_MM, _LINE_MM, _LINE_CHARACTERS = 11, 11, 4.3, 100


def printed(diary: list[dict[str, Any]], strips: dict[Strip, Rows]) -> dict[str, Any]:
    """The diary's entries and the strips that there is room for, the gravest first."""
    used_mm, events, rows_of = 0.0, [], {}
    for entry in sorted(diary, key=lambda entry: entry["rank"]):
        text = entry["text"] + entry["nearby"]
        lines = 1 + len(text) // _LINE_CHARACTERS + text.count("\n")
        height_mm = _height_mm(entry["rows"]) + _LINE_MM * lines
        if used_mm + height_mm <= _DIARY_MM:
            used_mm += height_mm
            events.append(entry["rank"])
    for strip, rows in strips.items():
        if not strip.is_whole:  # the middle row of three shows it best
            rows = rows[(len(rows) - 1) // 2 :][:1]
        if used_mm + _height_mm(rows) > _ROOM_MM:
            break
        used_mm, rows_of[strip] = used_mm + _height_mm(rows), rows
    return {"printed_events": events, "printed": rows_of}


def _height_mm(rows: Rows) -> int:
    return _CAPTION_MM + _LABELS_MM * len(rows) + traces_mm(rows)
