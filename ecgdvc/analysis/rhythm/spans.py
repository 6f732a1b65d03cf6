"""A recording's rhythms as spans that cover it, and its beats brought into line with them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN, LabelledBeats
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.decoding import decode
from ecgdvc.analysis.rhythm.evidence import PERCENT, Evidence
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.core.labels import Q, S, V
from ecgdvc.signal.resample import FRAME_S

_BEAT_CLASS = {names.VT: V, names.IDIOVENTRICULAR: V, names.SVT: S, names.PACED: Q}
_EVIDENCE_FOR = {
    names.VF: "ventricular",
    names.VT: "ventricular",
    names.ASYSTOLE: "no_qrs",
    names.AF: "af",
    names.SVT: "svt",
    names.SINUS: "sinus",
}
_EVIDENCE_AGAINST = {names.OTHER: "sinus", names.UNREADABLE: "ventricular"}
_OVERRULED_SHARE = 0.6  # of a beat's probability, which moves to the class that its rhythm gives


def with_rhythms(
    beats: LabelledBeats,
    evidence: Evidence,
    fixed: Iterable[int] | slice = (),
) -> LabelledBeats:
    """`beats` with their `rhythms`, and with labels that agree.

    Args:
        beats: As the classifier labelled them.
        evidence: A row for each frame of the recording.
        fixed: The indices of beats that keep their label.
    """
    is_fixed = np.zeros(len(beats.samples), bool)
    is_fixed[fixed if isinstance(fixed, slice) else list(fixed)] = True
    frames = frames_of(beats.samples, beats.fs_hz, len(evidence))
    classes = beats.classes.astype(np.int8)  # a fortnight has 1.5 million
    rhythms, classes = decode(
        evidence, Beats(beats.samples / beats.fs_hz, frames, classes, beats.quality, is_fixed)
    )

    edges = np.concatenate([[0], np.flatnonzero(np.diff(rhythms)) + 1, [len(rhythms)]])
    samples = first_samples(edges, beats.fs_hz).clip(max=beats.n_samples)
    spans = np.zeros(len(edges) - 1, SPAN)
    spans["rhythm"], spans["start"], spans["stop"] = rhythms[edges[:-1]], samples[:-1], samples[1:]
    spans["stop"][-1] = beats.n_samples
    members = frames.searchsorted(edges)
    spans["confidence"] = [
        confidence(
            rhythm,
            evidence[edges[i] : edges[i + 1]],
            beats.probabilities[members[i] : members[i + 1]],
        )
        for i, rhythm in enumerate(spans["rhythm"].tolist())
    ]
    spans = spans[spans["stop"] > spans["start"]]
    lost = spans[spans["rhythm"] == names.UNREADABLE]
    return replace(
        beats,
        probabilities=overruled(beats.probabilities, classes),
        unreadable=np.column_stack([lost["start"], lost["stop"]]),
        rhythms=spans,
    )


def frames_of(samples: NDArray[np.int64], fs_hz: float, count: int) -> NDArray[np.intp]:
    """The one of `count` frames in which each sample lies."""
    return np.minimum((samples + 0.5) / (FRAME_S * fs_hz), count - 1).astype(np.intp)


def first_samples(frames: NDArray[np.intp], fs_hz: float) -> NDArray[np.int64]:
    """The first sample of each frame."""
    return np.ceil(frames * (FRAME_S * fs_hz) - 0.5).astype(np.int64)


def confidence(rhythm: int, evidence: Evidence, probabilities: NDArray[np.float32]) -> float:
    """The rhythm network's mean probability for a span, or that of its beats' class if higher."""
    if rhythm in _EVIDENCE_AGAINST:
        return 1 - float(evidence[_EVIDENCE_AGAINST[rhythm]].mean()) / PERCENT
    by_network = evidence[_EVIDENCE_FOR[rhythm]].mean() / PERCENT if rhythm in _EVIDENCE_FOR else 0
    has_beats = rhythm in _BEAT_CLASS and len(probabilities)
    return float(max(by_network, probabilities[:, _BEAT_CLASS[rhythm]].mean() if has_beats else 0))


def overruled(probabilities: NDArray[np.float32], classes: NDArray[np.int8]) -> NDArray[np.float32]:
    """`probabilities`, changed where need be so that the likeliest classes are `classes`."""
    changed = np.flatnonzero(probabilities.argmax(axis=1) != classes)
    if len(changed):
        probabilities = probabilities.copy()
        probabilities[changed] *= 1 - _OVERRULED_SHARE
        probabilities[changed, classes[changed]] += _OVERRULED_SHARE
    return probabilities
