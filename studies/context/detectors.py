"""Our QRS detector beside the papers' two, as `bxb` would score them."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.baselines.derivative_detector import derivative_detector
from ecgdvc.baselines.pan_tompkins import pan_tompkins
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.recording import Recording
from ecgdvc.networks.detector.detection import find_beats
from ecgdvc.scoring import ec57
from ecgdvc.signal.filters import remove_median_baseline
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.protocol import real_records


def _first(recording: Recording) -> NDArray[np.float64]:
    return recording.signal[:, 0].astype(np.float64)


DETECTORS: dict[str, Callable[[Recording], NDArray[np.int64]]] = {
    "ours": lambda r: find_beats(r.source, r.fs_hz),
    "ours, first lead": lambda r: find_beats(r.signal[:, :1], r.fs_hz),
    "Pan-Tompkins": lambda r: pan_tompkins(_first(r), r.fs_hz),
    "derivative": lambda r: derivative_detector(
        remove_median_baseline(_first(r), r.fs_hz), r.fs_hz
    ),
}


def match(
    reference: Annotations, found: NDArray[np.int64], recording: Recording, start_s: float
) -> ec57.Matrix:
    marks = Annotations.of_beats(found, np.zeros(len(found), np.intp))
    return ec57.compare(
        reference, marks, recording.fs_hz, start_s=start_s, n_samples=recording.n_samples
    )


def qrs_scores(matrices: list[ec57.Matrix]) -> dict[str, float]:
    counts = ec57.statistics(np.sum(matrices, 0))
    (matched, true), (_, found) = counts["qrs_se"], counts["qrs_ppv"]
    return {
        "se": round(100 * matched / true, 2),
        "ppv": round(100 * matched / max(found, 1), 2),
        "missed": true - matched,
        "false": found - matched,
    }


def main(_: Params) -> None:
    results: dict[str, dict[str, list[ec57.Matrix]]] = {name: {} for name in DETECTORS}
    for dataset in ("mitdb", "paced"):
        for split in ("train", "validation", "test"):
            groups = ["all", "ds2"] if (dataset, split) == ("mitdb", "test") else ["all"]
            for record in real_records(dataset, split):
                for name, detector in DETECTORS.items():
                    found = detector(record.recording)
                    matrix = match(record.annotations, found, record.recording, ec57.LEARNING_S)
                    for group in groups:
                        results[name].setdefault(group, []).append(matrix)
    scores = {name: {g: qrs_scores(m) for g, m in own.items()} for name, own in results.items()}
    write_json(Path("metrics/detectors.json"), scores)


if __name__ == "__main__":
    run(main, needs_device=False)
