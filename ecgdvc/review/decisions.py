"""Accepting, relabelling and rejecting a finding's episodes. Each decision is one edit."""

import numpy as np

from ecgdvc.analysis.rhythm import names
from ecgdvc.errors import EcgdvcError
from ecgdvc.review.findings import Extents, Finding, beats_in, spans_in
from ecgdvc.review.relabelling import Stretch
from ecgdvc.review.session import Session
from ecgdvc.review.spans import Spans, index_at, joined, underlying

_QRS_S = 0.1  # on each side of a beat


def chosen(finding: Finding, start: int | None) -> Extents:
    """The episode that begins at `start`, or with None all that are not yet checked."""
    if start is None:
        extents, fault = finding.extents[~finding.is_checked], "each episode is checked already"
    else:
        extents, fault = finding.extents[finding.extents[:, 0] == start], "that episode is gone"
    if len(extents) == 0:
        raise EcgdvcError(f"{fault}; choose one to change it")
    return extents


def accept(session: Session, finding: Finding, extents: Extents) -> None:
    """Confirmed beats teach adaptation. Any other episode is only noted as checked."""
    if finding.label:
        label(session, finding, extents, finding.label)
    else:
        _note(session, "accept", finding, extents)


def label(session: Session, finding: Finding, extents: Extents, letter: str) -> None:
    """Give a class to the beats of a finding of beats."""
    if not finding.label:
        raise EcgdvcError("that finding is not one of beats; give it a rhythm")
    session.label(beats_in(session, finding.label, extents), letter)


def relabel(
    session: Session, finding: Finding, extents: Extents, rhythm: str, kind: str | None
) -> None:
    """Give the episodes a rhythm."""
    if finding.label:
        raise EcgdvcError("that finding is one of beats; label them N, S, V, F or Q")
    if finding.rhythm is not None:
        stretches = spans_in(session, finding.rhythm, extents)[["start", "stop"]].tolist()
    else:  # a pause runs from beat to beat, and those two are no part of it
        margin = round(_QRS_S * session.recording.fs_hz) * finding.is_pause
        stretches = (extents + np.array([margin, -margin])).tolist()
    session.mark(stretches, rhythm, kind)


def reject(session: Session, finding: Finding, extents: Extents) -> None:
    """Change the labels so that the episodes are no longer found. A measure is struck out."""
    if finding.label:
        label(session, finding, extents, "N")
    elif finding.rhythm is not None:
        spans, own = joined(session.spans), spans_in(session, finding.rhythm, extents)
        session.relabel([_without_it(session, spans, start) for start in own["start"].tolist()])
    elif finding.is_pause:  # beats came, and cannot be seen
        relabel(session, finding, extents, "unreadable", None)
    elif len(session.standing) == 0:
        raise EcgdvcError("no beats are marked, so there is nothing to judge; add them first")
    else:
        _note(session, "reject", finding, extents)


def _without_it(session: Session, spans: Spans, sample: int) -> Stretch:
    index = index_at(spans, sample)
    rhythm, start, stop, *_ = spans[index].tolist()
    is_beatless = rhythm in (names.VF, names.ASYSTOLE)
    if is_beatless and not np.ptp(session.table["sample"].searchsorted([start, stop])):
        return Stretch(start, stop, names.UNREADABLE)
    return Stretch(start, stop, *underlying(spans, index))


def _note(session: Session, action: str, finding: Finding, extents: Extents) -> None:
    edits = ({"action": action, "samples": row, "finding": finding.key} for row in extents.tolist())
    session.record(*edits)
