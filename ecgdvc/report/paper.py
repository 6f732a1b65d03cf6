"""One row of ECG paper: its traces, beat labels and marks, all placed in millimetres."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.episodes import readable_intervals
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.report.traces import MM_PER_S, Lead, heights_mm, trace_path

WAVE_MARKS: Final = {"p_peak": "P", "qrs_onset": "[", "qrs_offset": "]", "t_peak": "T"}
_SQUARE_MM = 5
_FARTHEST_MM = 35  # a trace is cut off this far from its baseline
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

    def row(self, start_s: float, length_s: float) -> dict[str, Any]:
        """What lies on the paper from `start_s`. Distances across count from there."""
        fs_hz = self.recording.fs_hz
        start, stop = round(start_s * fs_hz), round((start_s + length_s) * fs_hz)

        def across_mm(samples: NDArray) -> Any:
            return np.round((samples - start) * (MM_PER_S / fs_hz), 2).tolist()

        first, last = np.searchsorted(self.samples, [start, stop]).tolist()
        inside = self.samples[first:last]
        spans = self.unreadable.reshape(-1, 2)
        readable = readable_intervals(inside, spans) & readable_intervals(inside, self.fibrillation)
        beats = zip(inside.tolist(), across_mm(inside), self.classes[first:last], strict=True)
        middles = across_mm((inside[1:] + inside[:-1])[readable] / 2)
        lengths_ms = np.rint(np.diff(inside)[readable] * 1000 / fs_hz).astype(int).tolist()
        return {
            "start_s": start / fs_hz,
            "leads": [
                {"name": lead.name, "path": trace_path(height, fs_hz), **_room(height)}
                for lead, height in zip(
                    self.leads, heights_mm(self.recording, self.leads, start, stop), strict=True
                )
            ],
            "beats": [{"sample": at, "x": x, "label": CLASSES[index]} for at, x, index in beats],
            "intervals": [{"x": x, "ms": ms} for x, ms in zip(middles, lengths_ms, strict=True)],
            "unreadable": across_mm(
                spans[(spans[:, 0] < stop) & (spans[:, 1] > start)].clip(start, stop)
            ),
            "waves": [
                {"x": x, "mark": WAVE_MARKS[name]}
                for name, places in (self.waves or {}).items()
                for x in across_mm(places[max(first - 1, 0) : last + 1])
                if 0 <= x < length_s * MM_PER_S
            ],
        }


def _room(height_mm: NDArray) -> dict[str, int]:
    """The whole large squares that a trace needs above and below its baseline."""
    levels = np.nan_to_num(height_mm)
    reach = np.minimum([max(levels.max() + 1, _LEAST_ABOVE_MM), 1 - levels.min()], _FARTHEST_MM)
    above, below = (np.ceil(reach / _SQUARE_MM).astype(int) * _SQUARE_MM).tolist()
    return {"above": above, "below": below}
