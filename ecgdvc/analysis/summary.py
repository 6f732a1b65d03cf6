"""What a recording's labelled beats add up to: the content of `<name>.summary.json`."""

from collections import Counter
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.heart_rate import heart_rate
from ecgdvc.analysis.rhythm import grades
from ecgdvc.analysis.rhythm.episodes import KINDS, find_episodes, readable_intervals
from ecgdvc.analysis.rhythm.spans import rhythm_summary
from ecgdvc.core.labels import CLASSES

FORMAT_VERSION: Final = 1
HOUR_S: Final = 3600


def summarise(beats: LabelledBeats) -> dict[str, Any]:
    """Counts, rates, episodes, grades, unreadable time and rhythms, as plain JSON values."""
    classes, fs_hz = beats.classes, float(beats.fs_hz)
    times_s, duration_s = beats.samples / fs_hz, int(beats.n_samples) / fs_hz
    spans = beats.unreadable.reshape(-1, 2)
    readable = readable_intervals(beats.samples, beats.interruptions)
    counts = _counts(classes)
    episodes = find_episodes(beats.samples, classes, readable, fs_hz)
    kinds = Counter(episode["kind"] for episode in episodes)
    rhythms = [
        (r, start / fs_hz, stop / fs_hz) for r, start, stop, _ in beats.rhythm_spans.tolist()
    ]
    stretches = grades.grade_stretches(times_s, classes, duration_s, rhythms)
    return {
        "format_version": FORMAT_VERSION,
        "model": beats.model,
        "fs_hz": fs_hz,
        "duration_s": round(duration_s, 3),
        "beats": len(classes),
        "counts": counts,
        "burden_percent": {
            name: round(100 * count / max(len(classes), 1), 3) for name, count in counts.items()
        },
        "heart_rate": heart_rate(times_s, readable),
        "by_hour": _by_hour(times_s, classes, readable, spans / fs_hz, duration_s),
        "episode_counts": {kind: kinds[kind] for kind in KINDS},
        "episodes": episodes,
        "grades": {
            "rule": grades.RULE,
            "time_s": {
                name: round(
                    sum(s["end_s"] - s["start_s"] for s in stretches if s["grade"] == name), 3
                )
                for name in grades.GRADES
            },
            "stretches": stretches,
        },
        "unreadable_s": round(int(np.diff(spans).sum()) / fs_hz, 3),
        "unreadable": [
            {
                "start_sample": start,
                "end_sample": stop,
                "start_s": round(start / fs_hz, 3),
                "end_s": round(stop / fs_hz, 3),
            }
            for start, stop in spans.tolist()
        ],
        "leads_set_aside_s": beats.leads_set_aside_s,
        **rhythm_summary(beats),
        "warnings": list(beats.warnings),
    }


def _counts(classes: NDArray[np.intp]) -> dict[str, int]:
    return dict(zip(CLASSES, np.bincount(classes, minlength=len(CLASSES)).tolist(), strict=True))


def _by_hour(
    times_s: NDArray[np.float64],
    classes: NDArray[np.intp],
    readable: NDArray[np.bool_],
    unreadable_s: NDArray[np.float64],
    duration_s: float,
) -> list[dict[str, Any]]:
    hours = []
    for hour in range(int(np.ceil(duration_s / HOUR_S))):
        start_s, end_s = hour * HOUR_S, min((hour + 1) * HOUR_S, duration_s)
        first, stop = np.searchsorted(times_s, [start_s, end_s]).tolist()
        before = max(first - 1, 0)  # an interval belongs to the hour in which it ends
        hours.append(
            {
                "hour": hour,
                "duration_s": round(end_s - start_s, 3),
                "beats": stop - first,
                "counts": _counts(classes[first:stop]),
                "heart_rate": heart_rate(times_s[before:stop], readable[before : max(stop - 1, 0)]),
                "unreadable_s": round(float(np.diff(unreadable_s.clip(start_s, end_s)).sum()), 3),
            }
        )
    return hours
