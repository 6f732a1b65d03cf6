"""Gathers the rhythm network's corpus from what the earlier stages left."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.arrays import read_arrays
from ecgdvc.core.labels import N
from ecgdvc.datasets.composition.clocks.dissection import Dissection
from ecgdvc.datasets.composition.clocks.resting import RestingEcg, as_four_leads, unpacked
from ecgdvc.datasets.composition.stretches.stretch import Stretch, none_of
from ecgdvc.datasets.rhythms.span_table import Span, read_span_table
from ecgdvc.datasets.tables import prepared
from ecgdvc.networks.rhythm.training.corpus import Corpus, Labelled
from ecgdvc.networks.rhythm.training.targets import ALLOWED, SOMEWHERE
from ecgdvc.signal.conditioning import condition
from ecgdvc.signal.resample import frames_in
from stages.layout import DISSECTIONS, RHYTHM_DATA, SPAN_TABLE

Signal = NDArray[np.float16]
Wanted = Callable[[Span], bool]


class Corpora:
    """Reads the files once, for the corpus of any group of people."""

    def __init__(self) -> None:
        self._table = read_span_table(SPAN_TABLE)
        self._signals = read_arrays(RHYTHM_DATA / "signals.safetensors")[0]
        arrays, facts = read_arrays(DISSECTIONS)
        self._dissections = unpacked(arrays, facts["records"])
        self._noise = [condition(r.source, r.fs_hz).signal for r in prepared.training_noise()]
        self._supplements = prepared.supplements()

    def records(self, is_wanted: Wanted) -> Iterator[tuple[Signal, list[Span]]]:
        """Each stored signal whose first span `is_wanted` accepts, with its spans."""
        for (dataset, name), spans in self._table.items():
            signal = self._signals.get(f"{dataset}/{name}")
            if signal is not None and is_wanted(spans[0]):
                yield signal, spans

    def of_strips(self, is_wanted: Wanted) -> Corpus:
        """The hand-held strips and the resting ECGs among those."""
        strips, resting, hand_held = [], [], []
        for signal, (span, *_) in self.records(is_wanted):
            parts = self._dissections.get(f"{span.dataset}/{span.record}")
            if span.dataset == "cinc2017":
                strips.append(_strip(signal, span, parts))
                if parts:
                    hand_held.append(RestingEcg(as_four_leads(signal), frozenset(), 0, parts))
            elif parts:
                statements = frozenset(span.note.split())
                resting.append(RestingEcg(signal, statements, ALLOWED[span.label], parts))
        return Corpus([], [], strips, resting, hand_held, self._noise, self._supplements)


def labelled(signal: Signal, spans: list[Span]) -> tuple[Stretch, dict[str, NDArray[np.intp]]]:
    """The whole record, and the frames that have each label."""
    stretch, frames = Stretch.of(signal, none_of()), dict[str, NDArray[np.intp]]()
    for span in spans:
        own = np.arange(frames_in(span.start_s), min(frames_in(span.end_s), len(stretch.rhythms)))
        stretch.rhythms[own] = ALLOWED[span.label]
        frames[span.label] = np.append(frames.get(span.label, own[:0]), own)
        if span.note in ("(N", "(PREX") and span.label == "sinus":
            stretch.conduction[2, own] = span.note == "(PREX"
    return stretch, frames


def _strip(signal: Signal, span: Span, parts: Dissection | None) -> Labelled:
    stretch, frames = labelled(signal, [span])
    stretch.somewhere = SOMEWHERE.get(span.label, (0, 0))
    if parts:
        as_healthy(stretch, parts.beats)
    return Labelled(stretch, frames)


def as_healthy(stretch: Stretch, marks: NDArray[np.float64]) -> None:
    """Whatever the detector marks there is a normal beat, normally conducted, or no beat."""
    stretch.beats, stretch.classes = marks, np.full(len(marks), N, np.int8)
    stretch.conduction[1:] = 0
