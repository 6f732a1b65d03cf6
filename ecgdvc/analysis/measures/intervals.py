"""PR, QRS, QT and QTc, measured on averages of N beats at a steady rate."""

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray
from onnxruntime import InferenceSession

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.shapes import evenly
from ecgdvc.analysis.measures.averaged import AveragedBeat, averaged_beat
from ecgdvc.analysis.measures.nn import LEAST_QUALITY, LONGEST_S
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import readable_intervals
from ecgdvc.core.labels import N
from ecgdvc.core.recording import Recording
from ecgdvc.networks.delineator.waves import P_MARKS
from ecgdvc.signal.resample import FS_HZ
from ecgdvc.signal.rows import among

KEYS: Final = ("pr_ms", "qrs_ms", "qt_ms", "qtc_fridericia_ms", "qtc_bazett_ms", "rr_ms")
MOST_AVERAGES: Final = 144  # one for each ten minutes of a day
FEWEST_BEATS: Final = 3
_STRETCH_S, _MOST_BEATS = 30, 64
_CLEAR_OF_T_S = 0.55
_STEADY, _STEADY_IN_AF = 0.15, 0.25  # how far an interval may lie from its stretch's median
# Heart block is in neither: its P waves land on the T wave, and PR varies or means nothing.
_WITH_PR, _WITHOUT_PR = (names.SINUS, names.OTHER), (names.AF, names.JUNCTIONAL)
_NO_BEATS = (
    f"it needs {FEWEST_BEATS} like N beats at a steady rate, in clean signal and out of heart block"
)
_REASONS = {
    "pr_ms": "most averaged beats show no P wave, or are not in sinus rhythm",
    "qrs_ms": "the ends of the QRS were not found",
} | dict.fromkeys(KEYS[2:5], "the end of the T wave was not found in most averaged beats")


def measure_intervals(
    recording: Recording, beats: LabelledBeats, network: InferenceSession | None = None
) -> tuple[dict[str, Any] | None, dict[str, str]]:
    """The summary's `intervals`, or None, and the reason for each figure that is absent."""
    rr_s, rhythms = np.append(np.nan, beats.rr_s), beats.beat_rhythms
    rows = np.flatnonzero(_candidates(beats) & (rr_s <= LONGEST_S))
    stretch_s = beats.n_samples / beats.fs_hz
    stretch_s /= max(stretch_s // _STRETCH_S, 1)
    stretches = (beats.samples[rows] / (stretch_s * beats.fs_hz)).astype(np.intp)
    found = []
    for stretch in evenly(np.flatnonzero(np.bincount(stretches) >= FEWEST_BEATS), MOST_AVERAGES):
        own = rows[slice(*stretches.searchsorted([stretch, stretch + 1]))]
        limit = np.where(rhythms[own] == names.AF, _STEADY_IN_AF, _STEADY)
        own = own[np.abs(rr_s[own] / np.median(rr_s[own]) - 1) <= limit][:_MOST_BEATS]
        if len(own) >= FEWEST_BEATS:
            has_pr = among(rhythms[own], _WITH_PR).mean() > 0.5
            average = averaged_beat(recording, beats.samples[own], beats.p_waves, network)
            if len(own := own[average.members]) >= FEWEST_BEATS:
                found.append(_measured(average, beats.samples[own], rr_s[own], beats.fs_hz, has_pr))
    if not found:
        return None, {"intervals": _NO_BEATS}
    values = np.array([[each[key] for key in KEYS] for each in found], float)
    medians = [np.nanmedian(x) if np.isfinite(x).mean() >= 0.5 else np.nan for x in values.T]
    figures = dict(zip(KEYS, map(_rounded, medians), strict=True))
    distances = np.nan_to_num(np.abs(values - medians), nan=1000)[:, :3].sum(axis=1)
    return {
        **figures,
        "beats": sum(len(each["samples"]) for each in found),
        "typical": found[int(distances.argmin())],
        "trend": [{key: each[key] for key in ("time_s", *KEYS)} for each in found],
    }, {f"intervals.{key}": _REASONS[key] for key in KEYS if figures[key] is None}


def _candidates(beats: LabelledBeats) -> NDArray[np.bool_]:
    """Clean N beats that follow an N beat, and whose T wave no early beat lands on."""
    is_normal = beats.classes == N
    follows = np.zeros(len(is_normal), bool)
    follows[1:] = is_normal[:-1] & readable_intervals(beats.samples, beats.interruptions)
    follows[:-1] &= is_normal[1:] | (np.diff(beats.samples) > _CLEAR_OF_T_S * beats.fs_hz)
    conducted = among(beats.beat_rhythms, _WITH_PR + _WITHOUT_PR)
    return is_normal & follows & conducted & (beats.quality >= LEAST_QUALITY)


def _measured(
    average: AveragedBeat,
    samples: NDArray[np.int64],
    rr_s: NDArray[np.float64],
    fs_hz: float,
    has_pr: bool,
) -> dict[str, Any]:
    """The intervals of the `average` of the beats at `samples`."""
    at_ms = {mark: lag * (1000 / FS_HZ) for mark, lag in average.lags.items()}
    if not has_pr:
        at_ms |= dict.fromkeys(P_MARKS, np.nan)
    onset_ms, mean_rr_s = at_ms["qrs_onset"], rr_s.mean()
    qt_ms = at_ms["t_offset"] - onset_ms
    values = (
        *(onset_ms - at_ms["p_onset"], at_ms["qrs_offset"] - onset_ms, qt_ms),
        *(qt_ms / np.cbrt(mean_rr_s), qt_ms / np.sqrt(mean_rr_s), 1000 * mean_rr_s),
    )
    return {
        "time_s": round(float(samples.mean() / fs_hz), 3),
        **dict(zip(KEYS, map(_rounded, values), strict=True)),
        "marks_ms": {mark: _rounded(lag_ms) for mark, lag_ms in at_ms.items()},
        "samples": samples.tolist(),
    }


def _rounded(value_ms: float) -> float | None:
    return None if np.isnan(value_ms) else round(float(value_ms), 1)
