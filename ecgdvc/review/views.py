"""What the review page shows, as JSON. None of it grows with the number of beats."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.shapes import evenly
from ecgdvc.analysis.findings.wording import When
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.analysis.rhythm.names import COMPLETE, KINDS, RHYTHMS
from ecgdvc.core.labels import CLASSES
from ecgdvc.report.overlays import beat_heights_mm, beat_path, view_box
from ecgdvc.report.paper import Paper
from ecgdvc.report.templating import render
from ecgdvc.report.timeline import bars, blocks, time_ticks
from ecgdvc.report.traces import heights_mm
from ecgdvc.review.journal import kinds_of
from ecgdvc.review.session import Session
from ecgdvc.review.signature import LONGEST, signature
from ecgdvc.review.table import ADAPTED, NONE, REVIEWER, SOURCES

_PAGE_BEATS = 40
_OVERLAID_BEATS = 8
_OVERVIEW_BINS = 400
_LONGEST_STRIP_S = 120


def page(session: Session, token: str, modules: list[str], way_back: str = "") -> str:
    """The page itself, which asks for everything else."""
    recording = session.recording
    clock = Clock(recording.start)
    return render(
        "review.html",
        recording=recording,
        token=token,
        way_back=way_back,
        imports={f"/static/{name}": f"/static/{name}?token={token}" for name in modules},
        kinds={rhythm: kinds_of(rhythm) for rhythm in RHYTHMS},
        warnings=session.beats.warnings,
        ticks=time_ticks(recording.duration_s, clock),
        clock=clock,
        longest=LONGEST,
        period=When(clock, recording.duration_s).period(),
    )


def state(session: Session) -> dict[str, Any]:
    """The counts, the overview and the groups."""
    table, recording = session.standing, session.recording
    counts = np.bincount(table["label"], minlength=len(CLASSES)).tolist()
    edges_s = np.linspace(0, recording.duration_s, _OVERVIEW_BINS + 1)
    changed = table[(table["was"] != NONE) & (table["was"] != table["label"])]
    changes = Counter(zip(changed["was"].tolist(), changed["label"].tolist(), strict=True))
    return {
        "counts": dict(zip(CLASSES, counts, strict=True)),
        "edits": len(session.journal.edits),
        "changes": [
            {"from": CLASSES[was], "to": CLASSES[now], "count": count}
            for (was, now), count in changes.most_common()
        ],
        "overview": {
            label: bars(
                table["sample"][table["label"] == CLASSES.index(label)] / recording.fs_hz, edges_s
            )["path"]
            for label in "VS"
        },
        "rhythms": {  # the gravest comes last, to be drawn on top
            RHYTHMS[rhythm]: blocks(_extents(session, rhythm).tolist(), recording.n_samples)
            for rhythm in np.unique(session.spans["rhythm"])[::-1].tolist()
        },
        "complete_block": blocks(
            session.spans[session.spans["kind"] == COMPLETE][["start", "stop"]].tolist(),
            recording.n_samples,
        ),
        "groups": [
            {
                "id": key,
                "label": group.label,
                "name": group.name,
                "count": len(group.rows),
                "reviewed": int((session.table["source"][group.rows] == REVIEWER).sum()),
                "adapted": int((session.table["source"][group.rows] == ADAPTED).sum()),
                "doubt": group.doubt,
            }
            for key, group in session.groups.items()
        ],
        "signature": signature(session),
    }


def overlay(session: Session, group: str) -> dict[str, Any]:
    """A few beats of a group, to be drawn over one another."""
    samples = session.table["sample"][evenly(session.rows_of(group), _OVERLAID_BEATS)]
    (heights,) = beat_heights_mm(session.recording, session.leads[:1], samples)
    paths = [beat_path(beat, session.recording.fs_hz) for beat in heights]
    return {"view": view_box([heights]), "paths": paths}


def members(session: Session, group: str, position: int) -> dict[str, Any]:
    """The page of a group's beats that holds the one at `position`."""
    rows = session.rows_of(group)
    first = min(max(position, 0), len(rows) - 1) // _PAGE_BEATS * _PAGE_BEATS
    shown = session.table[rows[first : first + _PAGE_BEATS]]
    heights = beat_heights_mm(session.recording, session.leads, shown["sample"])
    beats = _described(session, shown)
    for beat, leads in zip(beats, heights.swapaxes(0, 1), strict=True):
        beat["paths"] = [beat_path(lead, session.recording.fs_hz) for lead in leads]
    views = [view_box([lead]) for lead in heights]
    return {"first": first, "page": _PAGE_BEATS, "count": len(rows), "views": views, "beats": beats}


def strip(session: Session, start: int, stop: int) -> dict[str, Any]:
    """One row of ECG paper, between two sample numbers."""
    table, beats, fs_hz = session.standing, session.reviewed(), session.recording.fs_hz
    start = min(max(start, 0), session.recording.n_samples - 1)
    length_s = min(max((stop - start) / fs_hz, 1), _LONGEST_STRIP_S)
    paper = Paper(
        session.recording,
        session.leads,
        table["sample"],
        table["label"],
        beats.unreadable,
        fibrillation=beats.interruptions,
        rhythms=session.spans,
        p_waves=beats.p_waves,
    )
    row = paper.row(start / fs_hz, length_s)
    shown = table[np.searchsorted(table["sample"], start) :][: len(row["beats"])]
    for beat, details in zip(row["beats"], _described(session, shown), strict=True):
        beat.update(details)
    heights = heights_mm(session.recording, session.leads, start, start + round(length_s * fs_hz))
    seconds = np.arange(0, heights.shape[1], fs_hz).astype(np.intp)
    for lead, height in zip(row["leads"], np.nan_to_num(heights), strict=True):
        # For each second, so that the page can fit the gain to what is in view.
        lead["highest"] = np.ceil(np.maximum.reduceat(height, seconds)).tolist()
        lead["lowest"] = np.floor(np.minimum.reduceat(height, seconds)).tolist()
    return row


def span(session: Session, sample: int) -> dict[str, Any]:
    """The span of one rhythm that holds `sample`."""
    rhythm, start, stop, confidence, kind, is_reviewed = session.span_at(sample).tolist()
    unmarked = session.reviewed().unmarked.clip(start, stop)
    return {
        "rhythm": RHYTHMS[rhythm],
        "start": start,
        "stop": stop,
        "confidence": confidence,
        "reviewed": is_reviewed,
        "beats": int(np.diff(session.standing["sample"].searchsorted([start, stop]))[0]),
        "kind": KINDS[kind],
        "unmarked": int(np.diff(unmarked).sum()),
    }


def neighbour(session: Session, sample: int, step: int) -> dict[str, Any]:
    """The beat after `sample`, or the one before it for a negative `step`, if there is one."""
    samples = session.standing["sample"]
    row = np.searchsorted(samples, sample + 1) if step > 0 else np.searchsorted(samples, sample) - 1
    return {"sample": int(samples[row]) if 0 <= row < len(samples) else None}


def _extents(session: Session, rhythm: int) -> NDArray[np.int64]:
    spans = session.spans[session.spans["rhythm"] == rhythm]
    return np.column_stack([spans["start"], spans["stop"]])


def _described(session: Session, shown: NDArray[np.void]) -> list[dict[str, Any]]:
    return [
        {
            "sample": int(row["sample"]),
            "label": CLASSES[row["label"]],
            "source": SOURCES[row["source"]],
            "was": None if row["was"] == NONE else CLASSES[row["was"]],
            "doubt": float(doubt),
        }
        for row, doubt in zip(shown, session.grouping.doubts(shown), strict=True)
    ]
