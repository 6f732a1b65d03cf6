"""The summary's findings, each with its episodes and which of them have been checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.findings.catalogue import gravest_first, key_of
from ecgdvc.analysis.findings.rejection import is_mostly_in
from ecgdvc.analysis.rhythm import names
from ecgdvc.core.labels import CLASSES
from ecgdvc.errors import EcgdvcError
from ecgdvc.review.journal import kinds_of
from ecgdvc.review.session import Session
from ecgdvc.review.spans import Spans, joined
from ecgdvc.review.table import REVIEWER

Extents = NDArray[np.int64]  # rows of (first sample, one past the last), in time order

_RHYTHMS = {"sustained_vt": names.VT, "sustained_svt": names.SVT, "brief_af": names.AF} | {
    key_of(name, kind): rhythm
    for rhythm, name in enumerate(names.RHYTHMS)
    for kind in kinds_of(name)
}
_PAUSES = ("pause", "long_pause")


@dataclass(frozen=True, eq=False)
class Finding:
    """It is one of a rhythm, of beats, of pauses, or else of a measure such as rate or QT."""

    stated: dict[str, Any]  # the summary's item, with any rejected episodes put back
    extents: Extents
    is_checked: NDArray[np.bool_]
    rhythm: int | None = None
    label: str = ""  # of its beats

    @property
    def key(self) -> str:
        return self.stated["finding"]

    @property
    def is_pause(self) -> bool:
        return self.key in _PAUSES

    @property
    def is_due(self) -> bool:
        """Whether a review is unfinished without it."""
        return self.stated["urgency"] != "none" and not self.is_checked.all()


def findings(session: Session) -> list[Finding]:
    """Gravest first."""
    return [_finding(session, stated) for stated in _stated(session)]


def finding_named(session: Session, key: str) -> Finding:
    for stated in _stated(session):
        if stated["finding"] == key:
            return _finding(session, stated)
    raise EcgdvcError("that is no longer a finding; choose another")


def spans_in(session: Session, rhythm: int, extents: Extents) -> Spans:
    """Those that make up the episodes. One of AF goes on through a run or brief noise."""
    spans = joined(session.spans)
    spans = spans[spans["rhythm"] == rhythm]
    middles = (spans["start"] + spans["stop"]) // 2
    return spans[_is_inside(middles, extents)]


def beats_in(session: Session, label: str, extents: Extents) -> NDArray[np.intp]:
    """The rows of the session's table that make up the episodes."""
    own = session.standing["sample"][session.standing["label"] == CLASSES.index(label)]
    return session.table["sample"].searchsorted(own[_is_inside(own, extents)])


def _stated(session: Session) -> list[dict[str, Any]]:
    """A rejected measure stays in the list, so that the reviewer can think again."""
    stated = {each["finding"]: each for each in session.summary["findings"]}
    for each in session.summary["rejected_findings"]:
        if rest := stated.get(each["finding"]):
            title = f"{rest['title']} {len(each['episodes']):,} more rejected."
            whole = rest | {"title": title, "episodes": rest["episodes"] + each["episodes"]}
        else:
            whole = each | {"title": f"Rejected: {each['title']}"}
        stated[each["finding"]] = whole
    return gravest_first(stated.values())


def _is_inside(samples: NDArray[np.int64], extents: Extents) -> NDArray[np.bool_]:
    return extents.ravel().searchsorted(samples, "right") % 2 == 1


def _finding(session: Session, stated: dict[str, Any]) -> Finding:
    key, whole = stated["finding"], (0, session.recording.n_samples)
    extents = np.array(sorted(stated["episodes"]) or [whole], np.int64).clip(*whole)
    if key.endswith("_beats") or key == "s_run":
        own = session.standing[session.standing["label"] == CLASSES.index(stated["label"])]
        # A run ends on its last beat. A count of beats has each for an episode.
        extents = (extents if stated["episodes"] else own["sample"][:, None]) + np.array([0, 1])
        unchecked = own["sample"][own["source"] != REVIEWER]
        is_checked = np.ptp(unchecked.searchsorted(extents), axis=1) == 0
        return Finding(stated, extents, is_checked, label=stated["label"])
    rhythm, noted = _RHYTHMS.get(key), session.journal.noted(key)
    checked = [*noted["accept"], *noted["reject"]]
    if rhythm is not None:
        edits = session.journal.steps("rhythm")
        checked += [edit["samples"] for edit in edits if edit["rhythm"] == names.RHYTHMS[rhythm]]
    return Finding(stated, extents, is_mostly_in(extents, checked), rhythm)
