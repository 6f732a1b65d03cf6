"""The report: one HTML file with no script, which needs nothing outside itself."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.heart_rate import WINDOW_INTERVALS
from ecgdvc.analysis.rhythm.names import DANGEROUS, VF
from ecgdvc.core.recording import Recording
from ecgdvc.report.findings import findings
from ecgdvc.report.overlays import shape_cards
from ecgdvc.report.paper import Paper
from ecgdvc.report.poincare import poincare
from ecgdvc.report.rhythms import RHYTHM_NAMES
from ecgdvc.report.strips import ROW_S, choose_strips
from ecgdvc.report.templating import render
from ecgdvc.report.timeline import timeline
from ecgdvc.report.traces import shown_leads


def render_report(
    recording: Recording,
    beats: LabelledBeats,
    summary: dict[str, Any],
    waves: Mapping[str, NDArray[np.float64]] | None = None,
) -> str:
    """The page for `beats` and their `summarise`. `waves` holds the marks from `delineate`."""
    leads = shown_leads(recording, beats.samples)
    paper = Paper(
        recording, leads, beats.samples, beats.classes, beats.unreadable, waves, beats.spans_of(VF)
    )
    strips = choose_strips(beats, summary)
    return render(
        "report.html",
        recording=recording,
        calibrated=recording.units == "mV",
        summary=summary,
        warnings=list(dict.fromkeys([*recording.warnings, *summary["warnings"]])),
        findings=findings(summary),
        leads_with_a_rhythm=strips[0].anchor in RHYTHM_NAMES,
        is_dangerous=bool(len(beats.spans_of(*DANGEROUS))),
        rhythm_names=RHYTHM_NAMES,
        timeline=timeline(beats, summary, strips),
        poincare=poincare(beats),
        shapes=shape_cards(recording, beats, leads),
        strips={
            strip: [paper.row(at_s, ROW_S) for at_s in strip.row_starts_s(recording.duration_s)]
            for strip in strips
        },
        row_s=ROW_S,
        rate_intervals=WINDOW_INTERVALS,
        has_waves=waves is not None,
    )
