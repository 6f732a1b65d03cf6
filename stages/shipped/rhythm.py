"""Train the rhythm network on every training patient."""

from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from ecgdvc.networks.rhythm.training.batches import rhythm_batches
from ecgdvc.networks.rhythm.training.network import RhythmNet
from ecgdvc.networks.rhythm.training.quantisation import quantise
from ecgdvc.networks.validation import validation_loss
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.training.device import is_main_process
from ecgdvc.training.run import Run, TrainingSettings
from ecgdvc.training.stepwise import fit_stepwise
from ecgdvc.training.trainer import seed_run
from stages.layout import CURVES, SHIPPED
from stages.params import Params
from stages.runner import run
from stages.shipped.rhythm_corpus import Corpora
from stages.shipped.rhythm_settings import RhythmTraining

_VALIDATION_BATCHES, _CALIBRATION_BATCHES = 20, 6


def main(params: Params) -> None:
    training = Run(params.section("training", TrainingSettings), CURVES / "rhythm")
    train(params.section("rhythm.train", RhythmTraining), training, SHIPPED / "rhythm.onnx")


def train(
    settings: RhythmTraining, training: Run, path: Path, held_out_fold: int | None = None
) -> None:
    """Fit on the training patients, less one fold of them, and write ONNX to `path`."""
    seed_run(training)
    with standing_in(detector=SHIPPED / "detector.onnx"):
        corpora, network = Corpora(), RhythmNet(settings.units)
        batches = partial(
            rhythm_batches, corpora.of(lambda span: span.trains(held_out_fold)), settings
        )
        unseen = corpora.of(lambda span: span.split == "validation")
        watched = islice(
            rhythm_batches(unseen, settings, np.random.default_rng(0)), _VALIDATION_BATCHES
        )
        fit_stepwise(network, batches, validation_loss(network, list(watched)), settings, training)
        if not is_main_process():
            return
        network.export(path)
        if settings.quantise:
            quantise(path, islice(batches(np.random.default_rng(0)), _CALIBRATION_BATCHES))


if __name__ == "__main__":
    run(main)
