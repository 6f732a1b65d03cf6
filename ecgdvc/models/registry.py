"""The models: each file in this package that binds `MODEL`."""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from ecgdvc.errors import unknown_choice
from ecgdvc.models.base import BeatModel

_BINDING = re.compile(r"^MODEL\b[^=\n]*=", re.MULTILINE)


def model_names() -> list[str]:
    """Found by reading the files, since importing them all would load every framework."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return [path.stem for path in files if _BINDING.search(path.read_text("utf-8"))]


def model_class(name: str) -> type[BeatModel[Any, Any]]:
    if name not in model_names():
        raise unknown_choice("model", name, model_names())
    return import_module(f"ecgdvc.models.{name}").MODEL


def build_model(name: str, features: object, train: object) -> BeatModel[Any, Any]:
    """An unfitted model, from the plain values of `models.<name>.features` and `.train`."""
    kind = model_class(name)
    return kind(
        kind.features_schema.parse(features, f"models.{name}.features"),
        kind.train_schema.parse(train, f"models.{name}.train"),
    )
