"""The wearer's events in words, each with its strip."""

from typing import Any, Final

from ecgdvc.analysis.rhythm.names import OTHER, RHYTHMS
from ecgdvc.report.paper import Paper
from ecgdvc.report.rhythms import FULL_NAMES, term_of
from ecgdvc.report.strips import ROW_S
from ecgdvc.report.wording import counted, duration, listed

MOST_EVENTS: Final = 150  # which keeps the page small, whatever a file's annotations hold
_LONGEST_TEXT = 2000


def diary_entries(summary: dict[str, Any], paper: Paper) -> list[dict[str, Any]]:
    """In time order. Of very many events, those nearest the gravest rhythms are kept."""
    kept = sorted(summary["diary"], key=_gravity)[:MOST_EVENTS]
    return [_entry(each, paper) for each in sorted(kept, key=lambda each: each["time_s"])]


def _gravity(event: dict[str, Any]) -> tuple[int, float]:
    nearby = event["nearby"] or {"gravest_rhythm": RHYTHMS[-1], "pause_s": None}
    return RHYTHMS.index(nearby["gravest_rhythm"]), -(nearby["pause_s"] or 0)


def _entry(event: dict[str, Any], paper: Paper) -> dict[str, Any]:
    text = (
        event["text"]
        if len(event["text"]) <= _LONGEST_TEXT
        else event["text"][:_LONGEST_TEXT] + "…"
    )
    entry = {"time_s": event["time_s"], "text": text, "rows": [], "nearby": ""}
    if not (nearby := event["nearby"]):
        return entry | {"rhythm": "Outside the recording"}
    moments_s, found = [event["time_s"]], []
    gravest = nearby["gravest_rhythm"]
    term = nearby["gravest_kind"] or gravest
    if term != term_of(event) and RHYTHMS.index(gravest) <= OTHER:
        found.append(FULL_NAMES[term][0].lower() + FULL_NAMES[term][1:])
        moments_s.append(nearby["gravest_at_s"])
    if nearby["pause_s"]:
        found.append(f"a pause of {duration(nearby['pause_s'])}")
        moments_s.append(nearby["pause_at_s"] + min(nearby["pause_s"] / 2, ROW_S / 3))
    found += [counted(n, f"{label} beat") for label in "VS" if (n := nearby["counts"][label])]
    if nearby["lowest_bpm"]:
        found.append(f"rates of {nearby['lowest_bpm']:.0f} to {nearby['highest_bpm']:.0f} bpm")
    # What was felt may lie off the strip of the moment at which it was noted.
    elsewhere_s = [at_s for at_s in moments_s if abs(at_s - event["time_s"]) > ROW_S / 3]
    latest_s = paper.recording.duration_s - ROW_S
    starts_s = [max(min(at_s - ROW_S / 2, latest_s), 0) for at_s in moments_s[:1] + elsewhere_s[:1]]
    rate = f" at {event['rate_bpm']:.0f} bpm" if event["rate_bpm"] else ""
    return entry | {
        "rhythm": FULL_NAMES[term_of(event)] + rate,
        "nearby": f"Within a minute: {listed(found)}." if found else "",
        "rows": [paper.row(start_s, ROW_S, slim=True) for start_s in starts_s],
    }
