"""A model folder: weights, every setting needed to use them, and checksums of both."""

import json
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.atomic import write_text
from ecgdvc.core.checksums import list_checksums, parse_checksums, sha256
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError, require_version
from ecgdvc.models.base import BeatModel
from ecgdvc.models.registry import build_model
from ecgdvc.signal.preprocessing import Preprocessing, preprocess

FORMAT_VERSION = 1
_DESCRIPTION = "model.json"
_CHECKSUMS = "SHA256SUMS.txt"


@dataclass(frozen=True, eq=False)
class StoredModel:
    """A fitted model, with the preprocessing and the leads that it was trained on."""

    name: str
    model: BeatModel[Any, Any]
    preprocessing: Preprocessing
    leads: Sequence[str]  # preferred, best first
    simulated: bool  # trained on the simulated cohort

    def predict(self, recording: Recording, beats: NDArray[np.int64]) -> NDArray[np.float32]:
        """Class probabilities of the beats at the sample numbers `beats` of a raw recording."""
        return self.predict_prepared(preprocess(recording, self.leads, self.preprocessing), beats)

    def predict_prepared(
        self, recording: Recording, beats: NDArray[np.int64]
    ) -> NDArray[np.float32]:
        """As `predict`, for a recording that the preprocess stage has already been through."""
        if len(beats) == 0:
            return np.zeros((0, len(CLASSES)), np.float32)
        return self.model.predict(self.model.extract(recording, beats, self.model.feature_settings))


def save_model(folder: Path, stored: StoredModel) -> None:
    """Replace `folder`. It is never left half written."""
    scratch = folder.with_name(f".{folder.name}.part")
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    stored.model.save_weights(scratch)
    description = {
        "format_version": FORMAT_VERSION,
        "name": stored.name,
        "classes": CLASSES,
        "simulated": stored.simulated,
        "leads": list(stored.leads),
        "preprocess": stored.preprocessing.model_dump(mode="json"),
        "features": stored.model.feature_settings.model_dump(mode="json"),
        "train": stored.model.train_settings.model_dump(mode="json"),
    }
    write_text(scratch / _DESCRIPTION, json.dumps(description, indent=2) + "\n")
    write_text(scratch / _CHECKSUMS, list_checksums(scratch))
    for path in filter(Path.is_file, scratch.rglob("*")):  # safetensors ignores the umask
        shutil.copymode(scratch / _DESCRIPTION, path)
    shutil.rmtree(folder, ignore_errors=True)
    scratch.rename(folder)


def load_model(folder: str | Path) -> StoredModel:
    """Open a model that the pipeline trained. It needs the `train` extra.

    Args:
        folder: Such as `models/cnn`.

    Raises:
        EcgdvcError: A file is missing, damaged, or of a newer format.

    Example:
        >>> probabilities = load_model("models/cnn").predict(recording, beat_samples)
    """
    folder = Path(folder)
    description = _verified_description(folder)
    if tuple(description["classes"]) != CLASSES:
        raise EcgdvcError(f"the model in {folder} has other classes than {', '.join(CLASSES)}")
    model = build_model(description["name"], description["features"], description["train"])
    model.load_weights(folder)
    preprocessing = Preprocessing.parse(description["preprocess"], "preprocess")
    return StoredModel(
        description["name"], model, preprocessing, description["leads"], description["simulated"]
    )


def _verified_description(folder: Path) -> dict[str, Any]:
    def damaged(name: str) -> EcgdvcError:
        return EcgdvcError(
            f"{folder / name} is missing or damaged; restore the model with `dvc repro`, "
            "or copy its whole folder again"
        )

    if not (folder / _DESCRIPTION).is_file():
        raise EcgdvcError(f"{folder} has no {_DESCRIPTION}; give a folder that `dvc repro` trained")
    try:
        description = json.loads((folder / _DESCRIPTION).read_bytes())
        version = description["format_version"]
    except (ValueError, KeyError, TypeError):
        raise damaged(_DESCRIPTION) from None
    require_version(folder / _DESCRIPTION, version, FORMAT_VERSION)
    listing = folder / _CHECKSUMS
    checksums = parse_checksums(listing.read_text("utf-8", "replace")) if listing.is_file() else {}
    if _DESCRIPTION not in checksums or len(checksums) < 2:
        raise damaged(_CHECKSUMS)
    for name, expected in checksums.items():
        if not (folder / name).is_file() or sha256(folder / name) != expected:
            raise damaged(name)
    return description
