"""Our own classifier, which sees each beat beside its patient's usual beat and rhythm.

docs/classifier.md describes the method.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import torch
from numpy.typing import NDArray
from pydantic import Field, PositiveInt
from safetensors.torch import load_file, save_file
from scipy.optimize import minimize
from torch import Tensor
from torch.nn.functional import cross_entropy

from ecgdvc.core.labels import CLASSES, N
from ecgdvc.core.recording import Recording
from ecgdvc.core.settings import Settings
from ecgdvc.datasets.composition.excerpts.excerpt import Excerpt
from ecgdvc.datasets.composition.excerpts.source import ExcerptSource
from ecgdvc.models.base import BeatModel, Example, Features, Run
from ecgdvc.models.context.batches import context_batches
from ecgdvc.models.context.inputs import BeatContext, describe, intervals_s
from ecgdvc.models.context.network import ContextNetwork
from ecgdvc.signal.conditioning import condition, to_conditioned
from ecgdvc.signal.windows import cut_windows
from ecgdvc.training.schedule import Schedule

_WEIGHTS = "network.safetensors"
_BEATS_TO_SHIFT = 200  # with fewer validation beats, a class's shift would be noise


class ContextFeatures(Settings):
    leads: Literal["all", "first"]
    keep_spikes: bool = True  # as in the model folders that do not say


class ContextTraining(Schedule):
    window_beats: PositiveInt
    units: PositiveInt
    dropout: float = Field(ge=0, lt=1)
    finds_artefacts: bool = False  # as in the model folders that do not say
    # Added to each class's logit. With None they are fitted on the validation patients.
    class_shifts: dict[Literal["S", "V", "F", "Q"], float] | None = None


class Context(BeatModel[ContextFeatures, ContextTraining]):
    features_schema = ContextFeatures
    train_schema = ContextTraining
    network: ContextNetwork

    @staticmethod
    def extract(
        recording: Recording, beats: NDArray[np.int64], settings: ContextFeatures
    ) -> Features:
        """The whole conditioned signal: training varies it before any beat is cut out."""
        source, fs_hz = recording.source, recording.fs_hz
        signal = condition(source, fs_hz, keep_spikes=settings.keep_spikes).signal
        return {
            "signal": signal[:1] if settings.leads == "first" else signal,
            "positions": to_conditioned(beats, fs_hz),
        }

    def fit(self, train: Sequence[Example], validation: Sequence[Example], run: Run) -> None:
        from ecgdvc.training.stepwise import fit_stepwise
        from ecgdvc.training.trainer import seed_run

        seed_run(run)
        settings = self.train_settings
        self.network = _network(settings)
        patients = [Excerpt(**example.features, classes=example.classes) for example in train]
        noise = [condition(record.source, record.fs_hz).signal for record in run.noise]
        held_out = [example for example in validation if len(example.classes)]
        contexts = [_in_context(example.features) for example in held_out]
        classes = [torch.from_numpy(example.classes) for example in held_out]

        def logits() -> Tensor:
            return torch.cat([self.network.logits_of(context) for context in contexts])

        def validate() -> dict[str, float]:
            is_logged = held_out and run.curves
            return _validation_scores(logits(), torch.cat(classes)) if is_logged else {}

        batches = partial(_batches, patients, noise, run.supplements, settings)
        fit_stepwise(self.network, batches, validate, settings, run)
        if held_out:
            _calibrate(self.network, logits(), torch.cat(classes), settings.class_shifts)
        else:
            self.network.prior_shift.copy_(torch.from_numpy(_by_class(settings.class_shifts)))

    def predict(self, features: Features) -> NDArray[np.float32]:
        if len(features["positions"]) == 0:
            return np.empty((0, len(CLASSES)), np.float32)
        return self.network.logits_of(_in_context(features)).softmax(dim=1).numpy()

    def save_weights(self, folder: Path) -> None:
        weights = {name: values.contiguous() for name, values in self.network.state_dict().items()}
        save_file(weights, folder / _WEIGHTS)

    def load_weights(self, folder: Path) -> None:
        self.network = _network(self.train_settings)
        self.network.load_state_dict(load_file(folder / _WEIGHTS))
        self.network.eval()

    @property
    def size(self) -> int:
        return sum(weights.numel() for weights in self.network.parameters())


def _network(settings: ContextTraining) -> ContextNetwork:
    return ContextNetwork(settings.units, settings.dropout, settings.finds_artefacts)


def _batches(
    patients: list[Excerpt],
    noise: list[NDArray[np.float32]],
    supplements: Mapping[str, NDArray],
    settings: ContextTraining,
    rng: np.random.Generator,
) -> Iterator[dict[str, NDArray]]:
    source = ExcerptSource(patients, noise, settings.generated_share, rng)
    return context_batches(source, settings.windows, settings.window_beats, supplements)


def _in_context(features: Features) -> BeatContext:
    positions = features["positions"]
    return describe(cut_windows(features["signal"], positions), intervals_s(positions))


def _validation_scores(logits: Tensor, classes: Tensor) -> dict[str, float]:
    accuracy = (logits.argmax(dim=1) == classes).float().mean()
    return {"val_loss": float(cross_entropy(logits, classes)), "val_accuracy": float(accuracy)}


def _by_class(shifts: Mapping[Any, float] | None) -> NDArray[np.float64]:
    return np.array([(shifts or {}).get(name, 0.0) for name in CLASSES])


def _calibrate(
    network: ContextNetwork, logits: Tensor, classes: Tensor, shifts: Mapping[Any, float] | None
) -> None:
    """Make the validation patients' labels most likely, by a temperature and a shift per class.

    Training shows far more ectopic beats than patients have, and the shifts undo that. Those
    that are given are kept: a few patients' fit differs much from one set of them to the next.
    """
    given = _by_class(shifts)
    counts = np.bincount(classes, minlength=len(CLASSES))
    fitted = (counts >= _BEATS_TO_SHIFT) & (np.arange(len(CLASSES)) != N) & (shifts is None)

    def shift(values: NDArray[np.float64]) -> Tensor:
        return torch.from_numpy(np.where(fitted, values[1:], given))

    def loss(values: NDArray[np.float64]) -> float:
        return float(cross_entropy(logits.double() / values[0] + shift(values), classes))

    bounds = [(0.3, 5), *[(-2, 2)] * len(CLASSES)]
    best = minimize(loss, np.append(1.0, np.zeros(len(CLASSES))), bounds=bounds).x.round(2)
    network.temperature.fill_(best[0])
    network.prior_shift.copy_(shift(best))


MODEL = Context
