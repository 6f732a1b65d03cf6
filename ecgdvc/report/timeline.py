"""Heart rate, ectopy and grades over time. Each lane is drawn in a square of `SIDE` units."""

from collections.abc import Iterable, Sequence
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.findings.wording import When, clock, duration
from ecgdvc.analysis.measures.clock import DAY_S, HOUR_S, Clock
from ecgdvc.analysis.measures.heart_rate import running_rate
from ecgdvc.analysis.rhythm.episodes import chains, readable_intervals
from ecgdvc.analysis.rhythm.names import KINDS
from ecgdvc.core.labels import CLASSES
from ecgdvc.report.strips import Strip
from ecgdvc.report.traces import line_path

SIDE: Final = 2000
_ROUND_STEPS_S = (1, 2, 5, 10, 15, 30, *(60 * m for m in (1, 2, 5, 10, 15, 30)))
_ROUND_STEPS_H = (1, 2, 4, 6, 12, 24, 48, 72, 120, 240)
_BEAT_BY_BEAT_UP_TO_S = 300
_MOST_BINS, _MOST_TICKS = 300, 7
_NARROWEST = 3  # units, so that a brief span stays visible
_LEAST_FULL_BAR = 3  # beats
_GRADE_HEIGHTS = {"green": 0.3, "yellow": 0.65, "red": 1.0}  # so that colour is not the only cue
_PIN_ROWS = 5
_PIN_GAPS_PERCENT = {"wide": 3.8, "narrow": 9.0}


def rate_over_time(beats: LabelledBeats, when: When) -> dict[str, Any]:
    """The lane of the heart rate by itself."""
    duration_s = beats.n_samples / beats.fs_hz
    edges_s = _bins(duration_s)[1]
    readable = readable_intervals(beats.samples, beats.interruptions)
    return {
        "ticks": time_ticks(duration_s, when.clock),
        "nights": blocks(when.clock.nights_s(duration_s).tolist(), duration_s),
        "rate": _rate(beats.samples / beats.fs_hz, readable, edges_s),
        "unreadable": blocks((beats.unreadable / beats.fs_hz).tolist(), duration_s),
    }


def timeline(beats: LabelledBeats, summary: dict[str, Any], strips: list[Strip]) -> dict[str, Any]:
    """The lanes that the template draws, and a pin for each strip."""
    duration_s = beats.n_samples / beats.fs_hz
    times_s, classes = beats.samples / beats.fs_hz, beats.classes.astype(np.int8)
    when = When.of(summary)
    bin_s, edges_s = _bins(duration_s)
    stretches = summary["grades"]["stretches"]
    return {
        "side": SIDE,
        "bin": duration(bin_s),
        **rate_over_time(beats, when),
        "diary": blocks([(e["time_s"],) * 2 for e in summary["diary"] if e["rhythm"]], duration_s),
        "ectopy": {
            label: bars(times_s[classes == CLASSES.index(label)], edges_s)
            for label in "VSFQ"
            if label in "VS" or summary["counts"][label]
        },
        "rhythms": {
            (rhythm, kind): blocks(spans_s, duration_s)
            for rhythm, percent in summary["rhythm_burden_percent"].items()
            for kind in (KINDS[::-1] if percent else ())
            if (spans_s := extents(summary["rhythms"], rhythm=rhythm, kind=kind))
        },
        "pauses": blocks(extents(summary["episodes"], kind="pause"), duration_s),
        "grades": {
            name: blocks(extents(stretches, grade=name), duration_s, height)
            for name, height in _GRADE_HEIGHTS.items()
        },
        **_pins(strips, duration_s),
    }


def time_ticks(duration_s: float, wall: Clock | None = None) -> list[dict[str, Any]]:
    """A few round times along the axis: on the `wall` clock if that is set, else from the start."""
    step_s = _round_step_s(duration_s / _MOST_TICKS)
    when = When(wall or Clock(), duration_s)
    first_s = -when.clock.since_midnight_s % min(step_s, DAY_S)
    times_s = np.arange(first_s, 0.98 * duration_s + 1e-9, step_s).tolist()
    if step_s > HOUR_S:  # they stay round after a change of summer time
        times_s = [at_s - when.clock.shift_s(at_s) for at_s in times_s]
    return [
        {"percent": round(100 * at_s / duration_s, 2), "text": _tick_text(at_s, step_s, when)}
        for at_s in times_s
    ]


def extents(spans: list[dict[str, Any]], **wanted: str | None) -> list[tuple[float, float]]:
    """The start and end of those of the summary's `spans` that have the `wanted` values."""
    return [(s["start_s"], s["end_s"]) for s in spans if wanted.items() <= s.items()]


def blocks(spans_s: Iterable[Sequence[float]], duration_s: float, height: float = 1.0) -> str:
    """Spans at the lane's own resolution, so that thousands cost no more than a few."""
    covered = np.zeros(SIDE, bool)
    for start_s, end_s in spans_s:
        if end_s >= 0 and start_s <= duration_s:
            left = min(max(int(start_s / duration_s * SIDE), 0), SIDE - _NARROWEST)
            covered[left : max(round(end_s / duration_s * SIDE), left + _NARROWEST)] = True
    return "".join(_box(left, right, round(height * SIDE)) for left, right in chains(covered))


def bars(times_s: NDArray[np.float64], edges_s: NDArray[np.float64]) -> dict[str, Any]:
    """A histogram that fills the lane. A lone beat stays tall enough to see."""
    counts = np.histogram(times_s, edges_s)[0]
    x = np.rint(edges_s * SIDE / edges_s[-1]).astype(int)
    full = max(int(counts.max()), _LEAST_FULL_BAR)
    heights = np.maximum(counts * SIDE // full, SIDE // 16)
    path = "".join(_box(x[i], x[i + 1], heights[i]) for i in np.flatnonzero(counts))
    return {"path": path, "most": full if path else 0}


def _tick_text(at_s: float, step_s: int, when: When) -> str:
    at_s += 1e-3  # against rounding down to the second before
    if when.clock.is_set or step_s >= DAY_S:
        is_midnight = when.time(at_s) == "00:00:00" and step_s >= HOUR_S
        if step_s >= DAY_S or is_midnight:
            return when.day(at_s).partition(" ")[2] if when.clock.has_date else when.day(at_s)
        return when.time(at_s)[: 5 if step_s >= 60 else None]
    if step_s >= HOUR_S:
        return f"{at_s // HOUR_S:.0f} h"
    return f"{at_s // 60:.0f} min" if step_s >= 60 else clock(at_s)


def _bins(duration_s: float) -> tuple[int, NDArray[np.float64]]:
    """Their length and their edges, which all lanes share."""
    bin_s = _round_step_s(duration_s / _MOST_BINS)
    return bin_s, np.append(np.arange(0, duration_s, bin_s), duration_s)


def _round_step_s(least_s: float) -> int:
    steps_s = (*_ROUND_STEPS_S, *(3600 * hours for hours in _ROUND_STEPS_H))
    return next((step for step in steps_s if step >= least_s), int(least_s) + 1)


def _box(left: int, right: int, height: int) -> str:
    return f"M{left} {SIDE}v-{height}H{right}v{height}z"


def rate_axis(lowest_bpm: float, highest_bpm: float) -> range:
    """Round rates that enclose the two."""
    spread = highest_bpm - lowest_bpm
    step = 20 if spread < 100 else 50 * int(spread // 250 + 1)
    low, high = (
        int(max(lowest_bpm - 2, 0) // step * step),
        int((highest_bpm + 2) // step + 1) * step,
    )
    return range(low, high + 1, step)


def rate_lane(
    at_s: NDArray[np.float64], bpm: NDArray[np.float64], edges_s: NDArray[np.float64], axis: range
) -> dict[str, Any]:
    """The mean of the running rate between each two edges as a line, and its range as a band."""
    bounds = np.searchsorted(at_s, edges_s)
    x = np.rint((edges_s - edges_s[0]) * SIDE / np.ptp(edges_s))
    mean, band = np.full(len(edges_s) - 1, np.nan), ""
    for i in np.flatnonzero(np.diff(bounds)):
        rates = bpm[bounds[i] : bounds[i + 1]]
        mean[i] = 1 / np.mean(1 / rates)
        low, high = _height(np.array([rates.min(), rates.max()]), axis)
        band += f"M{x[i]:.0f} {low:.0f}V{high:.0f}H{x[i + 1]:.0f}V{low:.0f}z"
    return _lane(line_path((x[1:] + x[:-1]) / 2, _height(mean, axis)), band, axis)


def _lane(line: str, band: str, axis: range) -> dict[str, Any]:
    percents = (100 / SIDE * _height(np.array(axis), axis)).round(2).tolist()
    ticks = [{"percent": at, "text": rate} for at, rate in zip(percents, axis, strict=True)]
    return {"line": line, "band": band, "ticks": ticks}


def _height(bpm: NDArray, axis: range) -> NDArray:
    return SIDE * (axis[-1] - bpm) / (axis[-1] - axis[0])


def _rate(
    times_s: NDArray[np.float64], readable: NDArray[np.bool_], edges_s: NDArray[np.float64]
) -> dict[str, Any] | None:
    each_beat = edges_s[-1] <= _BEAT_BY_BEAT_UP_TO_S
    at_s, bpm = running_rate(times_s, readable, 1) if each_beat else running_rate(times_s, readable)
    if len(bpm) == 0:
        return None
    axis = rate_axis(bpm.min(), bpm.max())
    if not each_beat:
        return rate_lane(at_s, bpm, edges_s, axis)
    breaks = np.searchsorted(at_s, times_s[1:][~readable])
    at_s, bpm = np.insert(at_s, breaks, 0), np.insert(bpm, breaks, np.nan)
    return _lane(line_path(at_s * SIDE / edges_s[-1], _height(bpm, axis)), "", axis)


def _pins(strips: list[Strip], duration_s: float) -> dict[str, Any]:
    """Links to the strips, stacked where they would cover each other. In a crowd the first stay."""
    pins: list[dict[str, Any]] = [
        {"number": number, "strip": strip, "percent": round(100 * strip.start_s / duration_s, 2)}
        for number, strip in enumerate(strips, 1)
    ]
    rows = {}
    for screen, gap in _PIN_GAPS_PERCENT.items():
        placed: list[list[float]] = [[] for _ in range(_PIN_ROWS)]
        for pin in pins:
            is_free = [all(abs(pin["percent"] - x) >= gap for x in row) for row in placed]
            pin[screen] = is_free.index(True) if any(is_free) else None
            if any(is_free):
                placed[pin[screen]].append(pin["percent"])
        rows[screen] = sum(map(bool, placed))
    return {"pins": pins, "pin_rows": rows}
