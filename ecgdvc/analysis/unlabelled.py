"""What can be said of RR intervals alone: the rate and the variability, and no labels."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc import __version__
from ecgdvc.analysis.beats.labelled import SPAN, LabelledBeats
from ecgdvc.analysis.measures import rates
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.measures.variability import variability
from ecgdvc.analysis.output.beat_files import Columns
from ecgdvc.analysis.result import Classification
from ecgdvc.analysis.rhythm.names import SINUS
from ecgdvc.analysis.summary import FORMAT_VERSION
from ecgdvc.core.labels import CLASSES, N
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.intervals import IntervalSeries

NEEDS_AN_ECG = "intervals alone show no beat's class and no rhythm; that takes an ECG"
_IRREGULAR = 0.12  # the median change from one interval to the next, as a share


@dataclass(frozen=True, eq=False, repr=False)
class Unlabelled(Classification):
    """The result for an `IntervalSeries`. To be measured, its `beats` pass for sinus N beats."""

    @property
    def labels(self) -> NDArray[np.str_]:
        """An empty text for each beat."""
        return np.full(len(self), "")

    @property
    def probabilities(self) -> NDArray[np.float32]:
        """NaN throughout."""
        return np.full_like(self.beats.probabilities, np.nan)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Those keys of an ECG's summary that hold here. The verdict and the counts are None."""
        recording, timed = self.recording, TimedBeats(self.beats)
        (hrv, absent), clock = variability(self.beats), Clock(recording.start)
        if hrv:  # turbulence follows V beats
            absent |= {key: NEEDS_AN_ECG for key in absent if key.startswith("hrv.turbulence")}
        return {
            "format_version": FORMAT_VERSION,
            "recording": {
                "name": recording.name,
                "format": recording.format,
                "units": None,
                "leads": [],
            },
            "duration_s": round(timed.duration_s, 3),
            "beats": len(self),
            "heart_rate": timed.whole_rate | rates.time_slow_and_fast(timed),
            "hrv": hrv,
            "not_measured": absent | dict.fromkeys(("counts", "rhythms", "verdict"), NEEDS_AN_ECG),
            "counts": None,
            "rhythms": [],
            "verdict": None,
            "findings": [],
            "start": clock.stamp(0),
            "end": clock.stamp(timed.duration_s),
            "timezone": clock.zone_name,
            "warnings": list(self.warnings),
            "software": {"version": __version__, "weights_sha256": None},
        }

    def plot(self, start_s: float = 0.0, duration_s: float = 10.0) -> Any:
        """Raises `EcgdvcError`."""
        raise EcgdvcError("intervals alone have no trace to draw; plot `nn_intervals()`")

    def columns(self) -> Columns:
        """Each beat's `sample`, in ms, and `time_s`."""
        return {"sample": self.samples, "time_s": self.times_s}

    def __repr__(self) -> str:
        return f"<Intervals of {self.recording.name!r}: {len(self)} beats, with no labels>"

    def _repr_html_(self) -> None:  # type: ignore[override]
        return None


def measure_intervals_alone(series: IntervalSeries) -> Unlabelled:
    """Early and missed beats are told by their timing, as they are among N beats."""
    rr_s, warnings = series.rr_s, [*series.warnings, NEEDS_AN_ECG]
    if np.median(np.abs(np.diff(rr_s)) / rr_s[1:]) > _IRREGULAR:
        warnings.append(
            "the intervals are as irregular as in atrial fibrillation or with many early beats, "
            "in which variability means nothing; record an ECG"
        )
    samples = np.rint(np.append(0, np.cumsum(rr_s)) * series.fs_hz).astype(np.int64)
    beats = LabelledBeats(
        samples=samples.clip(max=series.n_samples - 1),
        probabilities=np.eye(len(CLASSES), dtype=np.float32)[np.full(len(samples), N)],
        quality=np.ones(len(samples), np.float32),
        unreadable=np.empty((0, 2), np.int64),
        fs_hz=series.fs_hz,
        n_samples=series.n_samples,
        model="",
        warnings=tuple(warnings),
        rhythms=np.array([(SINUS, 0, series.n_samples, 0, 0)], SPAN),
        fine_rr_s=np.append(np.nan, rr_s).astype(np.float32),
    )
    return Unlabelled(series, beats)
