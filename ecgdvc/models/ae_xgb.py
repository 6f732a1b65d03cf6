"""Autoencoder codes and RR intervals into gradient-boosted trees, after Zaorálek et al. 2018.

docs/papers.md cites the paper and lists each departure from it.
"""

from pathlib import Path

import numpy as np
import xgboost
from numpy.typing import NDArray
from pydantic import PositiveFloat, PositiveInt
from torch import Tensor

from ecgdvc.core.labels import CLASSES
from ecgdvc.core.settings import Settings
from ecgdvc.models.base import Features, Run
from ecgdvc.models.parts.autoencoder import (
    AutoencoderFeatures,
    Encoder,
    fit_encoder,
    segments_and_intervals,
)
from ecgdvc.models.parts.network_model import Labelled, NetworkModel, inputs_of, outputs_of
from ecgdvc.terminal import track
from ecgdvc.training.device import resolve_device
from ecgdvc.training.schedule import GradientDescent

_TREES = "trees.ubj"


class AeXgbTraining(Settings):
    autoencoder: GradientDescent
    rounds: PositiveInt
    depth: PositiveInt
    eta: PositiveFloat


class AeXgb(NetworkModel[AutoencoderFeatures, AeXgbTraining]):
    features_schema = AutoencoderFeatures
    train_schema = AeXgbTraining
    extract = staticmethod(segments_and_intervals)
    network: Encoder
    trees: xgboost.Booster

    def build(self) -> Encoder:
        return Encoder()

    def learn(self, train: Labelled, validation: Labelled | None, run: Run) -> None:
        settings = self.train_settings
        fit_encoder(self.network, train, validation, settings.autoencoder, run)
        options = {
            "objective": "multi:softprob",
            "num_class": len(CLASSES),
            "max_depth": settings.depth,
            "eta": settings.eta,
            "base_score": 0.5,  # all classes start level, as in the XGBoost of the paper's day
            "device": resolve_device(run.training),
            "nthread": run.training.threads,
            "seed": run.training.seed,
        }
        beats = xgboost.DMatrix(self._encode(train[0]), train[1].numpy())
        self.trees = xgboost.Booster(options, [beats])
        for iteration in track(range(settings.rounds), "trees"):
            self.trees.update(beats, iteration)
        self.trees.set_param({"device": "cpu"})

    def predict(self, features: Features) -> NDArray[np.float32]:
        if len(features["inputs"]) == 0:
            return np.empty((0, len(CLASSES)), np.float32)
        return self.trees.predict(xgboost.DMatrix(self._encode(inputs_of(features))))

    def save_weights(self, folder: Path) -> None:
        super().save_weights(folder)
        self.trees.save_model(folder / _TREES)

    def load_weights(self, folder: Path) -> None:
        super().load_weights(folder)
        self.trees = xgboost.Booster(model_file=folder / _TREES)

    @property
    def size(self) -> int:
        return super().size + sum(len(tree.splitlines()) for tree in self.trees.get_dump())

    def _encode(self, inputs: Tensor) -> NDArray[np.float32]:
        return outputs_of(self.network, inputs).numpy()


MODEL = AeXgb
