"""The report: one HTML file with no script, which needs nothing outside itself."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.findings.wording import When
from ecgdvc.analysis.measures.heart_rate import WINDOW_INTERVALS
from ecgdvc.analysis.summary import summarise
from ecgdvc.analysis.unlabelled import NEEDS_AN_ECG
from ecgdvc.core.recording import Recording
from ecgdvc.report import first_page
from ecgdvc.report.averaged_beat import averaged_beat, interval_trends
from ecgdvc.report.days import day_trends
from ecgdvc.report.diary import diary_entries
from ecgdvc.report.filing import printed
from ecgdvc.report.findings import Finding, findings
from ecgdvc.report.overlays import shape_cards
from ecgdvc.report.overview import overview
from ecgdvc.report.paper import Paper
from ecgdvc.report.poincare import poincare
from ecgdvc.report.short_page import whole_trace
from ecgdvc.report.strips import ROW_S, WHOLE_UP_TO_S, Strip, choose_strips
from ecgdvc.report.templating import render
from ecgdvc.report.timeline import rate_over_time, timeline
from ecgdvc.report.twelve_leads import twelve_leads


def render_report(
    recording: Recording,
    beats: LabelledBeats,
    summary: dict[str, Any],
    waves: Mapping[str, NDArray[np.float64]] | None = None,
    review_note: str = "",
) -> str:
    """The page for `beats` and their `summarise`. A strip gets a short one.

    `waves` holds the marks from `delineate`. `review_note` says what a person has changed.
    """
    if summary["counts"] is None:
        return _intervals_alone(recording, beats, summary)
    if not {"recording", "findings"} <= summary.keys():  # it lacks parts of the page
        summary = summarise(beats, recording, waves is not None) | {"warnings": summary["warnings"]}
    paper, strips = Paper.of(recording, beats, waves), choose_strips(beats, summary)
    found, intervals = findings(summary), summary["intervals"]
    is_short = summary["duration_s"] <= WHOLE_UP_TO_S
    if is_short and summary["verdict"]["category"] == "inconclusive":  # its labels mean nothing
        paper = replace(paper, samples=paper.samples[:0], rhythms=paper.rhythms[:0])
        paper, intervals = replace(paper, waves=None, p_waves=None), None
    review = summary.get("review", {})
    rejected = [each["title"] for each in summary.get("rejected_findings", ())]
    usual_s = next((strip.start_s for strip in strips if "sinus" in (strip.anchor, *strip.also)), 0)
    values: dict[str, Any] = {
        "recording": recording,
        "calibrated": recording.units == "mV",
        "summary": summary,
        "when": When.of(summary),
        "warnings": list(dict.fromkeys([*recording.warnings, *summary["warnings"]])),
        "review_note": review_note,
        "findings": found,
        "is_short": is_short,
        "review": review,
        "rejected": rejected,
        "twelve": twelve_leads(paper, usual_s),
        "diary": diary_entries(summary, paper),
        "averaged": intervals and averaged_beat(paper, intervals["typical"]),
        "rate_intervals": WINDOW_INTERVALS,
        "has_blocked_p_waves": beats.p_waves is not None and summary["av_block"]["count"] > 0,
        "has_waves": waves is not None,
    }
    notes = first_page.as_notes([review.get("comment") or "", " ".join(rejected)])
    if is_short:
        # Every strip draws the warning about S labels, so its notice puts that in plain words.
        values["brief"] = [each for each in values["warnings"] if "too short to trust" in each]
        notes = max(notes, bool(review_note)) + len(values["warnings"]) - len(values["brief"])
        values |= whole_trace(paper, strips[0], summary, found, notes)
        return render("short_report.html", **values)
    notes += min(len(values["warnings"]), first_page.MOST_WARNINGS) + bool(review_note)
    rows = {
        strip: [paper.row(at_s, ROW_S) for at_s in strip.row_starts_s(recording.duration_s)]
        for strip in strips
    }
    values |= _holter(beats, summary, paper, strips, found, notes)
    return render("report.html", **values, strips=rows, **printed(values["diary"], rows))


def _intervals_alone(recording: Recording, beats: LabelledBeats, summary: dict[str, Any]) -> str:
    when = When.of(summary)
    return render(
        "intervals_report.html",
        recording=recording,
        summary=summary,
        when=when,
        warnings=[each for each in summary["warnings"] if each != NEEDS_AN_ECG],
        is_short=False,
        rate_intervals=WINDOW_INTERVALS,
        timeline=rate_over_time(beats, when),
        poincare=poincare(beats),
    )


def _holter(
    beats: LabelledBeats,
    summary: dict[str, Any],
    paper: Paper,
    strips: list[Strip],
    found: list[Finding],
    notes: int,
) -> dict[str, Any]:
    table, intervals = overview(summary), summary["intervals"]
    return {
        "overview": table,
        "listed": first_page.listed_findings(found, strips, paper, table, notes),
        "most_warnings": first_page.MOST_WARNINGS,
        "timeline": timeline(beats, summary, strips),
        "day_trends": day_trends(beats, summary),
        "poincare": poincare(beats),
        "shapes": shape_cards(paper.recording, beats, paper.leads),
        "interval_trends": intervals and interval_trends(intervals["trend"], summary["duration_s"]),
    }
