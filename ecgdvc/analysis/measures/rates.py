"""Heart rate in each rhythm, and the time spent slow or fast."""

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.measures.heart_rate import running_rate
from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.rhythm import names

SLOW_BPM: Final = 50
_CHUNK = 1 << 16  # intervals
_RUNS = (names.VT, names.SVT, names.IDIOVENTRICULAR, names.AV_BLOCK, names.JUNCTIONAL)


def time_slow_and_fast(timed: TimedBeats) -> dict[str, float | None]:
    """Each readable interval counts at the rate of the 8 around it."""
    keys = (f"under_{SLOW_BPM}_bpm_s", f"over_{names.TACHYCARDIA_BPM}_bpm_s")
    at_s, bpm = running_rate(timed.times_s, timed.readable)
    if len(bpm) == 0:
        return dict.fromkeys(keys)
    totals_s = np.zeros(2)
    for first in range(0, len(timed.readable), _CHUNK):
        times_s, readable = timed.times_s[first:][: _CHUNK + 1], timed.readable[first:][:_CHUNK]
        lengths_s = np.diff(times_s)[readable]
        own_bpm = np.interp(times_s[1:][readable] - lengths_s / 2, at_s, bpm).round(1)
        totals_s += np.array([own_bpm < SLOW_BPM, own_bpm > names.TACHYCARDIA_BPM]) @ lengths_s
    return {key: round(float(total_s), 1) for key, total_s in zip(keys, totals_s, strict=True)}


def rate_by_rhythm(timed: TimedBeats, spans: list[dict[str, Any]]) -> dict[str, Any]:
    """For each rhythm that holds an interval. `spans` are the summary's `rhythms`."""
    rhythms, rates = timed.beats.beat_rhythms, {}
    for rhythm in np.unique(timed.beats.rhythm_spans["rhythm"]).tolist():
        name = names.RHYTHMS[rhythm]
        runs = [span for span in spans if span["rhythm"] == name] if rhythm in _RUNS else []
        rate = rate_with_runs(timed, rhythms == rhythm, runs)
        if rate["mean_bpm"] is not None:
            rates[name] = rate
    return rates


def rate_with_runs(
    timed: TimedBeats, chosen: NDArray[np.bool_], runs: list[dict[str, Any]]
) -> dict[str, Any]:
    """The rate of the `chosen` beats, with a range that takes in the rate of each of `runs`."""
    rate: dict[str, Any] = timed.rate_of(chosen)
    # A run of three beats is too short for the running rate, and may be the fastest or slowest.
    for run in runs if rate["mean_bpm"] else ():
        for end, sign in (("lowest", -1), ("highest", 1)):
            if run["rate_bpm"] and sign * (run["rate_bpm"] - rate[f"{end}_bpm"]) > 0:
                rate |= {f"{end}_bpm": run["rate_bpm"], f"{end}_at_s": run["start_s"]}
    return rate
