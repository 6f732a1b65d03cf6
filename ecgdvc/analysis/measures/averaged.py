"""The average of some nearby beats, and its waves' marks."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from onnxruntime import InferenceSession

from ecgdvc.core.recording import Recording
from ecgdvc.networks.delineator.averaging import Averages, average_like_beats
from ecgdvc.networks.delineator.waves import P_MARKS, cut_beats, mark_averages
from ecgdvc.networks.delineator.windows import BEFORE, MARKS
from ecgdvc.signal.resample import FS_HZ, samples_in

# From a P wave's peak to its beat, which is about the PR interval.
_SHORTEST_LEAD_S, _LONGEST_LEAD_S = 0.08, 0.55
_DISTANT_S = 0.26  # from here on the wave network misses P waves
_STEADY_S = 0.04
_SPLICED_LEAD_S, _SPLICE = 0.2, BEFORE - samples_in(110)


@dataclass(frozen=True, eq=False)
class AveragedBeat:
    """The commonest shape among some beats."""

    members: NDArray[np.bool_]  # which of them have it
    leads: NDArray[np.float32]  # at `FS_HZ`, with the beat at `BEFORE`
    trust: NDArray[np.float32]  # in each lead, from 0 to 1
    lags: dict[str, float]  # each of `MARKS`, in samples at `FS_HZ` from the beat, or NaN


def averaged_beat(
    recording: Recording,
    samples: NDArray[np.int64],
    p_waves: NDArray[np.int64] | None = None,
    network: InferenceSession | None = None,
) -> AveragedBeat:
    """With `p_waves`, the rhythm network's, it marks a P wave up to 500 ms before the QRS."""
    averages = average_like_beats(cut_beats(recording.source, recording.fs_hz, samples))
    commonest = np.bincount(averages.of_beat).argmax(axis=0, keepdims=True)
    members = averages.of_beat == commonest
    one = Averages(averages.windows[commonest], averages.trust[commonest], commonest)
    lags = dict(zip(MARKS, mark_averages(one, network)[0].tolist(), strict=True))
    leads_s = distant_p_leads_s(samples[members], p_waves, recording.fs_hz)
    lead_s = np.sort(leads_s)[len(leads_s) // 2]
    if np.mean(np.abs(leads_s - lead_s) < _STEADY_S) > 0.5:
        # Cutting out most of the PR segment brings the P wave to where the network knows it.
        cut = round((lead_s - _SPLICED_LEAD_S) * recording.fs_hz)
        earlier = cut_beats(recording.source, recording.fs_hz, samples[members] - cut).mean(axis=0)
        spliced = one.windows.copy()
        spliced[0, :, :_SPLICE] = earlier[:, :_SPLICE] + (spliced[0] - earlier)[:, [_SPLICE]]
        found = mark_averages(replace(one, windows=spliced), network)[0]
        found = found[[MARKS.index(name) for name in P_MARKS]] - cut * FS_HZ / recording.fs_hz
        if np.isfinite(found).all():
            lags |= zip(P_MARKS, found.tolist(), strict=True)
    return AveragedBeat(members, one.windows[0], one.trust[0], lags)


def distant_p_leads_s(
    samples: NDArray[np.int64], p_waves: NDArray[np.int64] | None, fs_hz: float
) -> NDArray[np.float64]:
    """How long before each beat its P wave came, if too long for the wave network; else NaN."""
    if p_waves is None or not len(p_waves):
        return np.full(len(samples), np.nan)
    last = p_waves.searchsorted(samples - _SHORTEST_LEAD_S * fs_hz, "right") - 1
    leads_s = (samples - p_waves[last.clip(0)]) / fs_hz
    return np.where((leads_s > _DISTANT_S) & (leads_s <= _LONGEST_LEAD_S), leads_s, np.nan)
