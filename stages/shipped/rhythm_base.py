"""Train the rhythm network on the strips that lie in no fold, and on rhythms composed of them.

This takes most of the time. The shipped network and each fold's then carry on from it.
"""

from collections.abc import Callable
from functools import partial
from itertools import islice

import numpy as np
from safetensors.torch import save

from ecgdvc.core.atomic import atomic_path
from ecgdvc.networks.rhythm.training.batches import rhythm_batches
from ecgdvc.networks.rhythm.training.corpus import Corpus
from ecgdvc.networks.rhythm.training.network import RhythmNet
from ecgdvc.networks.rhythm.training.schedule import RhythmSchedule
from ecgdvc.networks.validation import validation_loss
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.training.device import is_main_process
from ecgdvc.training.run import Run, TrainingSettings
from ecgdvc.training.stepwise import fit_stepwise
from ecgdvc.training.trainer import seed_run
from stages.layout import CURVES, RHYTHM_BASE, SHIPPED
from stages.params import Params
from stages.runner import run
from stages.shipped.rhythm_corpus import Corpora, Wanted

_VALIDATION_BATCHES = 20


def main(params: Params) -> None:
    training = Run(params.section("training", TrainingSettings), CURVES / "rhythm_base")
    seed_run(training)
    network = RhythmNet(params.value("rhythm.train.units"))
    with standing_in(detector=SHIPPED / "detector.onnx"):
        fit(
            network,
            Corpora().of_strips,
            lambda span: span.trains() and span.fold is None,
            params.section("rhythm.base", RhythmSchedule),
            training,
        )
    if is_main_process():
        weights = {name: values.contiguous() for name, values in network.state_dict().items()}
        with atomic_path(RHYTHM_BASE) as scratch:
            scratch.write_bytes(save(weights))


def fit(
    network: RhythmNet,
    corpus_of: Callable[[Wanted], Corpus],
    trains: Wanted,
    schedule: RhythmSchedule,
    training: Run,
) -> Corpus:
    """Fit on the records that `trains` accepts, and return them. Validation only draws curves."""
    corpus, unseen = corpus_of(trains), corpus_of(lambda span: span.split == "validation")
    watched = rhythm_batches(unseen, schedule, np.random.default_rng(0))
    validate = validation_loss(network, list(islice(watched, _VALIDATION_BATCHES)))
    fit_stepwise(network, partial(rhythm_batches, corpus, schedule), validate, schedule, training)
    return corpus


if __name__ == "__main__":
    run(main)
