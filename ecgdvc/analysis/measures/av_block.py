"""Heart block: how much of each kind, how slow, and which P waves were not conducted."""

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.rhythm import names

GRAVEST_KINDS_FIRST: Final = (names.COMPLETE, names.SECOND_DEGREE, names.NO_KIND, names.WENCKEBACH)
_SHORTEST_CONDUCTION_S, _LONGEST_CONDUCTION_S = 0.08, 0.6  # from a P wave to its beat


def av_block_summary(
    timed: TimedBeats, spans: list[dict[str, Any]], readable_s: float
) -> dict[str, Any]:
    """The summary's `av_block`. `spans` are its `rhythms`."""
    rows = timed.beats.rhythm_spans
    is_block = rows["rhythm"] == names.AV_BLOCK
    kinds = [
        {"kind": names.KINDS[kind], **_figures(timed, spans, is_own, readable_s)}
        for kind in GRAVEST_KINDS_FIRST
        if (is_own := is_block & (rows["kind"] == kind)).any()
    ]
    return _figures(timed, spans, is_block, readable_s) | {
        "gravest_kind": kinds[0]["kind"] if kinds else None,
        "kinds": kinds,
    }


def blocked_p_waves(
    p_waves: NDArray[np.int64], beats: NDArray[np.int64], spans: NDArray[np.void], fs_hz: float
) -> NDArray[np.int64]:
    """Those of `p_waves` that lie in heart block and lead to none of `beats`. All are samples.

    A beat answers the last P wave that could have reached it, and in complete block none.
    """
    held_by = spans[spans["start"].searchsorted(p_waves, "right") - 1]
    last = p_waves.searchsorted(beats - _SHORTEST_CONDUCTION_S * fs_hz, "right") - 1
    last, beats = last[last >= 0], beats[last >= 0]
    is_answered = np.zeros(len(p_waves), bool)
    is_answered[last[beats - p_waves[last] <= _LONGEST_CONDUCTION_S * fs_hz]] = True
    is_blocked = ~is_answered | (held_by["kind"] == names.COMPLETE)
    return p_waves[is_blocked & (held_by["rhythm"] == names.AV_BLOCK)]


def _figures(
    timed: TimedBeats, spans: list[dict[str, Any]], chosen: NDArray[np.bool_], readable_s: float
) -> dict[str, Any]:
    """Of the `chosen` spans. Neighbours among them are one episode."""
    own = [spans[index] for index in np.flatnonzero(chosen)]
    total_s = sum(span["end_s"] - span["start_s"] for span in own)
    figures = {
        "burden_percent": round(100 * total_s / readable_s, 3) if readable_s > 0 else None,
        "total_s": round(total_s, 3),
        "count": int((np.diff(chosen.astype(np.int8), prepend=0) > 0).sum()),
        **dict.fromkeys(("lowest_bpm", "lowest_at_s", "longest_rr_s", "longest_rr_at_s")),
    }
    if not own:
        return figures
    rows, samples = timed.beats.rhythm_spans, timed.beats.samples
    rate = timed.rate_of(chosen[rows["start"].searchsorted(samples, "right") - 1])
    figures |= {key: rate[key] for key in ("lowest_bpm", "lowest_at_s")}
    # The span of one dropped beat may hold no beat at all, so an interval goes by its middle.
    middles = (samples[:-1] + samples[1:]) // 2
    counts = timed.readable & chosen[rows["start"].searchsorted(middles, "right") - 1]
    if counts.any():
        rr_s = np.diff(timed.times_s) * counts
        figures["longest_rr_s"] = round(float(rr_s.max()), 3)
        figures["longest_rr_at_s"] = round(float(timed.times_s[rr_s.argmax()]), 3)
    return figures
