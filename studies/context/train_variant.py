"""Train `context` again, with another seed or on other patients."""

from stages.params import Params
from stages.runner import run
from studies.context.settings import study_params
from studies.entry import train


def main(params: Params, name: str) -> None:
    variant = study_params().value(f"variants.{name}")
    train(params, "context", f"context_{name}", variant["datasets"], variant["seed_offset"])


if __name__ == "__main__":
    run(main)
