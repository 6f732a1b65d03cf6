"""Heart rate, ectopy and grades over time. Each lane is drawn in a square of `SIDE` units."""

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.heart_rate import running_rate
from ecgdvc.analysis.rhythm.episodes import chains, readable_intervals
from ecgdvc.core.labels import CLASSES
from ecgdvc.report.strips import Strip
from ecgdvc.report.traces import line_path
from ecgdvc.report.wording import clock, duration

SIDE: Final = 2000
_ROUND_STEPS_S = (1, 2, 5, 10, 15, 30, *(60 * m for m in (1, 2, 5, 10, 15, 30)))
_ROUND_STEPS_H = (1, 2, 4, 6, 12, 24, 48, 120, 240)
_BEAT_BY_BEAT_UP_TO_S = 300
_MOST_BINS, _MOST_TICKS = 300, 7
_LEAST_FULL_BAR = 3  # beats
_GRADE_HEIGHTS = {"green": 0.3, "yellow": 0.65, "red": 1.0}  # so that colour is not the only cue
_PIN_GAPS_PERCENT = {"wide": 3.8, "narrow": 9.0}


def timeline(beats: LabelledBeats, summary: dict[str, Any], strips: list[Strip]) -> dict[str, Any]:
    """The lanes that the template draws, and a pin for each strip."""
    duration_s = beats.n_samples / beats.fs_hz
    times_s, classes = beats.samples / beats.fs_hz, beats.classes
    bin_s = _round_step_s(duration_s / _MOST_BINS)
    edges_s = np.append(np.arange(0, duration_s, bin_s), duration_s)
    stretches = summary["grades"]["stretches"]
    pauses = [episode for episode in summary["episodes"] if episode["kind"] == "pause"]
    return {
        "side": SIDE,
        "bin": duration(bin_s),
        "ticks": time_ticks(duration_s),
        "rate": _rate(times_s, readable_intervals(beats.samples, beats.interruptions), edges_s),
        "ectopy": {
            label: bars(times_s[classes == CLASSES.index(label)], edges_s)
            for label in "VSFQ"
            if label in "VS" or summary["counts"][label]
        },
        "rhythms": {
            rhythm: _blocks([s for s in summary["rhythms"] if s["rhythm"] == rhythm], duration_s)
            for rhythm, percent in summary["rhythm_burden_percent"].items()
            if percent
        },
        "pauses": _blocks(pauses, duration_s),
        "grades": {
            name: _blocks([s for s in stretches if s["grade"] == name], duration_s, height)
            for name, height in _GRADE_HEIGHTS.items()
        },
        "unreadable": _blocks(summary["unreadable"], duration_s),
        **_pins(strips, duration_s),
    }


def time_ticks(duration_s: float) -> list[dict[str, Any]]:
    """A few round times along the axis."""
    step_s = _round_step_s(duration_s / _MOST_TICKS)
    return [
        {"percent": round(100 * at / duration_s, 2), "text": _tick_text(at, step_s)}
        for at in range(0, int(0.98 * duration_s) + 1, step_s)
    ]


def bars(times_s: NDArray[np.float64], edges_s: NDArray[np.float64]) -> dict[str, Any]:
    """A histogram that fills the lane. A lone beat stays tall enough to see."""
    counts = np.histogram(times_s, edges_s)[0]
    x = np.rint(edges_s * SIDE / edges_s[-1]).astype(int)
    full = max(int(counts.max()), _LEAST_FULL_BAR)
    heights = np.maximum(counts * SIDE // full, SIDE // 16)
    path = "".join(_box(x[i], x[i + 1], heights[i]) for i in np.flatnonzero(counts))
    return {"path": path, "most": full if path else 0}


def _tick_text(at_s: int, step_s: int) -> str:
    if step_s >= 3600:
        return f"{at_s // 3600} h"
    return f"{at_s // 60} min" if step_s >= 60 else clock(at_s)


def _round_step_s(least_s: float) -> int:
    steps_s = (*_ROUND_STEPS_S, *(3600 * hours for hours in _ROUND_STEPS_H))
    return next((step for step in steps_s if step >= least_s), int(least_s) + 1)


def _box(left: int, right: int, height: int) -> str:
    return f"M{left} {SIDE}v-{height}H{right}v{height}z"


def _blocks(spans: list[dict[str, Any]], duration_s: float, height: float = 1.0) -> str:
    """Spans at the lane's own resolution, so that thousands cost no more than a few."""
    covered = np.zeros(SIDE, bool)
    for span in spans:
        left = min(int(span["start_s"] / duration_s * SIDE), SIDE - 2)
        covered[left : max(round(span["end_s"] / duration_s * SIDE), left + 2)] = True
    return "".join(_box(left, right, round(height * SIDE)) for left, right in chains(covered))


def _rate(
    times_s: NDArray[np.float64], readable: NDArray[np.bool_], edges_s: NDArray[np.float64]
) -> dict[str, Any] | None:
    each_beat = edges_s[-1] <= _BEAT_BY_BEAT_UP_TO_S
    at_s, bpm = running_rate(times_s, readable, 1) if each_beat else running_rate(times_s, readable)
    if len(bpm) == 0:
        return None
    step = 20 if np.ptp(bpm) < 100 else 50 * int(np.ptp(bpm) // 250 + 1)
    low, high = int(max(bpm.min() - 2, 0) // step * step), int((bpm.max() + 2) // step + 1) * step

    def y(rates: NDArray) -> NDArray:
        return SIDE * (high - rates) / (high - low)

    band = ""
    if each_beat:
        breaks = np.searchsorted(at_s, times_s[1:][~readable])
        at_s, mean = np.insert(at_s, breaks, 0), np.insert(bpm, breaks, np.nan)
    else:
        bounds = np.searchsorted(at_s, edges_s)
        at_s, mean = (edges_s[1:] + edges_s[:-1]) / 2, np.full(len(edges_s) - 1, np.nan)
        x = np.rint(edges_s * SIDE / edges_s[-1])
        for i in np.flatnonzero(np.diff(bounds)):
            rates = bpm[bounds[i] : bounds[i + 1]]
            mean[i] = 1 / np.mean(1 / rates)
            band += f"M{x[i]:.0f} {y(rates.min()):.0f}V{y(rates.max()):.0f}H{x[i + 1]:.0f}"
            band += f"V{y(rates.min()):.0f}z"
    return {
        "line": line_path(at_s * SIDE / edges_s[-1], y(mean)),
        "band": band,
        "ticks": [
            {"percent": round(100 * (high - rate) / (high - low), 2), "text": rate}
            for rate in range(low, high + 1, step)
        ],
    }


def _pins(strips: list[Strip], duration_s: float) -> dict[str, Any]:
    """A link to each strip, stacked in rows where neighbours would cover each other."""
    pins: list[dict[str, Any]] = [
        {"number": number, "strip": strip, "percent": round(100 * strip.start_s / duration_s, 2)}
        for number, strip in enumerate(strips, 1)
    ]
    rows = {}
    for screen, gap in _PIN_GAPS_PERCENT.items():
        free_from = [0.0] * len(pins)
        for pin in sorted(pins, key=lambda pin: pin["percent"]):
            pin[screen] = next(row for row, x in enumerate(free_from) if x <= pin["percent"])
            free_from[pin[screen]] = pin["percent"] + gap
        rows[screen] = 1 + max(pin[screen] for pin in pins)
    return {"pins": pins, "pin_rows": rows}
