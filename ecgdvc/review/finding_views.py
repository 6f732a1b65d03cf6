"""What the review page shows of the findings, as JSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ecgdvc.analysis.rhythm.names import RHYTHMS
from ecgdvc.report.overlays import view_box
from ecgdvc.report.traces import MM_PER_S, STEPS_PER_MM, heights_mm, trace_path
from ecgdvc.review.findings import Finding, finding_named, findings
from ecgdvc.review.session import Session
from ecgdvc.review.spans import index_at, joined

_PAGE_EPISODES = 20
_EPISODE_CARD_S, _BEAT_CARD_S = (1.5, 3.5), (1.25, 1.25)  # before and after its start
_POINTS_PER_S = 80


def listed(session: Session) -> dict[str, Any]:
    """Gravest first."""
    return {
        "findings": [
            {
                "id": finding.key,
                **{key: finding.stated[key] for key in ("title", "text", "urgency")},
                "label": finding.label,
                "rhythm": None if finding.rhythm is None else RHYTHMS[finding.rhythm],
                "is_pause": finding.is_pause,
                "is_due": finding.is_due,
                "count": len(finding.extents),
                "unchecked": int((~finding.is_checked).sum()),
            }
            for finding in findings(session)
        ]
    }


def episodes(session: Session, key: str, place: Mapping[str, Any]) -> dict[str, Any]:
    """The page of a finding's episodes that holds the one at `place`."""
    finding = finding_named(session, key)
    count = len(finding.extents)
    position = min(max(_position(finding, place), 0), count - 1)
    first = position // _PAGE_EPISODES * _PAGE_EPISODES
    rows = range(first, min(first + _PAGE_EPISODES, count))
    page = {"first": first, "page": _PAGE_EPISODES, "count": count, "position": position}
    return page | {"episodes": [_episode(session, finding, row) for row in rows]}


def _position(finding: Finding, place: Mapping[str, Any]) -> int:
    """A `position`, the episode `near` a sample, or the first unchecked one `from` a sample on."""
    if "position" in place:
        return int(place["position"])
    starts, stops = finding.extents.T
    if "near" in place:
        sample = int(place["near"])
        return int(np.maximum(starts - sample, sample - stops + 1).argmin())
    is_later = stops > int(place["from"])
    return int((2 * ~finding.is_checked + is_later).argmax())


def _episode(session: Session, finding: Finding, row: int) -> dict[str, Any]:
    (start, stop), fs_hz = finding.extents[row].tolist(), session.recording.fs_hz
    before_s, after_s = _BEAT_CARD_S if stop - start == 1 else _EPISODE_CARD_S
    around = start - round(before_s * fs_hz), start + round(after_s * fs_hz)
    heights = heights_mm(session.recording, session.leads[:1], *around)
    _, top, _, height = view_box([heights]).split()
    held = session.spans[index_at(session.spans, start) : index_at(session.spans, stop - 1) + 1]
    return {
        "start": start,
        "stop": stop,
        "is_split": len(joined(held)) < len(held),
        "checked": bool(finding.is_checked[row]),
        "path": trace_path(heights[0], fs_hz, _POINTS_PER_S),
        "view": f"0 {top} {(before_s + after_s) * MM_PER_S * STEPS_PER_MM:.0f} {height}",
    }
