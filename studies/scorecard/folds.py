"""The networks that each fold of people is classified with, and how long they train."""

from pathlib import Path

from pydantic import PositiveInt

from ecgdvc.core.settings import Settings
from stages.layout import SHIPPED
from stages.params import Params

NETWORKS = ("context", "rhythm")


class Form(Settings):
    """How long the networks train, in the scorecard's `full` or `short` form."""

    classifier_steps: PositiveInt
    rhythm_steps: PositiveInt | None


def network_paths(form: str, fold: int) -> dict[str, Path]:
    """By the name of the shipped network that each stands in for."""
    return {name: Path(f"models/scorecard/{form}/{name}{fold}.onnx") for name in NETWORKS}


def stand_ins(form: str, fold: int) -> dict[str, Path]:
    """Everything that `classify` runs with in that fold."""
    shared = {"detector": SHIPPED / "detector.onnx", "decoder": SHIPPED / "decoder.json"}
    return shared | network_paths(form, fold)


def form_named(form: str) -> Form:
    return Params.load("studies/scorecard/params.yaml").section(form, Form)
