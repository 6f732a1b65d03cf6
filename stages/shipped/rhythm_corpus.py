"""Gathers the rhythm network's corpus from what the earlier stages left."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.arrays import read_arrays
from ecgdvc.core.labels import N, S, V
from ecgdvc.datasets.composition.clocks.dissection import Dissection
from ecgdvc.datasets.composition.clocks.resting import RestingEcg, as_four_leads, unpacked
from ecgdvc.datasets.composition.stretches.stretch import Stretch, none_of, one_of
from ecgdvc.datasets.composition.stretches.ventricular_waves import loosen_disputed_labels
from ecgdvc.datasets.rhythms.span_table import Span, read_span_table
from ecgdvc.datasets.tables import prepared
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.networks.detector.detection import detect
from ecgdvc.networks.rhythm.training.corpus import Corpus, Labelled
from ecgdvc.networks.rhythm.training.targets import ALLOWED, SOMEWHERE
from ecgdvc.signal.conditioning import Conditioned, condition, to_conditioned
from ecgdvc.signal.resample import FRAME, FRAME_S, frames_in
from stages.layout import DISSECTIONS, RHYTHM_DATA, SPAN_TABLE, database_folder

Signal = NDArray[np.float16]


class Corpora:
    """Reads the files once, for the corpus of any group of people."""

    def __init__(self) -> None:
        self._table = read_span_table(SPAN_TABLE)
        self._signals = read_arrays(RHYTHM_DATA / "signals.safetensors")[0]
        arrays, facts = read_arrays(DISSECTIONS)
        self._dissections = unpacked(arrays, facts["records"])
        self._noise = [condition(r.source, r.fs_hz).signal for r in prepared.training_noise()]
        self._supplements = prepared.supplements()

    def of(self, is_wanted: Callable[[Span], bool]) -> Corpus:
        """The records whose spans `is_wanted` accepts."""
        long_records, alarms, strips, resting, hand_held = [], [], [], [], []
        for (dataset, name), spans in self._table.items():
            first, key = spans[0], f"{dataset}/{name}"
            signal, parts = self._signals.get(key), self._dissections.get(key)
            if signal is None or not is_wanted(first):
                continue
            if dataset == "cinc2015":
                alarms.append(_alarm(signal, first))
            elif dataset == "cinc2017":
                strips.append(_strip(signal, first, parts))
                if parts:
                    hand_held.append(RestingEcg(as_four_leads(signal), frozenset(), 0, parts))
            elif dataset != "ptbxl":
                long_records.append(_long_record(signal, spans))
            elif parts:
                resting.append(
                    RestingEcg(signal, frozenset(first.note.split()), ALLOWED[first.label], parts)
                )
        return Corpus(
            long_records, alarms, strips, resting, hand_held, self._noise, self._supplements
        )


def _labelled(signal: Signal, spans: list[Span]) -> tuple[Stretch, dict[str, NDArray[np.intp]]]:
    stretch, frames = Stretch.of(signal, none_of()), dict[str, NDArray[np.intp]]()
    for span in spans:
        own = np.arange(frames_in(span.start_s), min(frames_in(span.end_s), len(stretch.rhythms)))
        stretch.rhythms[own] = ALLOWED[span.label]
        frames[span.label] = np.append(frames.get(span.label, own[:0]), own)
        if span.note in ("(N", "(PREX") and span.label == "sinus":
            stretch.conduction[2, own] = span.note == "(PREX"
    return stretch, frames


def _alarm(signal: Signal, span: Span) -> Labelled:
    """It ends at the alarm, which is where a monitor saw the rhythm."""
    stretch, frames = _labelled(signal[:, : round(span.end_s / FRAME_S) * FRAME], [span])
    stretch.somewhere = SOMEWHERE.get(span.label, (0, 0))
    return Labelled(stretch, {span.label: frames[span.label][-1:]})


def _strip(signal: Signal, span: Span, parts: Dissection | None) -> Labelled:
    stretch, frames = _labelled(signal, [span])
    stretch.somewhere = SOMEWHERE.get(span.label, (0, 0))
    if parts:
        _as_healthy(stretch, parts.beats)
    return Labelled(stretch, frames)


def _long_record(signal: Signal, spans: list[Span]) -> Labelled:
    dataset, name = spans[0].dataset, spans[0].record
    stretch, frames = _labelled(signal, spans)
    if dataset == "nsrdb":
        none = np.zeros((len(signal), len(stretch.rhythms)), bool)
        _as_healthy(
            stretch, detect(Conditioned(signal.astype(np.float32), none, none, 0)).positions
        )
        return Labelled(stretch, {"healthy": frames["sinus"]})
    if not prepared.beat_table_path(dataset).is_file():
        loosen_disputed_labels(stretch)
        return Labelled(stretch, frames)

    fs_hz = prepared.load_recording(dataset, name).fs_hz
    stretch.beats = to_conditioned(prepared.load_beats(dataset, name), fs_hz)
    stretch.classes = prepared.load_classes(dataset, name).astype(np.int8)
    # Its beats are annotated, so where its rhythm is not, they say what the ventricles do.
    is_vague = np.bitwise_count(stretch.rhythms) > 3
    stretch.rhythms[is_vague] &= one_of("sinus", "fibrillation", "flutter")
    stretch.label_runs()
    ectopic = stretch.beats[(stretch.classes == S) | (stretch.classes == V)]
    frames["ectopic"] = (ectopic // FRAME).astype(np.intp)
    for label in ("svt", "vt"):
        frames[label] = np.flatnonzero(stretch.rhythms == one_of(label))
    if dataset == "mitdb" and (path := database_folder("pwave") / f"{name}.pwave").is_file():
        stretch.p_waves = to_conditioned(read_annotations(path).samples, fs_hz)
    return Labelled(stretch, frames)


def _as_healthy(stretch: Stretch, marks: NDArray[np.float64]) -> None:
    """Whatever the detector marks there is a normal beat, normally conducted, or no beat."""
    stretch.beats, stretch.classes = marks, np.full(len(marks), N, np.int8)
    stretch.conduction[1:] = 0
