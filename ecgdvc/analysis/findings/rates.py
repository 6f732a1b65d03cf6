"""Findings of rate. Beats can all be normal at a rate that is not."""

from collections.abc import Iterator
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.findings.catalogue import Finding, Span, finding
from ecgdvc.analysis.findings.subject import Subject
from ecgdvc.analysis.measures.ectopy import sustained_from_s
from ecgdvc.analysis.measures.rates import SLOW_BPM
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import chains
from ecgdvc.signal.rows import among

VERY_SLOW_BPM, VERY_FAST_BPM = 40, 150
_USUAL: Final = f"For an adult at rest, {SLOW_BPM} to {names.TACHYCARDIA_BPM} is usual."


def rates(subject: Subject) -> Iterator[Finding]:
    """Lasting extremes, and else a mean that is slow or fast."""
    timed, mean_bpm = subject.timed, subject.summary["heart_rate"]["mean_bpm"]
    if mean_bpm is None:
        return
    # Asystole, VT and SVT are findings of their own.
    is_beating = np.diff(timed.beats.samples) < names.ASYSTOLE_S * timed.beats.fs_hz
    is_named = among(timed.beats.beat_rhythms[1:], (names.VT, names.SVT))
    slow = _lasting(subject, is_beating & (timed.interval_bpm < VERY_SLOW_BPM))
    fast = _lasting(subject, ~is_named & (timed.interval_bpm > VERY_FAST_BPM))
    nights_s = subject.when.clock.nights_s(timed.duration_s).tolist() if slow else []
    by_day: list[Span] = []
    at_night: list[Span] = []
    for span in slow:
        is_night = any(dusk <= span["start_s"] and span["end_s"] <= dawn for dusk, dawn in nights_s)
        (at_night if is_night else by_day).append(span)
    under = f"Heart rate under {VERY_SLOW_BPM} bpm"
    yield from subject.episodic("very_slow_rate", by_day, under + " by day" * bool(nights_s))
    yield from subject.episodic("very_slow_rate_at_night", at_night, f"{under} at night")
    yield from subject.episodic("very_fast_rate", fast, f"Heart rate over {VERY_FAST_BPM} bpm")
    for pace, is_so, extremes in (
        ("slow", round(mean_bpm) < SLOW_BPM, slow),
        ("fast", round(mean_bpm) > names.TACHYCARDIA_BPM, fast),
    ):
        if is_so and not extremes:
            title = f"The heart rate was {pace}, {mean_bpm:.0f} bpm on average."
            bpm = timed.interval_bpm
            own = _lasting(
                subject, bpm < SLOW_BPM if pace == "slow" else bpm > names.TACHYCARDIA_BPM
            )
            yield finding(f"{pace}_rate", title, _USUAL, own)


def _lasting(subject: Subject, intervals: NDArray[np.bool_]) -> list[Span]:
    """The sustained stretches of the chosen `intervals`."""
    ends_s = subject.timed.times_s[chains(intervals)]
    is_long = ends_s[:, 1] - ends_s[:, 0] >= sustained_from_s(subject.timed.duration_s)
    return [subject.span(*each) for each in ends_s[is_long].tolist()]
