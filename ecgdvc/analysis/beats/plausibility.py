"""Notices a wrong sampling rate by the heart rate that it implies."""

from dataclasses import replace

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.rhythm.names import SINUS, SVT, VF, VT
from ecgdvc.core.recording import Recording

SLOWEST_BPM, FASTEST_BPM = 30, 190  # for a whole recording, not for an episode in it
_TRIAL_RATES_HZ = (125, 250, 500, 1000, 2000)
_TRIAL_S = 30
_FEWEST_BEATS = 4
_CLEARLY_BETTER = 0.05


def rate_warnings(recording: Recording, beats: LabelledBeats) -> list[str]:
    """A badly wrong rate misleads the detector too, so a poor result is tried at other rates."""
    best = beats
    if _clarity(beats) < 1 - _CLEARLY_BETTER:
        rival = max((_trial(recording, fs_hz) for fs_hz in _TRIAL_RATES_HZ), key=_clarity)
        own = max(_clarity(beats), _clarity(_trial(recording, recording.fs_hz)))
        if _clarity(rival) > max(own, 0.8) + _CLEARLY_BETTER and _explains(rival, beats):
            best = rival
    # A tachycardia that was recognised by its waves may be as fast as it likes.
    intervals = np.diff(best.samples)[~np.isin(best.beat_rhythms[1:], (VT, SVT))]
    if len(intervals) < max(_FEWEST_BEATS - 1, len(best.samples) / 10):
        return []
    rate_bpm = 60 * recording.fs_hz / max(np.median(intervals), 1)
    if SLOWEST_BPM <= rate_bpm <= FASTEST_BPM:
        return []
    return [
        f"at a sampling rate of {recording.fs_hz:g} Hz the usual heart rate would be "
        f"{rate_bpm:.0f} bpm, outside the plausible {SLOWEST_BPM} to {FASTEST_BPM}; "
        "check the rate (--fs)"
    ]


def _explains(rival: LabelledBeats, own: LabelledBeats) -> bool:
    """Slowed down, VT can look like a clear rhythm too. Only sinus rhythm explains it away."""

    def mostly(beats: LabelledBeats, *rhythms: int) -> bool:
        return bool(np.diff(beats.spans_of(*rhythms)).sum() > beats.n_samples / 2)

    return mostly(rival, SINUS) or not mostly(own, VT, VF)


def _trial(recording: Recording, fs_hz: float) -> LabelledBeats:
    """The beats in the middle of the recording, if it were sampled at `fs_hz`."""
    middle, half = recording.n_samples // 2, int(_TRIAL_S * fs_hz / 2)
    excerpt = recording.block(middle - half, middle + half)
    return label_beats(replace(recording, source=excerpt, fs_hz=fs_hz), threads=1)


def _clarity(beats: LabelledBeats) -> float:
    """How much a signal looks like an ECG, from 0 to 1."""
    if len(beats.samples) < _FEWEST_BEATS:
        return 0.0
    readable = 1 - np.diff(beats.unreadable.reshape(-1, 2)).sum() / beats.n_samples
    return float(np.median(beats.quality) * readable)
