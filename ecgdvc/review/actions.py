"""What the review page can ask for and do, by name."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.names import KINDS, RHYTHMS
from ecgdvc.errors import unknown_choice
from ecgdvc.review import decisions, finding_views, views
from ecgdvc.review.export import export, export_rhythms, write_report
from ecgdvc.review.findings import finding_named
from ecgdvc.review.session import Session
from ecgdvc.review.signature import sign

Values = dict[str, Any]


def look(session: Session, name: str, query: Values) -> Values | None:
    """Answer a question of the page, or give None for an unknown one."""
    match name:
        case "state":
            return views.state(session)
        case "overlay":
            return views.overlay(session, query["group"])
        case "members":
            return views.members(session, query["group"], int(query["position"]))
        case "strip":
            return views.strip(session, int(query["start"]), int(query["stop"]))
        case "span":
            return views.span(session, int(query["sample"]))
        case "findings":
            return finding_views.listed(session)
        case "episodes":
            return finding_views.episodes(session, query["finding"], query)
        case "neighbour":
            return views.neighbour(session, int(query["sample"]), int(query["step"]))
    return None


def act(session: Session, out: Path, name: str, body: Values) -> Values | None:
    """Make a change. The answer holds the new state, and says what was done."""
    done: Values = {}
    match name:
        case "label":
            rows = _chosen(session, body)
            session.label(rows, body["label"])
            done = {"beats": len(rows)}
        case "delete":
            rows = _chosen(session, body)
            session.delete(rows)
            done = {"beats": len(rows)}
        case "add":
            session.add(int(body["sample"]), body["label"])
        case "rhythm":
            session.set_rhythm(int(body["sample"]), body["rhythm"], body.get("kind"))
        case "mark":
            extent = int(body["start"]), int(body["stop"])
            session.mark([extent], body["rhythm"], body.get("kind"))
        case "decide":
            done = _decide(session, body)
        case "sign":
            sign(session, body)
        case "move":
            session.move_edge(int(body["edge"]), int(body["to"]))
        case "split":
            session.split(int(body["sample"]))
        case "undo":
            edit = session.undo()
            first = next(iter(edit["samples"]), None)
            done = {"action": edit["action"], "beats": len(edit["samples"]), "sample": first}
        case "adapt":
            session.adapt()
        case "suggest":
            session.suggest()
        case "export":
            done = {"paths": list(map(str, [*export(session, out), export_rhythms(session, out)]))}
        case "report":
            done = {"paths": [str(path) for path in write_report(session, out)]}
        case _:
            return None
    return {**done, "state": views.state(session)}


def _decide(session: Session, body: Values) -> Values:
    """The answer says what the episodes have become."""
    finding = finding_named(session, body["finding"])
    extents = decisions.chosen(finding, int(body["start"]) if "start" in body else None)
    unmarked = _unmarked(session)
    match decision := body["decision"]:
        case "accept":
            decisions.accept(session, finding, extents)
        case "reject":
            decisions.reject(session, finding, extents)
        case "relabel" if "label" in body:
            decisions.label(session, finding, extents, body["label"])
        case "relabel":
            decisions.relabel(session, finding, extents, body["rhythm"], body.get("kind"))
        case _:
            raise unknown_choice("decision", decision, ("accept", "relabel", "reject"))
    now: list[str] = []
    if decision == "relabel":
        now = [body.get("label") or body.get("kind") or body["rhythm"]]
    elif decision == "reject" and finding.label:
        now = ["N"]
    elif decision == "reject" and (finding.rhythm is not None or finding.is_pause):
        spans = map(session.span_at, extents.sum(axis=1) // 2)
        now = sorted({KINDS[span["kind"]] or RHYTHMS[span["rhythm"]] for span in spans})
    return {"episodes": len(extents), "now": now, "unmarked": _unmarked(session) > unmarked}


def _unmarked(session: Session) -> int:
    return int(np.diff(session.reviewed().unmarked).sum())


def _chosen(session: Session, body: Values) -> NDArray[np.intp]:
    if "group" in body:
        return session.rows_of(body["group"])
    return session.row_at(int(body["sample"]))
