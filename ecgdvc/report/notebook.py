"""How a `Classification` shows itself in a notebook."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ecgdvc.analysis.findings.wording import When
from ecgdvc.analysis.result import Classification
from ecgdvc.core.atomic import write_text
from ecgdvc.errors import EcgdvcError
from ecgdvc.report.findings import findings
from ecgdvc.report.overview import overview as overview_table
from ecgdvc.report.paper import Paper
from ecgdvc.report.templating import render

_ROW_S, _LONGEST_S = 10, 300


@dataclass(frozen=True)
class Plot:
    """A picture of ECG paper. A notebook shows it."""

    svg: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture to `path`, which ends in .svg."""
        if Path(path).suffix.lower() != ".svg":
            raise EcgdvcError(f"the picture is SVG, and {path} is not; end the name in .svg")
        write_text(Path(path), self.svg)

    def _repr_svg_(self) -> str:
        return self.svg


def plot(result: Classification, start_s: float, duration_s: float) -> Plot:
    """See `Classification.plot`."""
    recording = result.recording
    if not 0 <= start_s < recording.duration_s:
        raise EcgdvcError(f"start_s is {start_s}; the recording lasts {recording.duration_s:g} s")
    length_s = min(duration_s, recording.duration_s - start_s)
    if not 0 < length_s <= _LONGEST_S:
        raise EcgdvcError(f"duration_s is {duration_s}; draw more than 0 and up to {_LONGEST_S} s")
    paper = Paper.of(recording, result.beats, result.waves)
    rows = [
        paper.row(start_s + lag_s, max(min(_ROW_S, length_s - lag_s), 2 / recording.fs_hz))
        for lag_s in np.arange(0, length_s, _ROW_S).tolist()
    ]
    when = When.of(result.summary)
    return Plot(render("plot.svg", rows=rows, when=when, calibrated=recording.units == "mV"))


def overview(result: Classification) -> str:
    """A few lines of HTML: the gravest findings, and the table of the report's first page."""
    summary = result.summary
    return render(
        "notebook.html",
        name=result.recording.name,
        summary=summary,
        findings=[finding for finding in findings(summary) if finding.gravity],
        overview=overview_table(summary),
    )
