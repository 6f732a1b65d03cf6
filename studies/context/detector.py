"""Score the detector that was last trained on the validation patients, before it is shipped."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from onnxruntime import InferenceSession

from ecgdvc.networks.detector.detection import find_beats
from stages.layout import SHIPPED
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.context.detectors import match, qrs_scores
from studies.protocol import real_records


def main(_: Params) -> None:
    session = InferenceSession(SHIPPED / "detector.onnx")

    def network(leads: NDArray[np.float32]) -> NDArray[np.float32]:
        return session.run(None, {"leads": leads})[0]

    scores = {}
    for dataset in ("mitdb", "svdb"):
        matrices = []
        for record in real_records(dataset, "validation"):
            found = find_beats(record.recording.source, record.recording.fs_hz, network)
            matrices.append(match(record.annotations, found, record.recording, 0))
        scores[dataset] = qrs_scores(matrices)
    write_json(Path("metrics/detector.json"), scores)


if __name__ == "__main__":
    run(main, needs_device=False)
