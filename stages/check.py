"""Confirm that the chosen model exists.

DVC refuses a stage whose file or parameters are missing before any of our code runs. This stage
needs neither, so a misspelt model gets the valid choices.
"""

from pathlib import Path

from ecgdvc.core.atomic import write_text
from stages.params import Params
from stages.runner import run


def main(_: Params, name: str) -> None:
    write_text(Path("data/checked", name), f"{name}\n")


if __name__ == "__main__":
    run(main)
