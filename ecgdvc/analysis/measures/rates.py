"""Heart rate in each rhythm, and the time spent slow or fast."""

from typing import Any, Final

import numpy as np

from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.rhythm import names

SLOW_BPM: Final = 50


def time_slow_and_fast(timed: TimedBeats) -> dict[str, float | None]:
    """Each readable interval counts at its `interval_bpm`."""
    keys = (f"under_{SLOW_BPM}_bpm_s", f"over_{names.TACHYCARDIA_BPM}_bpm_s")
    if timed.whole_rate["mean_bpm"] is None:
        return dict.fromkeys(keys)
    lengths_s, bpm = np.diff(timed.times_s), timed.interval_bpm
    chosen = zip(keys, (bpm < SLOW_BPM, bpm > names.TACHYCARDIA_BPM), strict=True)
    return {key: round(float(lengths_s.sum(where=own)), 1) for key, own in chosen}


def rate_by_rhythm(timed: TimedBeats, spans: list[dict[str, Any]]) -> dict[str, Any]:
    """For each rhythm that holds an interval. `spans` are the summary's `rhythms`."""
    rhythms, held = timed.beats.beat_rhythms, {span["rhythm"] for span in spans}
    rates = {
        name: timed.rate_of(rhythms == rhythm)
        for rhythm, name in enumerate(names.RHYTHMS)
        if name in held
    }
    return {name: rate for name, rate in rates.items() if rate["mean_bpm"] is not None}
