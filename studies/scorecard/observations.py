"""What `classify` made of one recording, beside the reference: all that the figures need."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.conduction import conduction
from ecgdvc.analysis.rhythm.names import RHYTHMS, UNREADABLE
from ecgdvc.analysis.summary import summarise
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.core.rhythm_classes import CONDUCTION
from ecgdvc.datasets import annotated
from ecgdvc.datasets.tables import prepared
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.scoring.ec57 import match
from ecgdvc.scoring.metrics import confusion_at_detected
from ecgdvc.scoring.time_overlap import as_spans, shared_s
from stages.layout import database_folder
from studies.scorecard.cases import Case


@dataclass(frozen=True)
class Observation:
    dataset: str
    record: str
    split: str
    fold: int | None
    view: str
    label: str  # of the first reference span, which is a strip's or an alarm's only one
    note: str
    duration_s: float
    dominant: str
    seconds: dict[str, dict[str, float]]  # by reference label, and then by the rhythm called
    episodes: dict[str, int]  # by the rhythm called
    beats: dict[str, int]  # by the class called
    matrix: list[list[int]] | None  # of beats, where they are annotated
    p_waves: tuple[int, int, int] | None  # found, annotated and marked
    conduction: tuple[str, ...] = ()  # what most of a resting ECG's beats have
    verdict: str | None = None  # of a hand-held strip

    def called_s(self, *rhythms: str) -> float:
        """The annotated time that was called any of `rhythms`."""
        return sum(row.get(rhythm, 0) for row in self.seconds.values() for rhythm in rhythms)

    def states(self, statements: set[str]) -> bool:
        """Whether the cardiologists gave this resting ECG any of `statements`."""
        return not statements.isdisjoint(self.note.split())


def observe(case: Case, recording: Recording, beats: LabelledBeats) -> Observation:
    first, spans = case.spans[0], beats.rhythm_spans
    lengths = np.bincount(spans["rhythm"], spans["stop"] - spans["start"], len(RHYTHMS))
    readable = lengths[:UNREADABLE]
    return Observation(
        dataset=first.dataset,
        record=first.record,
        split=first.split,
        fold=first.fold,
        view=case.view,
        label=first.label,
        note=first.note,
        duration_s=recording.duration_s,
        dominant=RHYTHMS[readable.argmax() if readable.any() else UNREADABLE],
        seconds=_seconds(case, beats),
        episodes=dict(Counter(RHYTHMS[rhythm] for rhythm in spans["rhythm"])),
        beats=dict(Counter(CLASSES[index] for index in beats.classes.tolist())),
        matrix=_matrix(first.dataset, recording, beats),
        p_waves=_p_waves(first.dataset, recording, beats),
        conduction=_conduction(beats) if first.dataset == "ptbxl" else (),
        verdict=summarise(beats)["verdict"]["category"] if first.dataset == "cinc2017" else None,
    )


def _conduction(beats: LabelledBeats) -> tuple[str, ...]:
    figures = conduction(beats)
    return tuple(name for name in CONDUCTION if (figures[f"{name}_percent"] or 0) > 50)


def _seconds(case: Case, beats: LabelledBeats) -> dict[str, dict[str, float]]:
    seconds: dict[str, dict[str, float]] = defaultdict(dict)
    for label in dict.fromkeys(span.label for span in case.spans):
        true = as_spans((span.start_s, span.end_s) for span in case.spans if span.label == label)
        for rhythm in np.unique(beats.rhythm_spans["rhythm"]).tolist():
            if shared := shared_s(true, beats.spans_of(rhythm) / beats.fs_hz):
                seconds[label][RHYTHMS[rhythm]] = round(shared, 3)
    return dict(seconds)


def _matrix(dataset: str, recording: Recording, beats: LabelledBeats) -> list[list[int]] | None:
    if not prepared.beat_table_path(dataset).is_file():
        return None
    reference = annotated.load_annotations(dataset, recording.name)
    found = Annotations.of_beats(beats.samples, beats.classes)
    return confusion_at_detected(reference, found, recording).tolist()


def _p_waves(
    dataset: str, recording: Recording, beats: LabelledBeats
) -> tuple[int, int, int] | None:
    path = database_folder("pwave") / f"{recording.name}.pwave"
    if beats.p_waves is None or dataset != "mitdb" or not path.is_file():
        return None
    true = read_annotations(path).samples
    pairs = match(true, beats.p_waves, recording.fs_hz)
    return int((pairs >= 0).all(axis=1).sum()), len(true), len(beats.p_waves)
