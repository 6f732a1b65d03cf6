"""Variability for each window or condition: the rows of `<name>.hrv.csv`."""

from collections.abc import Iterator, Sequence
from typing import Any, Final

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures import variability
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.analysis.measures.nn import NnIntervals, nn_intervals
from ecgdvc.analysis.measures.spectrum import BANDS_HZ, HIGHEST_HZ, Bands
from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording, Segment
from ecgdvc.errors import EcgdvcError, unknown_choice
from ecgdvc.io.intervals import IntervalSeries

Row = dict[str, Any]

SHORTEST_WINDOW_S: Final = 10
FIGURES: Final = (
    *("mean_nn_ms", "sdnn_ms", "rmssd_ms", "pnn50_percent", "sd1_ms", "sd2_ms"),
    *(
        "sdann_ms",
        "sdnn_index_ms",
        "triangular_index",
        "vlf_ms2",
        "lf_ms2",
        "hf_ms2",
        "lf_hf_ratio",
    ),
)
COLUMNS: Final = (
    *("recording", "segment", "start_s", "end_s", "clock", "beats", *CLASSES, "mean_bpm"),
    *("nn_intervals", "nn_percent", *FIGURES, "not_measured"),
)


def checked_bands(bands: Bands | None) -> Bands:
    """The standard bands, with those that are given in their place."""
    for name, (low_hz, high_hz) in (bands or {}).items():
        if name not in BANDS_HZ:
            raise unknown_choice("band", name, BANDS_HZ)
        if not 0 <= low_hz < high_hz <= HIGHEST_HZ:
            raise EcgdvcError(
                f"the band {name} runs from {low_hz:g} to {high_hz:g} Hz; "
                f"give rising frequencies from 0 to {HIGHEST_HZ}"
            )
    return BANDS_HZ | dict(bands or {})


def check_window(window_s: float | None) -> None:
    """Refuse a length of window that can hold no figure."""
    if window_s is not None and not SHORTEST_WINDOW_S <= window_s < np.inf:
        raise EcgdvcError(
            f"a window of {window_s:g} s is unusable; give {SHORTEST_WINDOW_S} s or more"
        )


def variability_rows(
    recording: Recording,
    beats: LabelledBeats,
    segments: Sequence[Segment] | None,
    window_s: float | None,
    bands: Bands | None,
) -> list[Row]:
    """A row for each of `segments`, or for the whole; with `window_s`, for each window of them."""
    check_window(window_s)
    bands, clock = checked_bands(bands), Clock(recording.start)
    timed, nn, rows = TimedBeats(beats), nn_intervals(beats), []
    whole = [Segment("", 0, timed.duration_s)]
    for name, start_s, end_s in _windows(whole if segments is None else segments, window_s):
        first_s, last_s = np.clip([start_s, end_s], 0, timed.duration_s).tolist()
        own = timed.rows(first_s, last_s)
        counts, rate = timed.counts(own), timed.rate(own)["mean_bpm"]
        figures, absent = _figures(nn, max(own.stop - own.start - 1, 0), first_s, last_s, bands)
        if last_s - first_s < end_s - start_s - 1:
            absent.insert(0, f"only {last_s - first_s:.0f} s of it lie within the recording")
        rows.append(
            {"recording": recording.name, "segment": name or None}
            | {
                "start_s": round(start_s, 3),
                "end_s": round(end_s, 3),
                "clock": clock.stamp(start_s),
            }
            | {"beats": sum(counts.values())}
            | (dict.fromkeys(counts) if isinstance(recording, IntervalSeries) else counts)
            | {"mean_bpm": rate, **figures, "not_measured": "; ".join(absent) or None}
        )
    return rows


def _windows(segments: Sequence[Segment], window_s: float | None) -> Iterator[Segment]:
    """The last of a segment's windows may be shorter, unless under a second is left for it."""
    for name, start_s, end_s in segments:
        starts_s = np.arange(start_s, max(end_s - 1, start_s + 1e-3), window_s or np.inf).tolist()
        for at_s in starts_s or [start_s]:
            yield Segment(name, at_s, min(at_s + (window_s or np.inf), end_s))


def _figures(
    whole: NnIntervals, intervals: int, start_s: float, end_s: float, bands: Bands
) -> tuple[Row, list[str]]:
    """The figures, and a phrase for each reason that some are absent."""
    nn = whole.within(start_s, end_s)
    counts = {"nn_intervals": len(nn), "nn_percent": round(100 * len(nn) / max(intervals, 1), 2)}
    if reason := variability.why_unmeasurable(nn, intervals):
        return counts | dict.fromkeys(FIGURES), [f"all: {reason}"]
    found = variability.time_domain(nn) | variability.frequency_domain(nn, start_s, end_s, bands)
    by_reason: dict[str, list[str]] = {}
    for key, reason in variability.reasons(found, end_s - start_s).items():
        by_reason.setdefault(reason, []).append(key)
    figures = {key: found[key] and round(found[key], 2) for key in FIGURES}
    return counts | figures, [f"{', '.join(keys)}: {reason}" for reason, keys in by_reason.items()]
