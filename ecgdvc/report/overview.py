"""The table of figures on the report's first sheet, and in a notebook."""

from collections.abc import Iterator
from typing import Any

from ecgdvc.analysis.findings.wording import When, block_extremes, counted, duration, extent, share
from ecgdvc.report.wording import episode_size

Row = tuple[str, list[tuple[str, str]]]  # a heading, and the name and value of each figure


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
