"""Notices a wrong sampling rate by the heart rate that it implies."""

from dataclasses import replace
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.beats.lead_choice import detect_on_good_leads
from ecgdvc.analysis.rhythm.names import SINUS, SVT, TACHYCARDIA_BPM, VF, VT
from ecgdvc.core.recording import Recording
from ecgdvc.signal.conditioning import condition
from ecgdvc.signal.resample import FRAME
from ecgdvc.signal.rows import among, median

SLOWEST_BPM, FASTEST_BPM = 30, 190  # for a whole recording, not for an episode in it
_TRIAL_RATES_HZ = (125, 250, 500, 1000, 2000)
_TRIAL_S = 30
_FEWEST_BEATS = 4
_POOR, _CLEARLY_BETTER = 0.6, 0.05
_CLEAR, _FEWEST_CLEAR, _LEAST_CLEAR_SHARE = 0.9, 15, 0.1
_APART = 1.4  # a nearer rate would mislead the detector too little to matter


def rate_warnings(recording: Recording, beats: LabelledBeats) -> list[str]:
    """A badly wrong rate misleads the detector too, so a poor result is tried at other rates."""
    if warning := _artefact_warning(beats):
        return [warning]
    best = beats
    if rates_hz := _rates_to_try(beats):
        signal_quality, rival = max(
            (_trial(recording, fs_hz) for fs_hz in rates_hz), key=itemgetter(0)
        )
        # A trial sees only the middle, which may be clearer at any rate.
        if _is_clearer(signal_quality, _signal_quality(beats)) and _is_clearer(
            signal_quality, _trial(recording, recording.fs_hz)[0]
        ):
            labelled = label_beats(rival, threads=1)
            best = labelled if _explains(labelled, beats) else beats
    # A tachycardia that was recognised by its waves may be as fast as it likes.
    intervals = np.diff(best.samples)[~among(best.beat_rhythms[1:], (VT, SVT))]
    if len(intervals) < max(_FEWEST_BEATS - 1, len(best.samples) / 10):
        return []
    rate_bpm = 60 * recording.fs_hz / max(float(median(intervals)), 1)
    if SLOWEST_BPM <= rate_bpm <= FASTEST_BPM:
        return []
    return [
        f"at a sampling rate of {recording.fs_hz:g} Hz the usual heart rate would be "
        f"{rate_bpm:.0f} bpm, outside the plausible {SLOWEST_BPM} to {FASTEST_BPM}; "
        "check the rate (--fs)"
    ]


def _artefact_warning(beats: LabelledBeats) -> str:
    """A wrong rate spoils all of a recording. Where a good part is clear, the rest is artefact."""
    if _signal_quality(beats) >= _POOR:
        return ""
    is_clear = (beats.quality >= _CLEAR) & (beats.beat_rhythms == SINUS)
    rr_s = beats.rr_s[is_clear[1:] & is_clear[:-1]]
    rr_s = rr_s[(rr_s > 60 / TACHYCARDIA_BPM) & (rr_s < 60 / SLOWEST_BPM)]
    if len(rr_s) < _FEWEST_CLEAR or rr_s.sum() * beats.fs_hz < _LEAST_CLEAR_SHARE * beats.n_samples:
        return ""
    return (
        f"part of the signal shows a clear heartbeat at {60 / rr_s.mean():.0f} bpm, but "
        "artefact, such as motion or interference, spoils much of the rest"
    )


def _rates_to_try(beats: LabelledBeats) -> list[int]:
    """None for a clear result. Played too fast, an ECG is still half read, as a fast rhythm."""
    signal_quality = _signal_quality(beats)
    is_poor = signal_quality < _POOR
    is_fast = not is_poor and 60 * beats.fs_hz > TACHYCARDIA_BPM * median(np.diff(beats.samples))
    lower = is_poor or (is_fast and signal_quality < 1 - _CLEARLY_BETTER)
    return [
        fs_hz
        for fs_hz in _TRIAL_RATES_HZ
        if (lower and fs_hz < beats.fs_hz / _APART) or (is_poor and fs_hz > beats.fs_hz * _APART)
    ]


def _is_clearer(rival: float, own: float) -> bool:
    return rival > max(own, 0.8) + _CLEARLY_BETTER


def _explains(rival: LabelledBeats, own: LabelledBeats) -> bool:
    """Slowed down, VT can look like a clear rhythm too. Only sinus rhythm explains it away."""

    def mostly(beats: LabelledBeats, *rhythms: int) -> bool:
        return bool(np.diff(beats.spans_of(*rhythms)).sum() > beats.n_samples / 2)

    return mostly(rival, SINUS) or not mostly(own, VT, VF)


def _trial(recording: Recording, fs_hz: float) -> tuple[float, Recording]:
    """The middle of the recording as if it were sampled at `fs_hz`, after its quality then."""
    middle, half = recording.n_samples // 2, int(_TRIAL_S * fs_hz / 2)
    excerpt = replace(recording, source=recording.block(middle - half, middle + half), fs_hz=fs_hz)
    found, _ = detect_on_good_leads(condition(excerpt.source, fs_hz), names=recording.leads)
    quality = found.quality[(found.positions // FRAME).astype(np.intp)]
    return _likeness_to_an_ecg(quality, found.unreadable.mean()), excerpt


def _signal_quality(beats: LabelledBeats) -> float:
    unreadable = np.diff(beats.unreadable.reshape(-1, 2)).sum() / beats.n_samples
    return _likeness_to_an_ecg(beats.quality, unreadable)


def _likeness_to_an_ecg(quality: NDArray[np.float32], unreadable_share: float) -> float:
    """From 0 to 1, by the quality of each beat."""
    return float(median(quality) * (1 - unreadable_share)) if len(quality) >= _FEWEST_BEATS else 0.0
