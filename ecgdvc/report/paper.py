"""One row of ECG paper: its traces, beat labels and marks, all placed in millimetres."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN, LabelledBeats
from ecgdvc.analysis.measures.av_block import blocked_p_waves
from ecgdvc.analysis.rhythm.episodes import readable_intervals
from ecgdvc.analysis.rhythm.names import KINDS, RHYTHMS, VF
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.report.traces import MM_PER_S, Lead, heights_mm, shown_leads, trace_path

WAVE_MARKS: Final = {
    "p_peak": "P",
    "qrs_onset": "[",
    "qrs_offset": "]",
    "t_peak": "T",
    "t_offset": ")",
}
_SQUARE_MM = 5
_SLIM_MM, _SLIM_POINTS_PER_S = 20, 260
_FARTHEST_MM = 35  # a trace is cut off this far from its baseline
_STROKE_S = 0.04  # a QRS moves far in this time, and drift does not
_QUIET_MM = 0.5  # of jitter from sample to sample
_LEAST_ABOVE_MM = 11  # room for the calibration pulse


@dataclass(frozen=True, eq=False)
class Paper:
    """A recording and its beats, ready to be cut into rows."""

    recording: Recording
    leads: list[Lead]
    samples: NDArray[np.int64]
    classes: NDArray[np.integer]
    unreadable: NDArray[np.int64]
    waves: Mapping[str, NDArray[np.float64]] | None = None
    fibrillation: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 2), np.int64))
    rhythms: NDArray[np.void] = field(default_factory=lambda: np.empty(0, SPAN))
    p_waves: NDArray[np.int64] | None = None

    @classmethod
    def of(
        cls,
        recording: Recording,
        beats: LabelledBeats,
        waves: Mapping[str, NDArray[np.float64]] | None = None,
    ) -> "Paper":
        """With the leads that are best for reading a rhythm."""
        leads, classes = shown_leads(recording, beats.samples), beats.classes.astype(np.int8)
        spans = (beats.unreadable, waves, beats.spans_of(VF), beats.rhythm_spans)
        return cls(recording, leads, beats.samples, classes, *spans, beats.p_waves)

    def row(
        self, start_s: float, length_s: float, slim: bool = False, squeeze: int = 1, gain: float = 1
    ) -> dict[str, Any]:
        """What lies on the paper from `start_s`. Distances across count from there.

        A `slim` row has one lead and a fixed height, at half or quarter gain where need be.
        The paper runs `squeeze` times slower. Any other row has `gain` times the usual height.
        """
        fs_hz = self.recording.fs_hz
        start, stop = round(start_s * fs_hz), round((start_s + length_s) * fs_hz)

        def across_mm(samples: NDArray) -> Any:
            return np.round((samples - start) * (MM_PER_S / squeeze / fs_hz), 2).tolist()

        first, last = np.searchsorted(self.samples, [start, stop]).tolist()
        inside = self.samples[first:last]
        spans = self.unreadable.reshape(-1, 2)
        readable = readable_intervals(inside, spans) & readable_intervals(inside, self.fibrillation)
        beats = zip(inside.tolist(), across_mm(inside), self.classes[first:last], strict=True)
        middles = across_mm((inside[1:] + inside[:-1])[readable] / 2)
        lengths_ms = np.rint(np.diff(inside)[readable] * 1000 / fs_hz).astype(int).tolist()
        heights = heights_mm(self.recording, self.leads, start, stop)
        trace = _slim_trace if slim else partial(_trace, gain=gain)
        traces = [
            {"name": lead.name, **trace(height, squeeze * fs_hz)}
            for lead, height in zip(self.leads, heights, strict=True)
        ]
        rhythms = self.rhythms[(self.rhythms["start"] < stop) & (self.rhythms["stop"] > start)]
        return {
            "start_s": start / fs_hz,
            "length_s": length_s,
            "mm_per_s": MM_PER_S / squeeze,
            "leads": [traces[_clearest(heights, fs_hz)]] if slim else traces,
            "rhythms": [
                {"rhythm": RHYTHMS[rhythm], "start": left, "stop": right}
                | {"across": across_mm(np.clip([left, right], start, stop)), "kind": KINDS[kind]}
                for rhythm, left, right, _, kind, *_ in rhythms.tolist()
            ],
            "beats": [{"sample": at, "x": x, "label": CLASSES[index]} for at, x, index in beats],
            "intervals": [{"x": x, "ms": ms} for x, ms in zip(middles, lengths_ms, strict=True)],
            "unreadable": across_mm(
                spans[(spans[:, 0] < stop) & (spans[:, 1] > start)].clip(start, stop)
            ),
            "waves": [
                {"x": x, "mark": WAVE_MARKS[name]}
                for name, places in (self.waves or {}).items()
                if name in WAVE_MARKS and not slim
                for x in across_mm(places[max(first - 1, 0) : last + 1])
                if 0 <= x < length_s * MM_PER_S
            ],
            "blocked_p_waves": across_mm(self._blocked_p_waves(start, stop)),
        }

    def _blocked_p_waves(self, start: int, stop: int) -> NDArray[np.int64]:
        if self.p_waves is None:
            return np.empty(0, np.int64)
        # The beat that answers a P wave, or a later P wave that it answers, may lie off the row.
        near = [start, stop + round(self.recording.fs_hz)]
        p_waves, beats = (at[slice(*at.searchsorted(near))] for at in (self.p_waves, self.samples))
        blocked = blocked_p_waves(p_waves, beats, self.rhythms, self.recording.fs_hz)
        return blocked[blocked < stop]


def traces_mm(rows: list[dict[str, Any]]) -> int:
    """The height of some rows, without the labels over them."""
    return sum(lead["above"] + lead["below"] for row in rows for lead in row["leads"])


def _trace(height_mm: NDArray, fs_hz: float, gain: float) -> dict[str, Any]:
    """With the whole large squares that it needs above and below its baseline."""
    height_mm = gain * height_mm
    levels, least_mm = np.nan_to_num(height_mm), gain * _LEAST_ABOVE_MM
    reach = np.minimum([max(levels.max() + 1, least_mm), 1 - levels.min()], _FARTHEST_MM)
    above, below = (np.ceil(reach / _SQUARE_MM).astype(int) * _SQUARE_MM).tolist()
    return {"path": trace_path(height_mm, fs_hz), "above": above, "below": below, "gain": gain}


def _slim_trace(height_mm: NDArray, fs_hz: float) -> dict[str, Any]:
    levels = np.nan_to_num(height_mm)
    gain = next((g for g in (1, 0.5) if g * np.ptp(levels) <= _SLIM_MM + 1), 0.25)
    centred = _SLIM_MM / 2 + gain * (levels.max() + levels.min()) / 2
    above = round(float(np.clip(centred, 1, _SLIM_MM - 1)))
    path = trace_path(gain * height_mm, fs_hz, _SLIM_POINTS_PER_S)
    return {"path": path, "above": above, "below": _SLIM_MM - above, "gain": gain}


def _clearest(heights_mm: NDArray, fs_hz: float) -> int:
    """The first lead not far flatter or noisier than another. A dead one looks like asystole."""
    lag = max(round(_STROKE_S * fs_hz), 1)
    strokes = np.nan_to_num(np.abs(heights_mm[:, lag:] - heights_mm[:, :-lag])).max(1, initial=0)
    is_live = strokes >= strokes.max() / 4
    if heights_mm.shape[1] > 2:
        noise = np.quantile(np.nan_to_num(np.abs(np.diff(heights_mm, 2))), 0.9, axis=1)
        is_live &= noise <= max(3 * noise[is_live].min(), _QUIET_MM)
    return int(is_live.argmax())
