"""Heart rate variability and the risk markers: the summary's `hrv`."""

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures import risk_markers
from ecgdvc.analysis.measures.nn import NnIntervals, clean_intervals, nn_intervals
from ecgdvc.analysis.measures.spectrum import BANDS_HZ, WINDOW_S, Bands, band_powers
from ecgdvc.core.labels import V

FEWEST_PAIRS: Final = 12  # of neighbouring clean intervals: a 30 s strip at 30 bpm
FEWEST_FOR_HISTOGRAM: Final = 300
FEWEST_WINDOWS: Final = 3
# The least seconds for each figure, after the Task Force's standard of 1996.
_SHORTEST_S = {"hf_ms2": 60, "lf_ms2": 120, "vlf_ms2": 1200, "triangular_index": 1200}
_SLACK_S = 2  # between the ends of a recording and its first and last beats
_LEAST_SHARE = 1 / 3  # of the intervals, unless the clean ones add up to a window
_COVERED_FOR_MEAN, _COVERED_FOR_SPECTRUM = 0.5, 0.8  # of a window, by clean intervals
_HISTOGRAM_BIN_MS = 1000 / 128
_NN50_MS = 50.0005  # a difference of exactly 50 ms does not count, however it was rounded

Figures = dict[str, Any]
Reasons = dict[str, str]  # why a figure is absent, by its key

_FEW_WINDOWS = f"it needs {FEWEST_WINDOWS} windows of 5 minutes that are half clean intervals"
_FEW_CLEAN = f"it needs a window that is {_COVERED_FOR_SPECTRUM:.0%} clean intervals"
_FEW_V_BEATS = (
    f"it needs {risk_markers.FEWEST_V_BEATS} early, isolated V beats amid steady sinus rhythm"
)
_REASONS = {
    "sdann_ms": _FEW_WINDOWS,
    "sdnn_index_ms": _FEW_WINDOWS,
    "triangular_index": "it needs 20 minutes of clean intervals",
    "vlf_ms2": f"it needs 20 minutes that are {_COVERED_FOR_SPECTRUM:.0%} clean intervals",
    "lf_ms2": _FEW_CLEAN,
    "hf_ms2": _FEW_CLEAN,
    "lf_hf_ratio": "it needs LF, and some HF power",
    "turbulence_onset_percent": _FEW_V_BEATS,
    "turbulence_slope_ms_per_beat": _FEW_V_BEATS,
    "deceleration_capacity_ms": f"it needs {risk_markers.FEWEST_ANCHORS} slight decelerations",
}


def variability(beats: LabelledBeats) -> tuple[Figures | None, Reasons]:
    """The figures, or None, and the reason for each that is absent."""
    clean = clean_intervals(beats)
    nn = nn_intervals(beats, clean)
    if reason := why_unmeasurable(nn, len(clean)):
        return None, {"hrv": reason}
    duration_s = beats.n_samples / beats.fs_hz
    rows = risk_markers.tachograms(beats.rr_s, clean, np.flatnonzero(beats.classes == V))
    turbulence = risk_markers.turbulence(rows)
    figures = {
        "nn_intervals": len(nn),
        "nn_percent": 100 * len(nn) / len(clean),
        **time_domain(nn),
        **frequency_domain(nn, 0, duration_s),
        "turbulence_beats": len(rows),
        "turbulence_onset_percent": turbulence and turbulence.onset_percent,
        "turbulence_slope_ms_per_beat": turbulence and turbulence.slope_ms_per_beat,
        "deceleration_capacity_ms": risk_markers.deceleration_capacity_ms(nn),
    }
    absent = {f"hrv.{key}": reason for key, reason in reasons(figures, duration_s).items()}
    return {key: value and round(value, 2) for key, value in figures.items()}, absent


def why_unmeasurable(nn: NnIntervals, intervals: int) -> str:
    """Empty if `nn`, the clean ones among so many `intervals`, are enough for any figure."""
    # A few stray sinus intervals amid AF are more likely mistakes than a sample of the heart.
    is_stray = len(nn) < _LEAST_SHARE * intervals and nn.lengths_ms.sum() < 1000 * WINDOW_S
    if nn.follows.sum() >= FEWEST_PAIRS and not is_stray:
        return ""
    if intervals <= FEWEST_PAIRS:
        return f"it is too short, with {intervals} of the {FEWEST_PAIRS + 1} intervals needed"
    return (
        f"only {len(nn):,} of {intervals:,} intervals lie between two N beats "
        "in sinus rhythm and clean signal"
    )


def reasons(figures: Figures, duration_s: float) -> Reasons:
    """For each of `figures` that is None, over a stretch of that length."""
    return {
        key: _REASONS[key]
        if duration_s + _SLACK_S >= _SHORTEST_S.get(key, 0)
        else f"it needs at least {_SHORTEST_S[key] // 60} min"
        for key, value in figures.items()
        if value is None
    }


def time_domain(nn: NnIntervals) -> Figures:
    """Successive differences are taken between true neighbours alone, never across a gap."""
    lengths_ms = nn.lengths_ms
    changes_ms = np.diff(lengths_ms)[nn.follows[1:]]
    windows, covered = _windows(nn)
    kept = covered >= _COVERED_FOR_MEAN
    counts = np.bincount(windows)
    means_ms = np.bincount(windows, lengths_ms) / np.maximum(counts, 1)
    squares = np.bincount(windows, (lengths_ms - means_ms[windows]) ** 2)
    has_windows = kept.sum() >= FEWEST_WINDOWS
    clean_s, span_s = lengths_ms.sum() / 1000, np.ptp(nn.times_s) + 2 * _SLACK_S
    least_s = _SHORTEST_S["triangular_index"]
    has_histogram = (
        len(nn) >= FEWEST_FOR_HISTOGRAM and min(span_s, clean_s / _COVERED_FOR_SPECTRUM) >= least_s
    )
    tallest = int(np.bincount((lengths_ms / _HISTOGRAM_BIN_MS).astype(np.intp)).max())
    return {
        "mean_nn_ms": float(lengths_ms.mean()),
        "sdnn_ms": float(lengths_ms.std(ddof=1)),
        "sdann_ms": float(means_ms[kept].std(ddof=1)) if has_windows else None,
        "sdnn_index_ms": (
            float(np.sqrt(squares[kept] / (counts[kept] - 1)).mean()) if has_windows else None
        ),
        "rmssd_ms": float(np.sqrt((changes_ms**2).mean())),
        "pnn50_percent": 100 * int((np.abs(changes_ms) > _NN50_MS).sum()) / (len(changes_ms) + 1),
        "triangular_index": len(nn) / tallest if has_histogram else None,
        "sd1_ms": float(changes_ms.std(ddof=1) / 2**0.5),
        "sd2_ms": float((lengths_ms[1:] + lengths_ms[:-1])[nn.follows[1:]].std(ddof=1) / 2**0.5),
    }


def frequency_domain(
    nn: NnIntervals,
    start_s: float | None = None,
    end_s: float | None = None,
    bands: Bands = BANDS_HZ,
) -> Figures:
    """Each band's mean power over the windows that are nearly all clean.

    The stretch, by default that of `nn`, is cut into equal windows as near 5 minutes as can be.
    """
    start_s = nn.times_s[0] - nn.lengths_ms[0] / 1000 if start_s is None else start_s
    end_s = nn.times_s[-1] if end_s is None else end_s
    count = max(round((end_s - start_s) / WINDOW_S), 1)
    edges_s, length_s = np.linspace(start_s, end_s, count + 1, retstep=True)
    clean_s = np.diff(np.append(0, nn.lengths_ms.cumsum())[nn.times_s.searchsorted(edges_s)]) / 1000
    starts_s = edges_s[:-1][clean_s >= _COVERED_FOR_SPECTRUM * length_s]
    measured_s = len(starts_s) * (length_s + _SLACK_S)
    lasting = {b: hz for b, hz in bands.items() if measured_s >= _SHORTEST_S[f"{b}_ms2"]}
    powers: Figures = dict.fromkeys(bands)
    if lasting:
        by_window = band_powers(nn, starts_s, float(length_s), lasting)
        powers |= {band: float(each.mean()) for band, each in by_window.items()}
    has_ratio = powers["lf"] is not None and round(powers["hf"] or 0, 2)
    return {
        "spectrum_windows": len(starts_s) if lasting else 0,
        **{f"{band}_ms2": power for band, power in powers.items()},
        "lf_hf_ratio": powers["lf"] / powers["hf"] if has_ratio else None,
    }


def _windows(nn: NnIntervals) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Each interval's window of 5 minutes, and the share of each window that they fill."""
    first_s = nn.times_s[0] - nn.lengths_ms[0] / 1000
    windows = ((nn.times_s - first_s) / WINDOW_S).astype(np.intp)
    covered = np.bincount(windows, nn.lengths_ms) / (1000 * WINDOW_S)
    return windows, covered
