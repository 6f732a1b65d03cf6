"""Train the QRS detector. `make export` ships it."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

from ecgdvc.datasets import annotated
from ecgdvc.datasets.excerpts.excerpt import Excerpt
from ecgdvc.datasets.excerpts.source import ExcerptSource
from ecgdvc.datasets.tables import prepared
from ecgdvc.networks.detector.training.batches import detector_batches
from ecgdvc.networks.detector.training.network import DetectorNetwork
from ecgdvc.signal.conditioning import condition, to_conditioned
from ecgdvc.training.run import Run, TrainingSettings
from ecgdvc.training.schedule import Schedule
from ecgdvc.training.stepwise import fit_stepwise
from ecgdvc.training.trainer import seed_run
from stages.params import Params
from studies.context.settings import study_params


def main(output: Path) -> None:
    own = study_params()
    schedule, datasets = own.section("detector.train", Schedule), own.value("detector.datasets")
    run = Run(Params.load().section("training", TrainingSettings))
    seed_run(run)
    noise = [condition(record.source, record.fs_hz).signal for record in prepared.training_noise()]
    held_out = _batches(
        _patients(datasets, "validation"), noise, schedule, np.random.default_rng(0)
    )
    validation = [next(held_out) for _ in range(20)]
    network = DetectorNetwork()

    @torch.no_grad()
    def validate() -> dict[str, float]:
        device = network.head.weight.device
        batches = [{k: torch.tensor(v, device=device) for k, v in b.items()} for b in validation]
        return {"val_loss": float(np.mean([float(network.loss(**batch)) for batch in batches]))}

    batches = partial(_batches, _patients(datasets, "train"), noise, schedule)
    fit_stepwise(network, batches, validate, schedule, run)
    network.export(output)


def _patients(datasets: list[str], split: str) -> list[Excerpt]:
    records = (annotated.load_record(d, r) for d in datasets for r in prepared.records(d, split))
    return [
        Excerpt(
            condition(record.recording.source, record.recording.fs_hz).signal,
            to_conditioned(record.beats, record.recording.fs_hz),
            record.classes,
        )
        for record in records
    ]


def _batches(
    patients: list[Excerpt],
    noise: list[NDArray[np.float32]],
    schedule: Schedule,
    rng: np.random.Generator,
) -> Iterator[dict[str, NDArray]]:
    source = ExcerptSource(patients, noise, schedule.generated_share, rng)
    return detector_batches(source, schedule.windows)


if __name__ == "__main__":
    main(Path("models/studies/detector.onnx"))
