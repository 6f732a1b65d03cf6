"""Adds the Holter and intensive-care recordings to the rhythm network's corpus."""

from dataclasses import replace

import numpy as np

from ecgdvc.core.labels import S, V
from ecgdvc.datasets.composition.stretches.stretch import one_of
from ecgdvc.datasets.rhythms.span_table import Span
from ecgdvc.datasets.tables import prepared
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.networks.detector.detection import detect
from ecgdvc.networks.rhythm.training.corpus import Corpus, Labelled
from ecgdvc.networks.rhythm.training.targets import SOMEWHERE
from ecgdvc.signal.conditioning import Conditioned, to_conditioned
from ecgdvc.signal.resample import FRAME, FRAME_S
from stages.layout import database_folder
from stages.shipped.rhythm_corpus import Corpora, Signal, Wanted, as_healthy, labelled
from stages.shipped.ventricular_waves import label_by_waves


def whole_corpus(corpora: Corpora, is_wanted: Wanted) -> Corpus:
    """Every record that `is_wanted` accepts."""
    long_records, alarms = [], []
    for signal, spans in corpora.records(is_wanted):
        if spans[0].dataset == "cinc2015":
            alarms.append(_alarm(signal, spans[0]))
        elif spans[0].dataset not in ("cinc2017", "ptbxl"):
            long_records.append(_long_record(signal, spans))
    return replace(corpora.of_strips(is_wanted), long_records=long_records, alarms=alarms)


def _alarm(signal: Signal, span: Span) -> Labelled:
    """It ends at the alarm, which is where a monitor saw the rhythm."""
    stretch, frames = labelled(signal[:, : round(span.end_s / FRAME_S) * FRAME], [span])
    stretch.somewhere = SOMEWHERE.get(span.label, (0, 0))
    return Labelled(stretch, {span.label: frames[span.label][-1:]})


def _long_record(signal: Signal, spans: list[Span]) -> Labelled:
    dataset, name = spans[0].dataset, spans[0].record
    stretch, frames = labelled(signal, spans)
    if dataset == "nsrdb":
        none = np.zeros((len(signal), len(stretch.rhythms)), bool)
        as_healthy(stretch, detect(Conditioned(signal.astype(np.float32), none, none, 0)).positions)
        return Labelled(stretch, {"healthy": frames["sinus"]})
    if not prepared.beat_table_path(dataset).is_file():
        label_by_waves(stretch)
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
