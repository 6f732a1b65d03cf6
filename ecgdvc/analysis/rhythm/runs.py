"""Runs of V or S beats: where they begin, how long they carry on, and how fast they are."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS, chains
from ecgdvc.analysis.rhythm.evidence import Evidence
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.signal.masks import Mask
from ecgdvc.signal.resample import FRAME_S

_SVT_POSSIBLE_PERCENT, _SVT_SURE_PERCENT = 50, 85
_SVT_WITHOUT_ONSET_BPM = 140
_BEATS_TO_CARRY_ON = 8
_PACE_MEMORY_BEATS = 64
_ABRUPT = 1.2  # the ratio of intervals at which a tachycardia starts or stops
_LONGEST_FAST_RR_S = 60 / names.TACHYCARDIA_BPM
_LONGEST_RR_IN_A_RUN_S = 4.0


def linked_beats(beats: Beats, interrupted: Mask) -> Mask:
    """For each pair of neighbouring beats, whether nothing interrupts the rhythm between them."""
    spans = chains(interrupted)
    begun = spans[:, 0].searchsorted(beats.frames[1:], "right")
    ended = spans[:, 1].searchsorted(beats.frames[:-1], "right")
    return (begun <= ended) & (np.diff(beats.times_s) < _LONGEST_RR_IN_A_RUN_S)


def svt_by_network(evidence: Evidence, beats: Beats, allowed: Mask) -> Mask:
    """Fast narrow beats with no sinus P wave, which the classifier takes for the usual ones."""
    svt = (evidence["svt"] > _SVT_POSSIBLE_PERCENT) & allowed
    for first, stop in chains(svt).tolist():
        own = beats.within(first, stop)
        rr_s = np.diff(beats.times_s[own])
        is_sure = evidence["svt"][first:stop].max() > _SVT_SURE_PERCENT
        if not is_sure or len(rr_s) < _BEATS_TO_CARRY_ON:
            svt[first:stop] = False
            continue
        # Sinus tachycardia can hide its P waves too, but it builds up gradually.
        earlier = beats.times_s[max(own.start - 2 * _BEATS_TO_CARRY_ON, 0) : own.start + 1]
        earlier_rr_s, pace_s = np.diff(earlier)[:_BEATS_TO_CARRY_ON], np.median(rr_s)
        built_up = (
            len(earlier_rr_s) == _BEATS_TO_CARRY_ON and np.median(earlier_rr_s) <= _ABRUPT * pace_s
        )
        svt[first:stop] = 60 / pace_s > _SVT_WITHOUT_ONSET_BPM and not built_up
    return svt


def carried_on(member: Mask, may_join: Mask, times_s: NDArray[np.float64], linked: Mask) -> Mask:
    """The beats that keep up the pace of a long, fast and steady run of `member` beats.

    The classifier judges a beat against its neighbours, so it loses sight of a run that lasts.
    """
    joined = np.zeros(len(member), bool)
    rr_s = np.diff(times_s)
    for first, last in chains(member[:-1] & member[1:] & linked).tolist():
        if last - first + 1 < _BEATS_TO_CARRY_ON or joined[last]:
            continue
        recent_s = rr_s[last - _BEATS_TO_CARRY_ON + 1 : last]
        pace_s = np.median(recent_s)
        before_s = rr_s[max(first - _BEATS_TO_CARRY_ON, 0) : first]
        began_abruptly = len(before_s) < RUN_BEATS or np.median(before_s) > _ABRUPT * pace_s
        if not began_abruptly or np.ptp(recent_s) > (_ABRUPT - 1) * pace_s:
            continue
        for beat in range(last + 1, len(member)):
            keeps_pace = rr_s[beat - 1] < min(_ABRUPT * pace_s, _LONGEST_FAST_RR_S)
            if not (keeps_pace and linked[beat - 1] and (member[beat] or may_join[beat])):
                break
            joined[beat] = True
            pace_s += (rr_s[beat - 1] - pace_s) / _PACE_MEMORY_BEATS
    return joined


def find_runs(
    member: Mask, linked: Mask, beats: Beats, suspected: Mask
) -> Iterator[tuple[int, int, bool]]:
    """Runs of `member` beats, or of any in `suspected` frames: their frames, and if fast."""
    covered = suspected.copy()
    for first, last in chains(member[:-1] & member[1:] & linked).tolist():
        if last - first + 1 >= RUN_BEATS:
            covered[beats.frames[first] : beats.frames[last] + 1] = True
    for first, stop in chains(covered).tolist():
        times_s = beats.times_s[beats.within(first, stop)]
        if len(times_s) >= RUN_BEATS:
            bpm = 60 * (len(times_s) - 1) / max(np.ptp(times_s), FRAME_S)
            yield first, stop, bpm > names.TACHYCARDIA_BPM
