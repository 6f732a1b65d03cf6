"""The spans of each rhythm, and each rhythm's share of the recording."""

from typing import Any

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.rhythm import names


def rhythm_summary(beats: LabelledBeats) -> dict[str, Any]:
    """The summary's `rhythms`, `rhythm_burden_percent` and `dominant_rhythm`."""
    spans, fs_hz = beats.rhythm_spans, beats.fs_hz
    lengths = np.bincount(spans["rhythm"], spans["stop"] - spans["start"], len(names.RHYTHMS))
    readable = lengths[: names.UNREADABLE]
    burdens = (100 * readable / max(readable.sum(), 1)).round(3).tolist()

    def described(
        rhythm: int, start: int, stop: int, confidence: float, kind: int
    ) -> dict[str, Any]:
        samples = beats.samples[slice(*beats.samples.searchsorted([start, stop]))]
        length = int(np.ptp(samples)) if len(samples) else 0
        return {
            "rhythm": names.RHYTHMS[rhythm],
            "start_sample": start,
            "end_sample": stop,
            "start_s": round(start / fs_hz, 3),
            "end_s": round(stop / fs_hz, 3),
            "rate_bpm": round(60 * fs_hz * (len(samples) - 1) / length, 1) if length else None,
            "confidence": round(confidence, 2),
            "kind": names.KINDS[kind],
        }

    return {
        "dominant_rhythm": names.RHYTHMS[readable.argmax() if readable.any() else names.UNREADABLE],
        "rhythm_burden_percent": dict(zip(names.RHYTHMS[: names.UNREADABLE], burdens, strict=True)),
        "rhythms": [described(*span) for span in spans.tolist()],
    }
