"""Carry the rhythm network's training on, from its base, with every training patient."""

from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from safetensors.torch import load_file

from ecgdvc.networks.rhythm.training.batches import rhythm_batches
from ecgdvc.networks.rhythm.training.network import RhythmNet
from ecgdvc.networks.rhythm.training.quantisation import quantise
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.training.device import is_main_process
from ecgdvc.training.run import Run, TrainingSettings
from ecgdvc.training.trainer import seed_run
from stages.layout import CURVES, RHYTHM_BASE, SHIPPED
from stages.params import Params
from stages.runner import run
from stages.shipped.long_records import whole_corpus
from stages.shipped.rhythm_base import fit
from stages.shipped.rhythm_corpus import Corpora
from stages.shipped.rhythm_settings import RhythmTraining

_CALIBRATION_BATCHES = 6


def main(params: Params) -> None:
    training = Run(params.section("training", TrainingSettings), CURVES / "rhythm")
    train(params.section("rhythm.train", RhythmTraining), training, SHIPPED / "rhythm.onnx")


def train(
    settings: RhythmTraining,
    training: Run,
    path: Path,
    held_out_fold: int | None = None,
    base: Path | None = RHYTHM_BASE,
) -> None:
    """Fit on the training patients, less one fold of them, and write ONNX to `path`."""
    seed_run(training)
    network = RhythmNet(settings.units)
    if base:
        network.load_state_dict(load_file(base))
    with standing_in(detector=SHIPPED / "detector.onnx"):
        corpus_of = partial(whole_corpus, Corpora())
        corpus = fit(network, corpus_of, lambda s: s.trains(held_out_fold), settings, training)
        if not is_main_process():
            return
        network.export(path)
        if settings.quantise:
            batches = rhythm_batches(corpus, settings, np.random.default_rng(0))
            quantise(path, islice(batches, _CALIBRATION_BATCHES))


if __name__ == "__main__":
    run(main)
