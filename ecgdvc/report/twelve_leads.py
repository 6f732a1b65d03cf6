"""A 12-lead ECG in the usual layout: three rows of four leads, over a rhythm strip."""

from dataclasses import replace
from typing import Any

from ecgdvc.analysis.beats.main_leads import standard_name
from ecgdvc.report.paper import Paper
from ecgdvc.report.traces import MM_PER_S, Lead

_COLUMNS = (("I", "II", "III"), ("aVR", "aVL", "aVF"), ("V1", "V2", "V3"), ("V4", "V5", "V6"))
_LENGTH_S = 10
_ROW_MM = 30


def twelve_leads(paper: Paper, middle_s: float) -> dict[str, Any] | None:
    """The 10 s around `middle_s`, a quarter to each column. None with fewer leads."""
    recording = paper.recording
    places = {standard_name(name): column for column, name in enumerate(recording.leads)}
    if not all(name.upper() in places for names in _COLUMNS for name in names):
        return None
    length_s = min(_LENGTH_S, recording.duration_s)
    start_s = min(max(middle_s - length_s / 2, 0), recording.duration_s - length_s)
    part_s = length_s / len(_COLUMNS)

    def row(names: tuple[str, ...], at_s: float, for_s: float) -> dict[str, Any]:
        # One gain for all, so that their heights compare even where the units are unknown.
        leads = [Lead(places[name.upper()], name, paper.leads[0].mm_per_unit) for name in names]
        return replace(paper, leads=leads).row(at_s, for_s)

    return {
        "row_mm": _ROW_MM,
        "cells": [
            lead | {"x": round(column * part_s * MM_PER_S, 2), "y": (line + 0.5) * _ROW_MM}
            for column, names in enumerate(_COLUMNS)
            for line, lead in enumerate(row(names, start_s + column * part_s, part_s)["leads"])
        ],
        "rhythm": row(("II",), start_s, length_s),
    }
