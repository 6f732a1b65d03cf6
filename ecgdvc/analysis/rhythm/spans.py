"""A recording's rhythms as spans that cover it, and its beats brought into line with them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN, LabelledBeats
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.decoding import decode, spans_of
from ecgdvc.analysis.rhythm.evidence import Evidence, chance_of
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.analysis.rhythm.settings import DecoderSettings
from ecgdvc.core.labels import Q, S, V
from ecgdvc.signal.masks import Mask
from ecgdvc.signal.resample import FRAME_S

_BEAT_CLASS = {names.VT: V, names.IDIOVENTRICULAR: V, names.SVT: S, names.PACED: Q}
_OVERRULED_SHARE = 0.6  # of a beat's probability, which moves to the class that its rhythm gives


def with_rhythms(
    beats: LabelledBeats,
    evidence: Evidence,
    fixed: Iterable[int] | slice = (),
    settings: DecoderSettings | None = None,
) -> LabelledBeats:
    """`beats` with their `rhythms`, and with labels that agree.

    Args:
        beats: As the classifier labelled them.
        evidence: A row for each frame of the recording.
        fixed: The indices of beats that keep their label.
        settings: In place of the shipped ones.
    """
    is_fixed = np.zeros(len(beats.samples), bool)
    is_fixed[fixed if isinstance(fixed, slice) else list(fixed)] = True
    spans, classes = _decoded(beats, evidence, is_fixed, settings)
    lost = spans[spans["rhythm"] == names.UNREADABLE]
    return replace(
        beats,
        probabilities=overruled(beats.probabilities, classes),
        unreadable=np.column_stack([lost["start"], lost["stop"]]),
        rhythms=spans,
    )


def _decoded(
    beats: LabelledBeats, evidence: Evidence, is_fixed: Mask, settings: DecoderSettings | None
) -> tuple[NDArray[np.void], NDArray[np.int8]]:
    """Rows of `SPAN`, and each beat's class in the light of them."""
    classes = beats.classes.astype(np.int8)  # a fortnight has 1.5 million
    frames = frames_of(beats.samples, beats.fs_hz, len(evidence))
    framed = Beats(beats.samples / beats.fs_hz, frames, classes, beats.quality, is_fixed)
    rhythms, classes = decode(evidence, framed, settings=settings)

    spans = np.zeros(len(edges := spans_of(rhythms)), SPAN)
    spans["start"], spans["stop"] = first_samples(edges, beats.fs_hz).clip(max=beats.n_samples).T
    spans["rhythm"], spans["stop"][-1:] = rhythms[edges[:, 0]], beats.n_samples
    for span, (first, stop) in zip(spans, edges.tolist(), strict=True):
        rhythm, own = int(span["rhythm"]), evidence[first:stop]
        span["confidence"] = confidence(
            rhythm, own, beats.probabilities[framed.within(first, stop)]
        )
        span["kind"] = kind_of(rhythm, own)
    return spans[spans["stop"] > spans["start"]], classes


def frames_of(samples: NDArray[np.int64], fs_hz: float, count: int) -> NDArray[np.intp]:
    """The one of `count` frames in which each sample lies."""
    return np.minimum((samples + 0.5) / (FRAME_S * fs_hz), count - 1).astype(np.intp)


def first_samples(frames: NDArray[np.intp], fs_hz: float) -> NDArray[np.int64]:
    """The first sample of each frame."""
    return np.ceil(frames * (FRAME_S * fs_hz) - 0.5).astype(np.int64)


def confidence(rhythm: int, evidence: Evidence, probabilities: NDArray[np.float32]) -> float:
    """The rhythm network's mean probability for a span, or that of its beats' class if higher."""
    if rhythm == names.OTHER:
        return max(1 - float(chance_of(evidence, "sinus").mean()), 0)
    chances = chance_of(evidence, *names.CLASSES_OF[rhythm])
    if rhythm in names.BEATLESS:  # these are not the network's to know
        chances[evidence["lost" if rhythm == names.UNREADABLE else "still"]] = rhythm != names.VF
    by_network = min(chances.mean(), 1)
    has_beats = rhythm in _BEAT_CLASS and len(probabilities)
    return float(max(by_network, probabilities[:, _BEAT_CLASS[rhythm]].mean() if has_beats else 0))


def kind_of(rhythm: int, evidence: Evidence) -> int:
    """The likeliest kind of a span, as an index into `names.KINDS`."""
    kinds = names.KINDS_OF.get(rhythm, (names.NO_KIND,))
    if len(kinds) == 1:
        return kinds[0]
    return max(kinds, key=lambda kind: chance_of(evidence, str(names.KINDS[kind])).sum())


def overruled(probabilities: NDArray[np.float32], classes: NDArray[np.int8]) -> NDArray[np.float32]:
    """`probabilities`, changed where need be so that the likeliest classes are `classes`."""
    changed = np.flatnonzero(probabilities.argmax(axis=1) != classes)
    if len(changed):
        probabilities = probabilities.copy()
        probabilities[changed] *= 1 - _OVERRULED_SHARE
        probabilities[changed, classes[changed]] += _OVERRULED_SHARE
    return probabilities
