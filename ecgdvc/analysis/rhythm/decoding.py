"""Names each frame's rhythm from the evidence and the labelled beats, and makes the beats agree.

Rhythms are painted from the mildest to the gravest, so that the graver has the last word.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS, chains
from ecgdvc.analysis.rhythm.evidence import PERCENT, Evidence
from ecgdvc.core.labels import N, Q, S, V
from ecgdvc.signal.masks import Mask, bridge_brief_gaps, drop_brief
from ecgdvc.signal.resample import FRAME_S, frames_in

Rhythms = NDArray[np.uint8]  # an index into `names.RHYTHMS` for each frame

_SINUS_PERCENT = 30
# Training shows the network far more AF than people have, so its percentages run high.
_AF_POSSIBLE_PERCENT, _AF_MEAN_PERCENT = 60, 75
_MOST_S_IN_AF = 0.25
_SVT_POSSIBLE_PERCENT, _SVT_SURE_PERCENT = 50, 85
_SVT_WITHOUT_ONSET_BPM = 140
_PACED_AMONG_BEATS = 9

_ASYSTOLE_FRAMES = frames_in(4)
_NO_QRS_PERCENT, _NO_QRS_SHARE = 50, 0.3
_CLEAR_QRS_PERCENT = 30  # of `no_qrs`, at the last beat
_SURELY_NO_QRS_PERCENT = 70  # for a strip that opens in stillness, with no beat to go by
_WAVES_OF_A_BEAT_FRAMES = frames_in(1.25)  # beside a beat, the network is not yet sure of stillness
_WAVES_FADE_FRAMES = frames_in(10.25)
_SINCE_A_BEAT_FRAMES = frames_in(2.5)
_SINCE_DANGER_FRAMES = frames_in(60)  # a shock's artefact may lie between

_UNLIKE_VT_PERCENT, _POOR_QUALITY = 25, 0.7
_BEATS_TO_CARRY_ON = 8
_ABRUPT = 1.2  # the ratio of intervals at which a tachycardia starts or stops
_LONGEST_FAST_RR_S = 60 / names.TACHYCARDIA_BPM
_LONGEST_RR_IN_A_RUN_S = 4.0


@dataclass(frozen=True, eq=False)
class Beats:
    """Beats in time order. Times count from the start of the first frame."""

    times_s: NDArray[np.float64]
    frames: NDArray[np.intp]
    classes: NDArray[np.intp]
    quality: NDArray[np.float32]
    fixed: Mask  # those that keep their class whatever the rhythm


def decode(
    evidence: Evidence, beats: Beats, opening: int | None = None
) -> tuple[Rhythms, NDArray[np.intp]]:
    """Each frame's rhythm, and each beat's class in the light of it.

    Args:
        evidence: A row per frame.
        beats: As the classifier labelled them.
        opening: The rhythm just before the first frame, where that is not the recording's first.
    """
    rhythms = np.full(len(evidence), names.OTHER, np.uint8)
    is_sinus = bridge_brief_gaps(evidence["sinus"] > _SINUS_PERCENT, 6.25)
    is_sinus &= ~drop_brief(evidence["ventricular"] > _UNLIKE_VT_PERCENT, 2.25)
    rhythms[drop_brief(is_sinus, 2.25)] = names.SINUS
    af = _fibrillation(evidence, beats)
    rhythms[af] = names.AF
    rhythms[_paced(beats, len(rhythms))] = names.PACED
    rhythms[evidence["unreadable"]] = names.UNREADABLE
    rhythms[evidence["vf"]] = names.VF
    rhythms[_asystole(evidence, beats, opening)] = names.ASYSTOLE

    classes = beats.classes.copy()
    interrupted = np.isin(rhythms, names.BEATLESS)
    linked = _linked(beats, interrupted)

    def relabel(chosen: Mask, beat_class: int) -> None:
        classes[chosen & ~beats.fixed] = beat_class

    svt = _svt_without_onset(evidence, beats, rhythms)
    relabel(svt[beats.frames], S)
    relabel(_carried_on(classes == S, classes == N, beats.times_s, linked), S)
    relabel((classes == S) & af[beats.frames] & ~svt[beats.frames], N)
    relabel(_carried_on(classes == V, classes != Q, beats.times_s, linked), V)
    vt = evidence["vt"] & (rhythms != names.ASYSTOLE)
    relabel(vt[beats.frames], V)

    for first, stop, bpm in _runs(classes == S, linked, beats, svt):
        if bpm > names.TACHYCARDIA_BPM:
            rhythms[first:stop] = names.SVT
    for first, stop, bpm in _runs(classes == V, linked, beats, vt):
        rhythms[first:stop] = names.VT if bpm > names.TACHYCARDIA_BPM else names.IDIOVENTRICULAR
        if _is_artefact(
            evidence[first:stop], beats, slice(*beats.frames.searchsorted([first, stop]))
        ):
            rhythms[first:stop] = names.UNREADABLE
    # A frame keeps one rhythm, so whatever beat lies in it follows.
    own = rhythms[beats.frames]
    relabel(np.isin(own, (names.VT, names.IDIOVENTRICULAR)), V)
    relabel(own == names.SVT, S)
    relabel((own == names.AF) & (classes == S), N)
    return rhythms, classes


def _fibrillation(evidence: Evidence, beats: Beats) -> Mask:
    """Each span of possible AF is judged whole, so that a dip does not cut a long one in pieces."""
    af = evidence["af"] > _AF_POSSIBLE_PERCENT
    for first, stop in chains(af).tolist():
        classes = beats.classes[slice(*beats.frames.searchsorted([first, stop]))]
        # Frequent atrial ectopy is as irregular, but the classifier finds it full of S beats.
        is_ectopy = np.count_nonzero(classes == S) > _MOST_S_IN_AF * len(classes)
        af[first:stop] = evidence["af"][first:stop].mean() > _AF_MEAN_PERCENT and not is_ectopy
    return af


def _paced(beats: Beats, frame_count: int) -> Mask:
    paced = np.zeros(frame_count, bool)
    if not (beats.classes == Q).any():
        return paced
    around = np.pad(beats.classes == Q, _PACED_AMONG_BEATS // 2, "symmetric")
    mostly = (
        np.convolve(around, np.ones(_PACED_AMONG_BEATS, np.uint8), "valid") > _PACED_AMONG_BEATS / 2
    )
    for first, stop in chains(mostly).tolist():
        start = (beats.frames[first - 1] + beats.frames[first] + 1) // 2 if first else 0
        end = beats.frames[stop] if stop < len(mostly) else frame_count
        paced[start:end] = True
    return paced


def _asystole(evidence: Evidence, beats: Beats, opening: int | None) -> Mask:
    """Stillness that follows straight on from a heartbeat or a dangerous rhythm.

    An electrode that comes off also leaves a quiet lead, but only after a spell of artefact.
    """
    asystole = np.zeros(len(evidence), bool)
    if not evidence["still"].any():
        return asystole
    danger = evidence["vt"] | evidence["vf"]
    # VF is small for a moment now and then, so it yields only where most of it is.
    mostly_still = (
        uniform_filter1d(PERCENT * evidence["still"].astype(np.uint8), _WAVES_FADE_FRAMES) > 60
    )
    still = np.where(danger, mostly_still, evidence["still"])
    danger &= ~still
    has_beat = np.zeros_like(asystole)
    has_beat[beats.frames] = True
    # What the detector marks amid stillness is a P wave or less, unless the network sees a QRS.
    no_qrs = evidence["no_qrs"] + evidence["ventricular"] > _NO_QRS_PERCENT
    has_beat &= ~(still & no_qrs)
    has_clear_beat = has_beat & (evidence["no_qrs"] < _CLEAR_QRS_PERCENT)
    barrier = has_beat | danger | evidence["lost"]

    for first, stop in chains(bridge_brief_gaps(still, 2.25) & ~barrier).tolist():
        before = barrier[max(first - _WAVES_OF_A_BEAT_FRAMES, 0) : first][::-1]
        after = barrier[stop : stop + _WAVES_OF_A_BEAT_FRAMES]
        start = first - (before.argmax() if before.any() else 0)
        end = stop + (after.argmax() if after.any() else 0)
        recent = slice(max(start - _SINCE_DANGER_FRAMES, 0), start)
        is_sure = evidence["no_qrs"][first:stop].mean() > _SURELY_NO_QRS_PERCENT
        follows = (
            has_clear_beat[max(start - _SINCE_A_BEAT_FRAMES, 0) : start].any()
            or (danger[recent] | asystole[recent]).any()
            or (opening is None and start <= _WAVES_OF_A_BEAT_FRAMES and is_sure)
            or (opening in names.DANGEROUS and start < _SINCE_DANGER_FRAMES)
        )
        carries_on = opening == names.ASYSTOLE and start == 0 and end < len(asystole)
        is_long = end - start >= _ASYSTOLE_FRAMES or carries_on
        if follows and is_long and no_qrs[first:stop].mean() > _NO_QRS_SHARE:
            asystole[start:end] = True
    return asystole


def _is_artefact(evidence: Evidence, beats: Beats, run: slice) -> bool:
    """Whether a run of V beats is more likely a few jolts: in poor signal, and unlike VT."""
    is_doubtful = evidence["ventricular"].mean() < _UNLIKE_VT_PERCENT
    return is_doubtful and beats.quality[run].mean() < _POOR_QUALITY and not beats.fixed[run].any()


def _linked(beats: Beats, interrupted: Mask) -> Mask:
    """For each pair of neighbouring beats, whether nothing interrupts the rhythm between them."""
    spans = chains(interrupted)
    begun = spans[:, 0].searchsorted(beats.frames[1:], "right")
    ended = spans[:, 1].searchsorted(beats.frames[:-1], "right")
    return (begun <= ended) & (np.diff(beats.times_s) < _LONGEST_RR_IN_A_RUN_S)


def _svt_without_onset(evidence: Evidence, beats: Beats, rhythms: Rhythms) -> Mask:
    """Fast narrow beats with no sinus P wave, which the classifier takes for the usual ones."""
    svt = evidence["svt"] > _SVT_POSSIBLE_PERCENT
    svt &= np.isin(rhythms, (names.SINUS, names.OTHER)) & ~evidence["vt"]
    for first, stop in chains(svt).tolist():
        inside, outside = beats.frames.searchsorted([first, stop])
        rr_s = np.diff(beats.times_s[inside:outside])
        earlier_rr_s = np.diff(beats.times_s[max(inside - 16, 0) : inside + 1])
        is_fast = len(rr_s) >= _BEATS_TO_CARRY_ON and 60 / np.median(rr_s) > _SVT_WITHOUT_ONSET_BPM
        # Sinus tachycardia builds up gradually, and can hide its P waves as well.
        is_sure = evidence["svt"][first:stop].max() > _SVT_SURE_PERCENT
        svt[first:stop] = (
            is_sure
            and is_fast
            and (
                len(earlier_rr_s) < _BEATS_TO_CARRY_ON
                or np.median(earlier_rr_s[:_BEATS_TO_CARRY_ON]) > _ABRUPT * np.median(rr_s)
            )
        )
    return svt


def _carried_on(member: Mask, may_join: Mask, times_s: NDArray[np.float64], linked: Mask) -> Mask:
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
            pace_s += (rr_s[beat - 1] - pace_s) / 64
    return joined


def _runs(
    member: Mask, linked: Mask, beats: Beats, suspected: Mask
) -> list[tuple[int, int, float]]:
    """The frames and the rate of each run of `member` beats, or of beats in `suspected` frames."""
    covered = suspected.copy()
    for first, last in chains(member[:-1] & member[1:] & linked).tolist():
        if last - first + 1 >= RUN_BEATS:
            covered[beats.frames[first] : beats.frames[last] + 1] = True
    runs = []
    for first, stop in chains(covered).tolist():
        times_s = beats.times_s[slice(*beats.frames.searchsorted([first, stop]))]
        if len(times_s) >= RUN_BEATS:
            runs.append((first, stop, 60 * (len(times_s) - 1) / max(np.ptp(times_s), FRAME_S)))
    return runs
