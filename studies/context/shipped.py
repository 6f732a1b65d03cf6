"""Score the files in ecgdvc/pretrained as `ecgdvc classify` runs them, for the model card."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.core.recording import Recording
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.context.measures import measure


def label(
    recording: Recording, positions: NDArray[np.int64] | None
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    beats = label_beats(recording, positions=positions)
    return beats.samples, beats.probabilities


def main(params: Params) -> None:
    without = list(map(str, params.value("evaluate.without")))
    write_json(Path("metrics/shipped.json"), measure(label, without))


if __name__ == "__main__":
    run(main, needs_device=False)
