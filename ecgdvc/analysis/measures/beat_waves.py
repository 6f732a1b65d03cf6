"""Each beat's wave marks, with its P wave judged in the light of the rhythm."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.averaged import averaged_beat, distant_p_leads_s
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.decoding import spans_of
from ecgdvc.core.labels import N, V
from ecgdvc.core.recording import Recording
from ecgdvc.networks.delineator.waves import P_MARKS, marks_at
from ecgdvc.networks.delineator.windows import MARKS
from ecgdvc.signal.rows import among

_STRETCH_S = 64
_SAME_WAVE_S = 0.06


def beat_waves(
    recording: Recording, beats: LabelledBeats, lags: NDArray[np.float32]
) -> dict[str, NDArray[np.float64]]:
    """The marks at the beats' `wave_lags`, as sample numbers. NaN is absent."""
    samples, fs_hz = beats.samples, recording.fs_hz
    marks = marks_at(samples, _with_distant_p(recording, beats, lags), fs_hz, recording.n_samples)
    spans = beats.rhythm_spans[beats.rhythm_spans["start"].searchsorted(samples, "right") - 1]
    # In these rhythms no P wave leads to the beat, whatever lies before it.
    has_none = among(spans["rhythm"], (names.AF, names.JUNCTIONAL))
    has_none |= spans["kind"] == names.COMPLETE
    # An early V beat has the last T wave just where a P wave would be.
    is_doubtful = marks["p_peak"] <= np.append(np.nan, marks["t_offset"])[:-1]
    if beats.p_waves is not None:
        reach = _SAME_WAVE_S * fs_hz
        first, stop = (beats.p_waves.searchsorted(marks["p_peak"] + s) for s in (-reach, reach))
        is_doubtful |= first == stop
    for name in P_MARKS:
        marks[name][has_none | (is_doubtful & (beats.classes == V))] = np.nan
    return marks


def _with_distant_p(
    recording: Recording, beats: LabelledBeats, lags: NDArray[np.float32]
) -> NDArray[np.float32]:
    columns = np.array([MARKS.index(name) for name in P_MARKS])
    is_missed = np.isfinite(distant_p_leads_s(beats.samples, beats.p_waves, beats.fs_hz))
    is_missed &= np.isnan(lags[:, columns[0]]) & (beats.classes == N)
    rows, lags = np.flatnonzero(is_missed & (beats.beat_rhythms == names.SINUS)), lags.copy()
    for first, stop in spans_of(beats.samples[rows] // round(_STRETCH_S * beats.fs_hz)).tolist():
        own = rows[first:stop]
        average = averaged_beat(recording, beats.samples[own], beats.p_waves)
        lags[np.ix_(own[average.members], columns)] = [average.lags[name] for name in P_MARKS]
    return lags
