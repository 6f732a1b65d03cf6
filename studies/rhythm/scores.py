"""The rhythm figures of the docs: later seeds, vfdb's folds, EC57 on DS2, and a peer for AF."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import openecg

from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.output.marks import joined, rhythm_marks
from ecgdvc.analysis.rhythm import names
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.recording import Recording
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.scoring import ec57
from ecgdvc.scoring.metrics import percent
from ecgdvc.scoring.rhythms import compare_rhythms, sum_rhythms
from ecgdvc.scoring.time_overlap import Spans, as_spans, shared_s, total_s
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from stages.shipped.rhythm_scores import (
    annotated,
    called,
    detection_scores,
    held_out_scores,
    holter_af,
    label,
    records_of,
)
from studies.protocol import real_records
from studies.rhythm.train_variant import LATER_SEEDS, network_path

# Each reference label of vfdb, and the rhythms that count as finding it.
_FOUND_AS = {
    "vf": (names.VF, names.VT),
    "vt": (names.VT, names.VF),
    "asystole": (names.ASYSTOLE,),
    "atrial": (names.SVT, names.AF),
}
_PEER_WINDOW_S = 10  # what openecg's rules are made for


def main(params: Params) -> None:
    standard = _ec57()
    later = [held_out_scores(network_path(seed), "mitdb") for seed in LATER_SEEDS]
    folds = [f"fold{number}" for number in range(params.value("rhythm.data.folds"))]
    result = {"later_seeds": later, "vfdb": _vfdb(folds), "ec57": standard, "openecg": _peer()}
    write_json(Path("metrics/rhythms.json"), result)


def _vfdb(folds: list[str]) -> dict[str, Any]:
    """Each record is labelled by the network that did not train on it. All time counts."""
    calls: dict[str, dict[str, float]] = {
        name: defaultdict(float) for name in (*_FOUND_AS, "noisy")
    }
    by_record, called_s, asystole_s = {}, 0.0, 0.0
    for fold in folds:
        for recording, spans in records_of("vfdb", fold):
            with standing_in(rhythm=network_path(fold)):
                beats = label(recording)
            for reference, counts in calls.items():
                for rhythm, name in enumerate(names.RHYTHMS):
                    counts[name] += shared_s(annotated(spans, reference), called(beats, rhythm))
            true, found = annotated(spans, "vt", "vf"), called(beats, names.VT, names.VF)
            by_record[recording.name] = detection_scores(
                shared_s(true, found), total_s(true), total_s(found)
            )
            called_s += total_s(found)
            asystole_s += total_s(called(beats, names.ASYSTOLE))

    def found_s(reference: str) -> float:
        return sum(calls[reference][names.RHYTHMS[rhythm]] for rhythm in _FOUND_AS[reference])

    return {
        "se": {label: percent(found_s(label), sum(calls[label].values())) for label in _FOUND_AS},
        "ventricular_ppv": percent(found_s("vf") + found_s("vt"), called_s),
        "asystole_ppv": percent(found_s("asystole"), asystole_s),
        "seconds": {label: {k: round(v) for k, v in row.items()} for label, row in calls.items()},
        "ventricular_by_record": by_record,
    }


def _ec57() -> dict[str, Any]:
    """Gross counts of the shipped networks on DS2, as `ecgdvc score --test ec57` gives them."""
    matrices, rhythms = [], []
    for record in real_records("mitdb", "test"):
        beats = label_beats(record.recording, threads=1)
        marks = joined(rhythm_marks(beats), Annotations.of_beats(beats.samples, beats.classes))
        pair = record.annotations, marks, beats.fs_hz
        matrices.append(ec57.compare(*pair, n_samples=beats.n_samples))
        rhythms.append(compare_rhythms(*pair, beats.n_samples))
    return ec57.statistics(np.sum(matrices, 0)) | sum_rhythms(rhythms)


def _peer() -> dict[str, Any]:
    """openecg on the first lead. A strip is AF when over half of its windows are."""
    strips = [
        (np.mean(_peer_calls(recording)) > 0.5, span.label == "af")
        for recording, (span,) in records_of("cinc2017", "test")
    ]
    calls, true = np.array(strips).T
    return {
        "strips": {"af": detection_scores(*(int(x.sum()) for x in (calls & true, true, calls)))},
        "holter_af": holter_af(_peer_spans, "mitdb"),
    }


def _peer_spans(recording: Recording) -> Spans:
    starts_s = _PEER_WINDOW_S * np.flatnonzero(_peer_calls(recording))
    return as_spans((start_s, start_s + _PEER_WINDOW_S) for start_s in starts_s.tolist())


def _peer_calls(recording: Recording) -> list[bool]:
    """Whether openecg finds AF in each whole window, or in a strip that is shorter than one."""
    fs_hz = round(recording.fs_hz)
    width = _PEER_WINDOW_S * fs_hz
    starts = range(0, max(recording.n_samples - width, 0) + 1, width)
    return [openecg.is_afib(recording.block(at, at + width)[:, 0], fs_hz) for at in starts]


if __name__ == "__main__":
    run(main, needs_device=False)
