"""A trend for each day of a long recording, all on the same scales."""

from typing import Any

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.findings.wording import When
from ecgdvc.analysis.measures.clock import DAY_S, HOUR_S
from ecgdvc.analysis.measures.heart_rate import running_rate
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import readable_intervals
from ecgdvc.report.timeline import blocks, rate_axis, rate_lane

_BINS = 144  # of ten minutes
_TICK_HOURS = 4


def day_trends(beats: LabelledBeats, summary: dict[str, Any]) -> dict[str, Any] | None:
    """For each of the summary's `by_day`, its lanes from midnight to midnight."""
    rates = [day["heart_rate"] for day in summary["by_day"] if day["heart_rate"]["mean_bpm"]]
    if not rates:
        return None
    axis = rate_axis(min(r["lowest_bpm"] for r in rates), max(r["highest_bpm"] for r in rates))
    clock = When.of(summary).clock
    marked_s = {
        name: beats.spans_of(*rhythms) / beats.fs_hz
        for name, rhythms in (
            ("af", [names.AF]),
            ("av_block", [names.AV_BLOCK]),
            ("dangerous", names.DANGEROUS),
            ("unreadable", [names.UNREADABLE]),
        )
    }
    complete = beats.rhythm_spans[beats.rhythm_spans["kind"] == names.COMPLETE]
    marked_s["complete"] = np.column_stack([complete["start"], complete["stop"]]) / beats.fs_hz
    marked_s["nights"] = clock.nights_s(summary["duration_s"])
    interruptions, days = beats.interruptions, []
    for day in summary["by_day"]:
        midnight_s, next_s = clock.hour_s(day["day"]), clock.hour_s(day["day"] + 1)
        edges_s, length_s = np.linspace(midnight_s, next_s, _BINS + 1), next_s - midnight_s
        samples = beats.samples[slice(*beats.samples.searchsorted(edges_s[[0, -1]] * beats.fs_hz))]
        running = running_rate(samples / beats.fs_hz, readable_intervals(samples, interruptions))
        lanes = {name: blocks((s - midnight_s).tolist(), length_s) for name, s in marked_s.items()}
        days.append(
            {"start_s": day["start_s"], "rate": rate_lane(*running, edges_s, axis), **lanes}
        )
    ticks = [
        {
            "percent": round(100 * hour * HOUR_S / DAY_S, 2),
            "text": f"{hour:02}:00" if clock.is_set else f"{hour} h",
        }
        for hour in range(0, 24, _TICK_HOURS)
    ]
    return {"days": days, "ticks": ticks}
