"""The shipped networks by EC57 on DS2, and a peer for AF."""

from pathlib import Path
from typing import Any

import numpy as np
import openecg

from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.output.marks import joined, rhythm_marks
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.recording import Recording
from ecgdvc.scoring import ec57
from ecgdvc.scoring.metrics import detection_scores
from ecgdvc.scoring.rhythms import compare_rhythms, sum_rhythms
from ecgdvc.scoring.time_overlap import Spans, as_spans
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from stages.shipped.rhythm_scores import (
    holter_af,
    records_of,
)
from studies.protocol import real_records

_PEER_WINDOW_S = 10  # what openecg's rules are made for


def main(_: Params) -> None:
    write_json(Path("metrics/rhythms.json"), {"ec57": _ec57(), "openecg": _peer()})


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
