"""Train the rhythm network without one fold of the people, and with that fold's own seed."""

from pathlib import Path

from ecgdvc.training.run import Run, TrainingSettings
from stages.layout import RHYTHM_BASE
from stages.params import Params
from stages.runner import run
from stages.shipped import rhythm
from stages.shipped.rhythm_settings import RhythmTraining
from studies.scorecard.folds import form_named, network_paths


def main(params: Params, form: str, number: str) -> None:
    fold, settings = int(number), params.section("rhythm.train", RhythmTraining)
    base: Path | None = RHYTHM_BASE
    if steps := form_named(form).rhythm_steps:  # from nothing, since the design may have changed
        rate = params.value("rhythm.base.learning_rate")
        settings, base = settings.model_copy(update={"steps": steps, "learning_rate": rate}), None
    training = params.section("training", TrainingSettings)
    training = training.model_copy(update={"devices": 1, "seed": training.seed + fold})
    rhythm.train(settings, Run(training), network_paths(form, fold)["rhythm"], fold, base)


if __name__ == "__main__":
    run(main)
