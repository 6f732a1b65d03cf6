"""Checks variability against NeuroKit2's formulas, and against the database's own N beats."""

import warnings
from typing import Any

import neurokit2
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import periodogram

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.nn import NnIntervals
from ecgdvc.analysis.measures.spectrum import BANDS_HZ, WINDOW_S
from ecgdvc.analysis.measures.variability import (
    FEWEST_PAIRS,
    frequency_domain,
    time_domain,
    variability,
)
from ecgdvc.analysis.result import Classification
from ecgdvc.core.labels import N
from ecgdvc.datasets.annotated import PreparedRecord

NEUROKIT_NAMES = {
    "mean_nn_ms": "MeanNN",
    "sdnn_ms": "SDNN",
    "rmssd_ms": "RMSSD",
    "pnn50_percent": "pNN50",
    "triangular_index": "HTI",
    "sdann_ms": "SDANN5",
    "sdnn_index_ms": "SDNNI5",
}
_BY_WINDOW = ("mean_nn_ms", "sdnn_ms", "rmssd_ms", "sd1_ms", "sd2_ms", "lf_ms2", "hf_ms2")
_WINDOWS_S = (60, 300)


def reference_nn(record: PreparedRecord) -> NnIntervals:
    """Every interval between two beats that the database labels N, unfiltered."""
    times_s = record.beats / record.recording.fs_hz
    clean = (record.classes[1:] == N) & (record.classes[:-1] == N)
    follows = np.append(False, clean[:-1])
    return NnIntervals(times_s[1:][clean], 1000 * np.diff(times_s)[clean], follows[clean])


def against_reference(records: list[PreparedRecord], found: list[LabelledBeats]) -> dict[str, Any]:
    """Whole records."""
    rows: dict[str, Any] = {}
    for record, beats in zip(records, found, strict=True):
        true, ours = time_domain(reference_nn(record)), variability(beats)[0] or {}
        rows[record.name] = {
            key: {"reference": round(true[key], 2), "found": ours.get(key)}
            for key in ("sdnn_ms", "rmssd_ms")
        }
    errors = {}
    for key in ("sdnn_ms", "rmssd_ms"):
        pairs = [row[key] for row in rows.values() if row[key]["found"] is not None]
        each = [abs(pair["found"] - pair["reference"]) for pair in pairs]
        errors[key] = {"median": round(np.median(each), 2), "mean": round(np.mean(each), 2)}
    return {"absolute_error": errors, "records": rows}


def windows_against_reference(
    records: list[PreparedRecord], found: list[LabelledBeats]
) -> dict[str, Any]:
    """For each length of window and each figure: by how many percent ours differ."""
    scores: dict[str, Any] = {}
    for window_s in _WINDOWS_S:
        errors: dict[str, list[float]] = {key: [] for key in _BY_WINDOW}
        for record, beats in zip(records, found, strict=True):
            whole = reference_nn(record)
            for row in Classification(record.recording, beats).hrv_rows(window_s):
                ends_s = row["start_s"], row["end_s"]
                nn = whole.within(*ends_s)
                if np.diff(ends_s) < window_s or nn.follows.sum() < FEWEST_PAIRS:
                    continue
                true = time_domain(nn) | frequency_domain(nn, *ends_s)
                for key in filter(true.get, _BY_WINDOW):
                    errors[key].append(100 * abs((row[key] or np.nan) / true[key] - 1))
        scores[str(window_s)] = {
            key: {
                "windows": len(each),
                "given": int(np.isfinite(each).sum()),
                "median_percent": round(np.nanmedian(each), 2),
                "worst_tenth_percent": round(np.nanquantile(each, 0.9), 2),
            }
            for key, each in errors.items()
            if each
        }
    return scores


def against_neurokit(series: list[NnIntervals]) -> dict[str, Any]:
    """By how many percent ours differ. Spectra are compared window by window, and with scipy."""
    differences: dict[str, list[float]] = {}

    def note(key: str, ours: float | None, theirs: float) -> None:
        if ours is not None and np.isfinite(theirs):
            differences.setdefault(key, []).append(100 * (ours - theirs) / max(theirs, 1e-9))

    with warnings.catch_warnings(action="ignore"):
        for nn in (nn for nn in series if nn.follows.sum() >= FEWEST_PAIRS):
            ours, theirs = time_domain(nn), neurokit2.hrv_time(_for_neurokit(nn)).iloc[0]
            for key, name in NEUROKIT_NAMES.items():
                note(key, ours[key], theirs[f"HRV_{name}"])
            # NeuroKit2 gives these with its entropies, which take too long on a whole record.
            if (first := nn.within(0, WINDOW_S)).follows.sum() > 100:
                theirs = neurokit2.hrv_nonlinear(_for_neurokit(first)).iloc[0]
                for axis in ("sd1", "sd2"):
                    note(
                        f"{axis}_ms",
                        time_domain(first)[f"{axis}_ms"],
                        theirs[f"HRV_{axis.upper()}"],
                    )
            for start_s in np.arange(0, nn.times_s[-1] - WINDOW_S, WINDOW_S).tolist():
                part = nn.within(start_s, start_s + WINDOW_S)
                ours = frequency_domain(part, start_s, start_s + WINDOW_S)
                if ours["spectrum_windows"]:
                    theirs = neurokit2.hrv_frequency(_for_neurokit(part), normalize=False).iloc[0]
                    for band in ("lf", "hf"):
                        key = f"{band}_ms2"
                        note(key, ours[key], theirs[f"HRV_{band.upper()}"])
                        note(f"{key}_scipy", ours[key], _scipy_power(part, start_s, band))
    return {
        key: {
            "compared": len(each),
            "median_percent": round(np.median(each), 2),
            "largest_percent": round(each[np.abs(each).argmax()], 2),
        }
        for key, each in differences.items()
    }


def _scipy_power(nn: NnIntervals, start_s: float, band: str) -> float:
    """One Hann periodogram, as ours is, of a cubic spline that also spans the gaps."""
    at_s = start_s + np.arange(0, WINDOW_S, 0.25)
    series = CubicSpline(nn.times_s, nn.lengths_ms)(at_s.clip(*nn.times_s[[0, -1]]))
    frequencies, density = periodogram(series, 4, "hann")
    low, high = BANDS_HZ[band]
    return density[(frequencies > low - 1e-9) & (frequencies < high - 1e-9)].sum() / WINDOW_S


def _for_neurokit(nn: NnIntervals) -> dict[str, Any]:
    """The form in which NeuroKit2 takes intervals that have gaps between them."""
    return {"RRI": nn.lengths_ms, "RRI_Time": nn.times_s}
