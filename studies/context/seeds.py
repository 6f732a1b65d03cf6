"""Score the pipeline's `context` and its other seeds, whose folders are the arguments."""

from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

from ecgdvc.core.recording import Recording
from ecgdvc.models.store import StoredModel, load_model
from ecgdvc.networks.detector.detection import find_beats
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.context.measures import measure, worst_steady_rhythm
from studies.context.settings import study_params


def main(params: Params, *folders: str) -> None:
    torch.set_num_threads(1)
    without = list(map(str, params.value("evaluate.without")))
    steady = study_params().value("steady_rhythm")
    results = {}
    for folder in map(Path, folders):
        label = partial(_label, load_model(folder))
        results[folder.name] = measure(label, without)
        results[folder.name]["steady_rhythm"] = worst_steady_rhythm(label, **steady)
    write_json(Path("metrics/seeds.json"), results)


def _label(
    model: StoredModel, recording: Recording, positions: NDArray[np.int64] | None
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    if positions is None:
        positions = find_beats(recording.source, recording.fs_hz)
    return positions, model.predict_prepared(recording, positions)


if __name__ == "__main__":
    run(main, needs_device=False)
