"""Train the QRS detector."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ecgdvc.datasets.composition.excerpts.excerpt import Excerpt
from ecgdvc.datasets.composition.excerpts.source import ExcerptSource
from ecgdvc.datasets.strips.bank import StripBank
from ecgdvc.datasets.tables import prepared
from ecgdvc.networks.detector.training.batches import detector_batches
from ecgdvc.networks.detector.training.network import DetectorNetwork
from ecgdvc.networks.validation import validation_loss
from ecgdvc.signal.conditioning import condition, to_conditioned
from ecgdvc.training.device import is_main_process
from ecgdvc.training.run import Run, TrainingSettings
from ecgdvc.training.schedule import Schedule
from ecgdvc.training.stepwise import fit_stepwise
from ecgdvc.training.trainer import seed_run
from stages.layout import SHIPPED
from stages.params import Params
from stages.runner import run


def main(params: Params) -> None:
    own = Params.load("studies/context/params.yaml")
    schedule, datasets = own.section("detector.train", Schedule), own.value("detector.datasets")
    training = Run(params.section("training", TrainingSettings))
    seed_run(training)
    noise = [condition(record.source, record.fs_hz).signal for record in prepared.training_noise()]
    held_out = _batches(
        _patients(datasets, "validation"), noise, schedule, np.random.default_rng(0)
    )
    network = DetectorNetwork()
    validate = validation_loss(network, [next(held_out) for _ in range(20)])
    batches = partial(_batches, _patients(datasets, "train"), noise, schedule)
    fit_stepwise(network, batches, validate, schedule, training)
    if is_main_process():
        network.export(SHIPPED / "detector.onnx")


def _patients(datasets: list[str], split: str) -> list[Excerpt]:
    return [_patient(d, record) for d in datasets for record in prepared.records(d, split)]


def _patient(*key: str) -> Excerpt:
    recording = prepared.load_recording(*key)
    return Excerpt(
        condition(recording.source, recording.fs_hz).signal,
        to_conditioned(prepared.load_beats(*key), recording.fs_hz),
        prepared.load_classes(*key),
    )


def _batches(
    patients: list[Excerpt],
    noise: list[NDArray[np.float32]],
    schedule: Schedule,
    rng: np.random.Generator,
) -> Iterator[dict[str, NDArray]]:
    source = ExcerptSource(patients, noise, schedule.generated_share, rng)
    return detector_batches(source, schedule.windows, StripBank(prepared.supplements()))


if __name__ == "__main__":
    run(main)
