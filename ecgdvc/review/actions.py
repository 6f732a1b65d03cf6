"""What the review page can ask for and do, by name."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.review import views
from ecgdvc.review.export import export, export_rhythms, write_report
from ecgdvc.review.session import Session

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


def _chosen(session: Session, body: Values) -> NDArray[np.intp]:
    if "group" in body:
        return session.rows_of(body["group"])
    return session.row_at(int(body["sample"]))
