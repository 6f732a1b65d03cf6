"""Rate, AF and ectopy from one recording to the next, as a dot for each."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.io.typed_times import MONTHS
from ecgdvc.report.timeline import SIDE, rate_axis

_MARGIN = 0.03  # of the width, so that the first and the last dot are whole
_TICKS = 5
_FULL_PERCENTS = (2, 10, 20, 50, 100)
_SHARES = {
    "AF": "af_burden_percent",
    "V beats": "v_burden_percent",
    "S beats": "s_burden_percent",
}


def trends(
    starts: Sequence[datetime | None], figures: Sequence[dict[str, Any]]
) -> dict[str, Any] | None:
    """By date where two recordings have different ones, and else in the order given."""
    dated = [(start, own) for start, own in zip(starts, figures, strict=True) if start]
    undated = len(figures) - len(dated)
    if is_by_date := len({start for start, _ in dated}) > 1:
        first, figures = min(start for start, _ in dated), [own for _, own in dated]
        places = np.array([(start - first).total_seconds() for start, _ in dated])
        ticks = _date_ticks(first, places.max())
    elif len(figures) > 1:
        places = np.arange(len(figures), dtype=float)
        numbers = np.unique(np.linspace(0, places[-1], _TICKS).round())
        ticks = {number: f"{number + 1:,.0f}" for number in numbers.tolist()}
    else:
        return None

    def across(at: Any) -> Any:
        return _MARGIN + (1 - 2 * _MARGIN) * at / places.max()

    def values(column: str) -> NDArray[np.float64]:
        return np.array([own.get(column) for own in figures], float)

    lanes, bpm = [], values("mean_bpm")
    if np.isfinite(bpm).any():
        axis = rate_axis(np.nanmin(bpm), np.nanmax(bpm))
        lanes.append(_lane("Rate", "bpm", across(places), bpm, axis[0], axis[-1]))
    for name, column in _SHARES.items():
        percents = values(column)
        least = 100 if name == "AF" else np.nan_to_num(percents).max()
        full = next(full for full in _FULL_PERCENTS if full >= least)
        lanes.append(_lane(name, "%", across(places), percents, 0, full))
    return {
        "lanes": lanes,
        "ticks": [{"percent": round(100 * across(at), 2), "text": ticks[at]} for at in ticks],
        "is_by_date": is_by_date,
        "undated": undated if is_by_date else 0,
        "dot_px": 8 if len(figures) <= 100 else 4,
    }


def _date_ticks(first: datetime, extent_s: float) -> dict[float, str]:
    texts: dict[str, float] = {}
    for at_s in np.linspace(0, extent_s, _TICKS).tolist():
        moment = first + timedelta(seconds=at_s)
        day = f"{moment.day} {MONTHS[moment.month - 1][:3]}"
        if timedelta(seconds=extent_s).days < _TICKS:
            texts.setdefault(f"{day} {moment:%H:%M}", at_s)
        else:
            texts.setdefault(f"{day} {moment.year}", at_s)
    return {at_s: text for text, at_s in texts.items()}


def _lane(
    name: str, unit: str, x: NDArray[np.float64], values: NDArray[np.float64], low: int, high: int
) -> dict[str, Any]:
    points = SIDE * np.column_stack([x, (high - values) / (high - low)])[np.isfinite(values)]
    dots = "".join(f"M{x} {y}h.1" for x, y in np.unique(points.round().astype(int), axis=0))
    return {"name": name, "unit": unit, "dots": dots, "low": low, "high": high}
