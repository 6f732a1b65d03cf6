"""First-degree block, bundle branch block and pre-excitation, which may each come and go."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.main_leads import standard_name
from ecgdvc.analysis.measures.averaged import averaged_beat
from ecgdvc.analysis.measures.nn import LEAST_QUALITY
from ecgdvc.analysis.rhythm.best_path import best_path
from ecgdvc.analysis.rhythm.decoding import spans_of
from ecgdvc.analysis.rhythm.episodes import chains, episode
from ecgdvc.analysis.rhythm.names import SINUS
from ecgdvc.analysis.rhythm.settings import shipped_settings
from ecgdvc.core.labels import N
from ecgdvc.core.recording import Recording
from ecgdvc.core.rhythm_classes import CONDUCTION
from ecgdvc.networks.delineator.windows import BEFORE
from ecgdvc.signal.resample import samples_in

_MOST_NATS_PER_BEAT, _CHANGE_NATS = 3.0, 5.0  # so a span amid other beats holds at least seven
_FEWEST_BEATS = 3
_BRIDGED_S = 10  # without a beat that can be judged
# The late QRS points at the ventricle that is reached last. V1 faces the right one and tells best,
# and lead I the left. V5 often ends in an S wave on either side.
_FACING = {"V1": 1, "I": -1}
_LATE_QRS = slice(-samples_in(70), -samples_in(15))  # from its end
_LEAST_LEAN = 0.1  # of the QRS height
_AVERAGED_BEATS, _LEAST_TRUST = 32, 0.5


def conduction(beats: LabelledBeats, recording: Recording | None = None) -> dict[str, Any]:
    """The summary's `conduction`. The side of a bundle branch block needs the `recording`."""
    figures: dict[str, Any] = dict.fromkeys(f"{name}_percent" for name in CONDUCTION)
    figures |= {"bundle_branch": None, "spans": []}
    if beats.conduction is None or len(beats.conduction) != len(beats.samples):
        return figures
    is_clear = (beats.classes == N) & (beats.quality >= LEAST_QUALITY)
    for name, logits in zip(CONDUCTION, beats.conduction.T, strict=True):
        is_judged = is_clear & np.isfinite(logits)
        if name == "first_degree_block":
            is_judged &= beats.beat_rhythms == SINUS
        if is_judged.sum() < _FEWEST_BEATS:
            continue
        samples = beats.samples[is_judged]
        has_it = _steady(
            logits[is_judged].astype(np.float32) - shipped_settings().conduction_logits[name]
        )
        goes_on = has_it[:-1] & has_it[1:] & (np.diff(samples) < _BRIDGED_S * beats.fs_hz)
        spans = chains(goes_on)
        counts = spans[:, 1] - spans[:, 0] + 1
        figures[f"{name}_percent"] = round(100 * int(counts.sum()) / len(samples), 3)
        figures["spans"] += [
            episode(name, first, last, None, beats.fs_hz) for first, last in samples[spans].tolist()
        ]
        if name == "bundle_branch_block" and recording and len(spans):
            first, last = spans[counts.argmax()]
            first = max(first, (first + last - _AVERAGED_BEATS) // 2)
            shown = samples[first : last + 1][:_AVERAGED_BEATS]
            figures["bundle_branch"] = blocked_branch(recording, shown)
    figures["spans"].sort(key=lambda span: span["start_sample"])
    return figures


def blocked_branch(recording: Recording, samples: NDArray[np.int64]) -> str | None:
    """`left` or `right` for some nearby wide beats, or None where the leads cannot tell."""
    names = list(map(standard_name, recording.leads))
    if not (telling := [names.index(name) for name in _FACING if name in names]):
        return None
    average = averaged_beat(recording, samples)
    ends = np.array([average.lags["qrs_onset"], average.lags["qrs_offset"]])
    lead = next((lead for lead in telling if average.trust[lead] > _LEAST_TRUST), None)
    if lead is None or np.isnan(ends).any():
        return None
    onset, offset = np.rint(BEFORE + ends).astype(int)
    qrs = average.leads[lead, onset : offset + 1] - average.leads[lead, onset]
    lean = _FACING[names[lead]] * qrs[_LATE_QRS].sum() / (_LATE_QRS.stop - _LATE_QRS.start)
    return None if abs(lean) <= _LEAST_LEAN * np.abs(qrs).max() else "right" if lean > 0 else "left"


def _steady(margins: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Which beats have it. Neighbours that agree are one step, since a day has 100,000 beats."""
    steps = spans_of((margins > 0).astype(np.int8))
    gains = np.add.reduceat(margins.clip(-_MOST_NATS_PER_BEAT, _MOST_NATS_PER_BEAT), steps[:, 0])
    path = best_path(np.column_stack([np.zeros(len(gains)), gains]), np.full(2, _CHANGE_NATS))
    return np.repeat(path == 1, steps[:, 1] - steps[:, 0])
