"""Train the rhythm network again, with a later seed or without one fold of vfdb."""

from pathlib import Path

from stages.params import Params
from stages.runner import run
from stages.shipped.rhythm import train
from stages.shipped.rhythm_settings import RhythmTraining
from studies.protocol import study_run

LATER_SEEDS = ("second_seed", "third_seed")


def network_path(variant: str) -> Path:
    return Path("models/studies/rhythm", f"{variant}.onnx")


def main(params: Params, variant: str) -> None:
    is_seed = variant in LATER_SEEDS
    training = study_run(params, LATER_SEEDS.index(variant) + 1 if is_seed else 0)
    settings = params.section("rhythm.train", RhythmTraining)
    train(settings, training, network_path(variant), held_out_fold="" if is_seed else variant)


if __name__ == "__main__":
    run(main)
