"""What fits on the report's first sheet: the findings with their strips, and one table."""

from collections.abc import Iterator
from textwrap import wrap
from typing import Any, Final

from ecgdvc.analysis.findings.wording import When, block_extremes, counted, duration, extent, share
from ecgdvc.report.findings import Finding
from ecgdvc.report.paper import Paper
from ecgdvc.report.strips import GAPS, Strip
from ecgdvc.report.wording import episode_size

GLIMPSE_S: Final = 5
MOST_WARNINGS: Final = 2
# In print, on Letter paper, which is shorter than A4.
_ROOM_MM, _GLIMPSE_MM, _LINE_MM, _GAP_MM, _TABLE_ROW_MM = 164, 25.5, 4.3, 1.9, 5.6
_LINE_CHARACTERS, _LINE_BESIDE_GLIMPSE = 108, 29

Row = tuple[str, list[tuple[str, str]]]  # a heading, and the name and value of each figure


def listed_findings(
    findings: list[Finding],
    strips: list[Strip],
    paper: Paper,
    table: list[Row],
    notes: int,
) -> list[dict[str, Any]]:
    """Each finding with its strip's number and a glimpse of it, and how much of it is printed.

    On paper the gravest keep their glimpse as far as there is room, the other grave ones their
    text, and the rest their headline. `notes` counts the warnings that share the sheet.
    """
    room_mm = _ROOM_MM - _TABLE_ROW_MM * len(table) - notes * (2 * _LINE_MM + _GAP_MM)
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
    return _GAP_MM + max(_GLIMPSE_MM, _LINE_MM * lines)


def _least_mm(finding: Finding) -> float:
    """Headlines alone run on from one another."""
    if _is_grave(finding):
        text = f"{finding.headline} {finding.detail} Strip 10"
        return _GAP_MM + _LINE_MM * len(wrap(text, _LINE_CHARACTERS))
    return _LINE_MM * len(f"{finding.headline} Strip 10") / _LINE_CHARACTERS


def overview(summary: dict[str, Any]) -> list[Row]:
    """Rate, AF, pauses, V and S; and block, intervals and the diary where there are some."""
    if summary["heart_rate"]["mean_bpm"] is None:
        return []
    rows = {
        "Rate outside VF" if summary["rhythm_burden_percent"]["vf"] else "Heart rate": _rate(
            summary["heart_rate"]
        ),
        "AF": _af(summary),
        "Heart block": _block(summary["av_block"]),
        "Pauses": _pauses(summary),
        "V beats": _ectopy(summary, "v"),
        "S beats": _ectopy(summary, "s"),
        "Intervals": _intervals(summary["intervals"] or {}),
        "Diary": _diary(summary["diary"]),
    }
    return [(name, cells) for name, row in rows.items() if (cells := list(row))]


def _rate(rate: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "mean", f"{rate['mean_bpm']:.0f} bpm"
    yield "range", f"{rate['lowest_bpm']:.0f}–{rate['highest_bpm']:.0f} bpm"
    for name, time_s, is_reached in (
        ("under 50", rate["under_50_bpm_s"], round(rate["lowest_bpm"]) < 50),
        ("over 100", rate["over_100_bpm_s"], round(rate["highest_bpm"]) > 100),
    ):
        yield name, duration(time_s) if time_s else "briefly" if is_reached else "never"


def _af(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    af = summary["af"]
    if not af["total_s"]:
        yield "", "none found"
        return
    yield "burden", share(af["burden_percent"], 100)
    yield "episodes", f"{af['count']:,}" if af["count"] else "none of 30 s"
    if af["longest"]:
        yield "longest", extent(af["longest"])


def _block(block: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if block["count"]:
        yield "burden", share(block["burden_percent"], 100)
        yield "episodes", f"{block['count']:,}"
        yield from block_extremes(block)


def _pauses(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    pauses = summary["pauses"]
    if not (longest := pauses["longest"]):
        yield "", "none of 2 s or more"
        return
    yield "from 2 s", f"{pauses['from_2_s']:,}"
    yield "from 3 s", f"{pauses['from_3_s']:,}"
    name = "longest, as asystole" if summary["rhythm_burden_percent"]["asystole"] else "longest"
    yield name, f"{duration(longest['duration_s'])} at {When.of(summary)(longest['start_s'])}"


def _ectopy(summary: dict[str, Any], letter: str) -> Iterator[tuple[str, str]]:
    ectopy, runs = summary["ectopy"][letter], summary["runs"][letter]
    if not ectopy["beats"]:
        yield "", "none found"
        return
    yield ectopy["burden"], f"{ectopy['beats']:,} ({share(ectopy['beats'], summary['beats'])})"
    yield "couplets", f"{ectopy['couplets']:,}"
    yield "runs", f"{runs['count']:,}"
    if runs["longest"]:
        yield "longest", episode_size(runs["longest"])


def _intervals(intervals: dict[str, Any]) -> Iterator[tuple[str, str]]:
    names = {"pr_ms": "PR", "qrs_ms": "QRS", "qt_ms": "QT", "qtc_fridericia_ms": "QTc (Fridericia)"}
    for key, name in names.items() if intervals else ():
        yield name, f"{intervals[key]:.0f} ms" if intervals[key] else "not measured"


def _diary(entries: list[dict[str, Any]]) -> Iterator[tuple[str, str]]:
    if entries:
        yield "", counted(len(entries), "event")
        near = sum(bool(entry["nearby"] and entry["nearby"]["findings"]) for entry in entries)
        yield "within a minute of a finding", f"{near:,}"
