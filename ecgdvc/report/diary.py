"""The wearer's events in words, each with its strip."""

from typing import Any, Final

from ecgdvc.analysis.findings.wording import FULL_NAMES, counted, duration, listed
from ecgdvc.report.paper import Paper
from ecgdvc.report.strips import GAPS, ROW_S

MOST_EVENTS: Final = 150  # which keeps the page small, whatever a file's annotations hold
_LONGEST_TEXT = 2000


def diary_entries(summary: dict[str, Any], paper: Paper) -> list[dict[str, Any]]:
    """In time order. Their `rank` is by the gravest finding near each, and the first are kept."""
    names = {each["finding"]: each["name"] for each in summary["findings"]}

    def rank(event: dict[str, Any]) -> int:
        near = event["nearby"]["findings"] if event["nearby"] else []
        return [*names].index(near[0]["finding"]) if near else len(names) + (not event["nearby"])

    entries = [
        _entry(event, names, paper) | {"rank": place}
        for place, event in enumerate(sorted(summary["diary"], key=rank)[:MOST_EVENTS])
    ]
    return sorted(entries, key=lambda entry: entry["time_s"])


def _entry(event: dict[str, Any], names: dict[str, str], paper: Paper) -> dict[str, Any]:
    text = (
        event["text"]
        if len(event["text"]) <= _LONGEST_TEXT
        else event["text"][:_LONGEST_TEXT] + "…"
    )
    entry = {"time_s": event["time_s"], "text": text, "rows": [], "nearby": ""}
    if not (nearby := event["nearby"]):
        return entry | {"rhythm": "Outside the recording"}
    keys = [each["finding"] for each in nearby["findings"]]
    found = [names[key][0].lower() + names[key][1:] for key in keys if key not in GAPS[1:]]
    if nearby["pause_s"] and "asystole" not in keys:
        found.append(f"a pause of {duration(nearby['pause_s'])}")
    moments_s = [event["time_s"], *(each["at_s"] for each in nearby["findings"][:1])]
    if keys and keys[0] in GAPS and nearby["pause_s"]:
        moments_s[1] = nearby["pause_at_s"] + min(nearby["pause_s"] / 2, ROW_S / 2 - 0.25)
    found += [counted(n, f"{label} beat") for label in "VS" if (n := nearby["counts"][label])]
    if nearby["lowest_bpm"]:
        found.append(f"rates of {nearby['lowest_bpm']:.0f} to {nearby['highest_bpm']:.0f} bpm")
    # What was felt may lie off the strip of the moment at which it was noted.
    elsewhere_s = [at_s for at_s in moments_s if abs(at_s - event["time_s"]) > ROW_S / 3]
    latest_s = paper.recording.duration_s - ROW_S
    starts_s = [max(min(at_s - ROW_S / 2, latest_s), 0) for at_s in moments_s[:1] + elsewhere_s[:1]]
    rate = f" at {event['rate_bpm']:.0f} bpm" if event["rate_bpm"] else ""
    return entry | {
        "rhythm": FULL_NAMES[event["kind"] or event["rhythm"]] + rate,
        "nearby": f"Within a minute: {listed(found)}." if found else "",
        "rows": [paper.row(start_s, ROW_S, slim=True) for start_s in starts_s],
    }
