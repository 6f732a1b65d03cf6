"""The recorded signal as SVG paths, in millimetres of ECG paper."""

from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.shapes import evenly
from ecgdvc.core.recording import Recording

MM_PER_S: Final = 25
MM_PER_MV: Final = 10
STEPS_PER_MM: Final = 50  # paths hold whole steps, which keeps them short
_MOST_POINTS_PER_S = 720
_FARTHEST_MM = 500
_USUAL_LEADS = ("II", "MLII", "V1")
_UNCALIBRATED_QRS_MM = 12


@dataclass(frozen=True)
class Lead:
    """A lead that is drawn."""

    column: int
    name: str
    mm_per_unit: float


def shown_leads(recording: Recording, samples: NDArray[np.int64]) -> list[Lead]:
    """Up to two leads: those with signal, and among them the ones a rhythm is usually read from."""
    reach = round(0.3 * recording.fs_hz)
    places = evenly(samples, 41) if len(samples) else np.linspace(0, recording.n_samples - 1, 41)
    blocks = [recording.block(int(place) - reach, int(place) + reach) for place in places]
    swings = np.nan_to_num([np.fmax.reduce(x) - np.fmin.reduce(x) for x in blocks], posinf=0)
    alive = (swings > 0).mean(axis=0) > 0.5
    usual = [name.upper() in _USUAL_LEADS for name in recording.leads]
    ranked = sorted(range(len(usual)), key=lambda column: (not alive[column], not usual[column]))
    leads = []
    for column in sorted(ranked[:2]):
        moving = swings[swings[:, column] > 0, column]
        fitted = _UNCALIBRATED_QRS_MM / float(np.median(moving)) if len(moving) else 1.0
        gain = MM_PER_MV if recording.units == "mV" else fitted
        leads.append(Lead(column, recording.leads[column], gain))
    return leads


def heights_mm(recording: Recording, leads: list[Lead], start: int, stop: int) -> NDArray:
    """A row per lead, unfiltered, about its median. NaN where there is no sample."""
    heights = np.full((len(leads), stop - start), np.nan)
    block = recording.block(start, stop)
    skipped = max(-start, 0)
    for row, lead in zip(heights, leads, strict=True):
        values = block[:, lead.column].astype(np.float64)
        known = np.isfinite(values)
        if known.any():
            centred = (values - np.median(values[known])) * lead.mm_per_unit
            row[skipped : skipped + len(values)] = np.where(known, centred, np.nan)
    return heights.clip(-_FARTHEST_MM, _FARTHEST_MM)


def trace_path(height_mm: NDArray, fs_hz: float, points_per_s: int = _MOST_POINTS_PER_S) -> str:
    """Path data in steps, from x = 0 and about y = 0. The pen lifts over missing samples."""
    kept = np.arange(len(height_mm))
    if fs_hz > points_per_s:
        # Each bucket's two extremes keep an R peak or a pacing spike at its full height.
        size = int(np.ceil(2 * fs_hz / points_per_s))
        buckets = height_mm[: len(height_mm) // size * size].reshape(-1, size)
        extremes = np.stack([buckets.argmin(axis=1), buckets.argmax(axis=1)])
        kept = np.unique(extremes + size * np.arange(len(buckets)))
    return line_path(kept * (MM_PER_S * STEPS_PER_MM / fs_hz), -height_mm[kept] * STEPS_PER_MM)


def line_path(x: NDArray, y: NDArray) -> str:
    """Path data through points rounded to whole numbers, broken wherever `y` is NaN."""
    pieces = []
    edges = np.flatnonzero(np.diff(np.isfinite(y), prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        points = np.rint([x[start:stop], y[start:stop]]).astype(np.int64).T
        moves = " ".join(map(str, np.diff(points, axis=0).ravel().tolist())) or "0 0"
        pieces.append(f"M{points[0, 0]} {points[0, 1]}l{moves}".replace(" -", "-"))
    return "".join(pieces)
