"""The spans of each rhythm, and each rhythm's share of the recording."""

from typing import Any

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.rhythm import names


def rhythm_summary(beats: LabelledBeats) -> dict[str, Any]:
    """The summary's `rhythms`, `rhythm_burden_percent` and `dominant_rhythm`."""
    spans = beats.rhythm_spans
    lengths = np.bincount(spans["rhythm"], spans["stop"] - spans["start"], len(names.RHYTHMS))
    readable = lengths[: names.UNREADABLE]
    burdens = (100 * readable / max(readable.sum(), 1)).round(3).tolist()
    return {
        "dominant_rhythm": names.RHYTHMS[readable.argmax() if readable.any() else names.UNREADABLE],
        "rhythm_burden_percent": dict(zip(names.RHYTHMS[: names.UNREADABLE], burdens, strict=True)),
        "rhythms": [
            {"rhythm": names.RHYTHMS[rhythm], **span_between(beats, start, stop, stop - 1)}
            | {"confidence": round(confidence, 2), "kind": names.KINDS[kind]}
            for rhythm, start, stop, confidence, kind in spans.tolist()
        ],
    }


def span_between(
    beats: LabelledBeats, start: int, end: int, last: int | None = None
) -> dict[str, Any]:
    """Those samples, with the rate of the beats from `start` to `last`, by default to `end`."""
    samples, fs_hz = beats.samples, beats.fs_hz
    first, stop = samples.searchsorted([start, (end if last is None else last) + 1]).tolist()
    length = int(samples[stop - 1] - samples[first]) if stop > first else 0
    return {
        "start_sample": start,
        "end_sample": end,
        "start_s": round(start / fs_hz, 3),
        "end_s": round(end / fs_hz, 3),
        "rate_bpm": round(60 * fs_hz * (stop - first - 1) / length, 1) if length else None,
    }
