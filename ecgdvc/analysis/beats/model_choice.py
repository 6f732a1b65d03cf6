"""What `--model` means: the shipped classifier, or a folder that the pipeline trained."""

import hashlib
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ecgdvc.errors import EcgdvcError
from ecgdvc.models.context import shipped
from ecgdvc.pretrained.runtime import FOLDER

if TYPE_CHECKING:
    from ecgdvc.models.store import StoredModel


def model_folder(model: str | Path | None) -> Path | None:
    """The trained folder that `model` names, or None for the shipped classifier."""
    if model is None or model == shipped.NAME:
        return None
    for folder in (Path(model), Path("models", model)):
        if folder.is_dir():
            return folder
    trained = sorted(path.parent.name for path in Path("models").glob("*/model.json"))
    raise EcgdvcError(
        f"unknown model {str(model)!r}; give a folder that the pipeline trained, or one of: "
        + ", ".join(dict.fromkeys([shipped.NAME, *trained]))
    )


def model_warnings(model: str | Path | None) -> list[str]:
    """Tells a user who has trained `context` that its bare name does not mean theirs."""
    trained = Path("models", shipped.NAME)
    if model != shipped.NAME or not (trained / "model.json").is_file():
        return []
    return [f"the model {model} is the shipped one; for the one that you trained, give {trained}"]


def load_other_model(model: str | Path | None) -> "StoredModel | None":
    """The trained model that `model` names, or None for the shipped classifier."""
    folder = model_folder(model)
    if folder is None:
        return None
    try:
        from ecgdvc.models.store import load_model

        return load_model(folder)
    except ModuleNotFoundError as error:
        raise EcgdvcError(
            f"the model in {folder} needs {error.name}; install ecgdvc with its `train` extra"
        ) from error


@cache
def shipped_digest() -> str:
    """SHA-256 of the shipped networks and their settings, joined in name order."""
    files = sorted([*FOLDER.glob("*.onnx"), *FOLDER.glob("*.json")])
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def model_fingerprint(model: str | Path | None) -> str:
    """Changes whenever any weights or settings that `model` would use change."""
    digest = hashlib.sha256(shipped_digest().encode())
    if folder := model_folder(model):
        for path in filter(Path.is_file, sorted(folder.rglob("*"))):
            digest.update(path.read_bytes())
    return digest.hexdigest()
