"""What the heart did at each event of the diary."""

from collections.abc import Iterable, Iterator
from typing import Any, Final

import numpy as np

from ecgdvc.analysis.findings.catalogue import Finding
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.analysis.measures.pauses import pause_spans_s
from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.rhythm.names import COMPLETE, KINDS, RHYTHMS
from ecgdvc.core.recording import Event

NEARBY_S: Final = 60  # people note a symptom a little after it, and to the minute
_RATE_OVER_S = 5


def diary(
    timed: TimedBeats, events: Iterable[Event], clock: Clock, findings: Iterable[Finding] = ()
) -> list[dict[str, Any]]:
    """An entry for each event, in time order. Outside the recording, its figures are None."""
    ordered = sorted(events, key=lambda event: event.time_s)
    if not ordered:
        return []
    spans, fs_hz = timed.beats.rhythm_spans, timed.beats.fs_hz
    starts_s, ends_s = spans["start"] / fs_hz, spans["stop"] / fs_hz
    pauses_s = np.reshape(pause_spans_s(timed), (-1, 2))
    episodes_s = {
        each["finding"]: np.array(each["episodes"]) / fs_hz
        for each in findings
        if each["urgency"] != "none" and each["episodes"]
    }

    def findings_near(at_s: float) -> Iterator[dict[str, Any]]:
        for key, own_s in episodes_s.items():
            nearest_s = np.clip(at_s, own_s[:, 0], own_s[:, 1])
            moment_s = float(nearest_s[np.abs(nearest_s - at_s).argmin()])
            if abs(moment_s - at_s) < NEARBY_S:
                yield {"finding": key, "at_s": round(moment_s, 3)}

    def around(at_s: float) -> dict[str, Any]:
        if not 0 <= at_s <= timed.duration_s:
            return dict.fromkeys(("rhythm", "rate_bpm", "nearby", "kind"))
        from_s, to_s = at_s - NEARBY_S, at_s + NEARBY_S
        near = np.arange(ends_s.searchsorted(from_s, "right"), starts_s.searchsorted(to_s))
        distances_s = np.maximum(starts_s[near] - at_s, at_s - ends_s[near]).clip(0)
        order = np.lexsort((distances_s, spans["kind"][near] != COMPLETE, spans["rhythm"][near]))
        own, gravest = starts_s.searchsorted(at_s, "right") - 1, near[order[0]]
        pauses = pauses_s[(pauses_s[:, 1] > from_s) & (pauses_s[:, 0] < to_s)].tolist()
        pause = max(pauses, key=lambda each: each[1] - each[0], default=None)
        rows = timed.rows(from_s, to_s)
        rate = timed.rate(rows)
        return {
            "rhythm": RHYTHMS[spans["rhythm"][own]],
            "rate_bpm": timed.rate(timed.rows(at_s - _RATE_OVER_S, at_s + _RATE_OVER_S))[
                "mean_bpm"
            ],
            "nearby": {
                "gravest_rhythm": RHYTHMS[spans["rhythm"][gravest]],
                "gravest_at_s": round(float(np.clip(at_s, starts_s[gravest], ends_s[gravest])), 3),
                "pause_s": pause and round(pause[1] - pause[0], 3),
                "pause_at_s": pause and pause[0],
                "counts": timed.counts(rows),
                "lowest_bpm": rate["lowest_bpm"],
                "highest_bpm": rate["highest_bpm"],
                "gravest_kind": KINDS[spans["kind"][gravest]],
                "findings": list(findings_near(at_s)),
            },
            "kind": KINDS[spans["kind"][own]],
        }

    return [
        {"time_s": round(at_s, 3), "clock": clock.stamp(at_s), "text": text, **around(at_s)}
        for at_s, text in ordered
    ]
