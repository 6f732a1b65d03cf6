"""Train the rhythm network without one fold of the people, and with that fold's own seed."""

from ecgdvc.training.run import Run, TrainingSettings
from stages.params import Params
from stages.runner import run
from stages.shipped import rhythm
from stages.shipped.rhythm_settings import RhythmTraining
from studies.scorecard.folds import form_named, network_paths


def main(params: Params, form: str, number: str) -> None:
    fold, settings = int(number), params.section("rhythm.train", RhythmTraining)
    settings = settings.model_copy(
        update={"steps": form_named(form).rhythm_steps or settings.steps}
    )
    training = params.section("training", TrainingSettings)
    training = training.model_copy(update={"devices": 1, "seed": training.seed + fold})
    rhythm.train(settings, Run(training), network_paths(form, fold)["rhythm"], fold)


if __name__ == "__main__":
    run(main)
