"""What the classifier knows of one recording."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm import names
from ecgdvc.signal.rows import among

# A span of one rhythm.
SPAN = np.dtype(
    [
        ("rhythm", np.uint8),  # an index into `names.RHYTHMS`
        ("start", np.int64),
        ("stop", np.int64),  # one past its last sample
        ("confidence", np.float64),
        ("kind", np.uint8),  # an index into `names.KINDS`
    ]
)

_BY_BEAT = (
    "samples",
    "probabilities",
    "quality",
    "embeddings",
    "fine_rr_s",
    "wave_lags",
    "conduction",
)
_REFINEMENT_S = 0.012  # the most that aligning two beats changes their interval


@dataclass(frozen=True, eq=False)
class LabelledBeats:
    """A row per beat, in time order. Samples count from 0 at the recording's own rate."""

    samples: NDArray[np.int64]
    probabilities: NDArray[np.float32]  # a column per class of `labels.CLASSES`
    quality: NDArray[np.float32]  # 0 is unreadable, 1 is clean
    unreadable: NDArray[np.int64]  # rows of (first sample, one past the last)
    fs_hz: float
    n_samples: int
    model: str
    warnings: tuple[str, ...] = ()
    embeddings: NDArray[np.float16] | None = None  # shape and timing, kept only to adapt
    rhythms: NDArray[np.void] | None = None  # rows of `SPAN` that cover the recording
    evidence: NDArray[np.void] | None = None  # for the rhythms, kept only to adapt
    leads_set_aside_s: dict[str, float] = field(default_factory=dict)  # by the lead's name
    fine_rr_s: NDArray[np.float32] | None = None  # the interval before each detected beat
    wave_lags: NDArray[np.float32] | None = None  # see `waves.wave_lags`
    p_waves: NDArray[np.int64] | None = None  # the sample of every P wave, conducted or not
    conduction: NDArray[np.float16] | None = None  # a logit for each of `CONDUCTION`

    @property
    def classes(self) -> NDArray[np.intp]:
        """Each beat's index into `labels.CLASSES`."""
        return self.probabilities.argmax(axis=1)

    @property
    def rr_s(self) -> NDArray[np.float64]:
        """The interval from each beat to the next, finer than a sample where it was measured so."""
        rr_s = np.diff(self.samples) / self.fs_hz
        if self.fine_rr_s is not None:
            # Where a beat has since been dropped or added, the measured interval is another one.
            holds = np.abs(self.fine_rr_s[1:] - rr_s) <= _REFINEMENT_S + 1 / self.fs_hz
            np.copyto(rr_s, self.fine_rr_s[1:], where=holds)
        return rr_s

    @property
    def rhythm_spans(self) -> NDArray[np.void]:
        """`rhythms`. Where none were sought, whatever is readable counts as `other`."""
        if self.rhythms is not None:
            return self.rhythms
        edges = np.concatenate([[0], self.unreadable.ravel(), [self.n_samples]])
        spans = np.zeros(len(edges) - 1, SPAN)
        spans["rhythm"] = np.resize([names.OTHER, names.UNREADABLE], len(spans))
        spans["start"], spans["stop"] = edges[:-1], edges[1:]
        return spans[spans["stop"] > spans["start"]]

    @property
    def beat_rhythms(self) -> NDArray[np.uint8]:
        """The rhythm in which each beat lies, as an index into `names.RHYTHMS`."""
        return self.rhythms_at(self.samples)

    def rhythms_at(self, samples: NDArray[np.int64]) -> NDArray[np.uint8]:
        """The same for any samples."""
        spans = self.rhythm_spans
        return spans["rhythm"][spans["start"].searchsorted(samples, "right") - 1]

    @property
    def interruptions(self) -> NDArray[np.int64]:
        """Where beats cannot be counted, in noise or in VF. No RR interval bridges such a span."""
        return self.spans_of(names.UNREADABLE, names.VF)

    def spans_of(self, *rhythms: int) -> NDArray[np.int64]:
        """Rows of (first sample, one past the last) for the spans of any of `rhythms`."""
        spans = self.rhythm_spans[among(self.rhythm_spans["rhythm"], rhythms)]
        return np.column_stack([spans["start"], spans["stop"]])

    def without(self, dropped: NDArray[np.bool_]) -> "LabelledBeats":
        """The same recording, less the beats in `dropped`."""
        if not dropped.any():
            return self
        rows = {name: getattr(self, name) for name in _BY_BEAT}
        return replace(self, **{k: v[~dropped] for k, v in rows.items() if v is not None})

    def without_stray_p_waves(self) -> "LabelledBeats":
        """The same recording, less the P waves that lie in a rhythm that has none."""
        if self.p_waves is None:
            return self
        has_none = among(self.rhythms_at(self.p_waves), (names.AF, names.VF, names.UNREADABLE))
        return replace(self, p_waves=self.p_waves[~has_none])
