"""The models: each `<name>.py` or `<name>/model.py` in this package that binds `MODEL`."""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from ecgdvc.errors import unknown_choice
from ecgdvc.models.base import BeatModel

FOLDER = Path(__file__).parent
_BINDING = re.compile(r"^MODEL\b[^=\n]*=", re.MULTILINE)


def model_names() -> list[str]:
    """Every model's name, in alphabetical order."""
    return sorted(_modules())


def model_module(name: str) -> str:
    """The dotted name of the module that binds the model `name`."""
    modules = _modules()
    if name not in modules:
        raise unknown_choice("model", name, sorted(modules))
    return modules[name]


def model_class(name: str) -> type[BeatModel[Any, Any]]:
    """Import the model `name`, and with it the framework that it needs."""
    return import_module(model_module(name)).MODEL


def build_model(name: str, features: object, train: object) -> BeatModel[Any, Any]:
    """An unfitted model, from the plain values of `models.<name>.features` and `.train`."""
    kind = model_class(name)
    return kind(
        kind.features_schema.parse(features, f"models.{name}.features"),
        kind.train_schema.parse(train, f"models.{name}.train"),
    )


def _modules() -> dict[str, str]:
    """Found by reading the files, since importing them all would load every framework."""
    files = [*FOLDER.glob("*.py"), *FOLDER.glob("*/model.py")]
    bound = [path for path in files if _BINDING.search(path.read_text("utf-8"))]
    places = [path.relative_to(FOLDER).with_suffix("").parts for path in bound]
    return {parts[0]: ".".join(["ecgdvc.models", *parts]) for parts in places}
