"""Several recordings on one page: a row for each by date, and trends over them."""

import hashlib
import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, Final

import numpy as np

from ecgdvc.analysis.findings.wording import RHYTHM_NAMES
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.analysis.result import Classification
from ecgdvc.io.typed_times import MONTHS
from ecgdvc.report.findings import GRAVITIES
from ecgdvc.report.index_trends import trends
from ecgdvc.report.templating import STATIC, render
from ecgdvc.report.traces import heights_mm, line_path, shown_leads

OPENING: Final = "<!doctype html>\n<!-- ecgdvc overview -->"  # marks a page that may be replaced
_TRACE_S, _TRACE_WIDTH, _TRACE_HEIGHT = 5, 200, 40
_LEAST_SWING_MM = 5  # so that a flat line is not blown up into a rhythm
_SAID_OF_ALL = re.compile("too short to trust|intervals alone")  # strips, and RR columns
_URGENCIES = ("none", "routine", "soon", "emergency")


@dataclass(frozen=True)
class Entry:
    """One recording, with its figures of the batch table, or the reason that it has none."""

    name: str
    figures: dict[str, Any] = field(default_factory=dict)
    href: str = ""
    error: str = ""
    warnings: Sequence[str] = ()
    key: str = ""  # with one, the row has a button that deletes it

    @cached_property
    def start(self) -> datetime | None:
        """On the wearer's clock, if the date is known."""
        clock = Clock.from_stamp(self.figures.get("start"))
        return clock.at(0).replace(tzinfo=None) if clock.has_date else None

    @property
    def is_judged(self) -> bool:
        """Whether its labels mean something."""
        return self.figures.get("verdict") not in (None, "inconclusive")


def render_index(entries: Sequence[Entry]) -> str:
    """A batch's `index.html`, which needs nothing outside itself."""
    script = (STATIC / "sorting.js").read_text("utf-8")
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return render("index.html", script=script, digest=digest, **_values(entries))


def render_recordings(entries: Sequence[Entry]) -> str:
    """The trends and the table alone, for another page."""
    return render("recordings.html", **_values(entries))


def thumbnail(result: Classification) -> str:
    """Path data for a few seconds of one lead: at the gravest finding, or else in the middle."""
    recording = result.recording
    if not result.summary["counts"]:
        return ""
    length = min(round(_TRACE_S * recording.fs_hz), recording.n_samples)
    start = (recording.n_samples - length) // 2
    for finding in result.summary["findings"][:1]:
        if finding["urgency"] != "none" and finding["episodes"]:
            first, last = finding["episodes"][0]
            start = min(max((first + last - length) // 2, 0), recording.n_samples - length)
    lead = shown_leads(recording, result.samples)[:1]
    heights = heights_mm(recording, lead, start, start + length)[0]
    if not np.isfinite(heights).any():
        return ""
    # Each bucket's extreme keeps an R peak at its full height.
    size = max(round(_TRACE_S * recording.fs_hz / _TRACE_WIDTH), 1)
    buckets = heights[: length // size * size].reshape(-1, size)
    kept = np.nan_to_num(np.abs(buckets)).argmax(axis=1) + size * np.arange(len(buckets))
    low, high = np.nanmin(heights), np.nanmax(heights)
    y = 0.5 - (heights[kept] - (low + high) / 2) / max(high - low, _LEAST_SWING_MM)
    x = np.arange(len(kept)) * size * _TRACE_WIDTH / (_TRACE_S * recording.fs_hz)
    return line_path(x, y * _TRACE_HEIGHT)


def _values(entries: Sequence[Entry]) -> dict[str, Any]:
    dated = sorted((e for e in entries if e.start), key=lambda e: e.start or datetime.min)
    rows = [_row(entry) for entry in (*dated[::-1], *(e for e in entries if not e.start))]
    judged = [entry for entry in entries if entry.is_judged]
    return {
        "rows": rows,
        "is_dated": bool(dated),
        "trends": trends([entry.start for entry in judged], [entry.figures for entry in judged]),
        "grave": sum(row["rank"] >= _URGENCIES.index("soon") for row in rows),
        "trace_box": f"0 -1 {_TRACE_WIDTH} {_TRACE_HEIGHT + 2}",
    }


def _row(entry: Entry) -> dict[str, Any]:
    figures, start = entry.figures, entry.start
    urgency = figures.get("urgency") or "none"
    is_noisy = figures.get("verdict") == "inconclusive"
    return {
        "entry": entry,
        "date": f"{start.day} {MONTHS[start.month - 1][:3]} {start:%Y, %H:%M}" if start else "",
        "stamp": f"{start:%Y%m%d%H%M%S}" if start else "",
        "verdict": _verdict(figures) if figures else "Not read",
        "rank": _URGENCIES.index(urgency) if figures else -1,
        "gravity": GRAVITIES[urgency],
        "bpm": None if is_noisy else figures.get("mean_bpm"),
        "warnings": [each for each in entry.warnings if not _SAID_OF_ALL.search(each)],
    }


def _verdict(figures: dict[str, Any]) -> str:
    if figures["verdict"] is None:
        return "RR intervals alone"
    if figures["gravest_finding"]:
        return re.split(r"[.:](?: |$)", figures["gravest_finding"])[0]
    has_extra = figures["verdict"] == "other" and (figures["V"] or figures["S"])
    return RHYTHM_NAMES[figures["dominant_rhythm"]] + (", with extra beats" if has_extra else "")
