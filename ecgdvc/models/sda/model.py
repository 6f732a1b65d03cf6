"""The stacked denoising autoencoder on MFSWT images of Luo et al. 2017.

docs/papers.md cites the paper and lists each departure from it.
"""

from itertools import pairwise
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from pydantic import Field
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.core.settings import Settings
from ecgdvc.models.base import Features, Run
from ecgdvc.models.parts.network_model import Labelled, NetworkModel, outputs_of
from ecgdvc.models.sda.mfswt import mfswt_images
from ecgdvc.signal.filters import remove_median_baseline
from ecgdvc.signal.segments import PAPER_FS_HZ, cut_segments, first_lead, unit_range
from ecgdvc.training.schedule import GradientDescent

BEFORE, LENGTH = 108, 252  # samples: 300 ms before the beat and 400 ms after it


class SdaFeatures(Settings):
    rows: int = Field(ge=2, le=LENGTH // 2)
    columns: int = Field(ge=2, le=LENGTH)
    highest_hz: float = Field(gt=0, le=PAPER_FS_HZ / 2)


class SdaTraining(GradientDescent):
    layers: int = Field(ge=0, le=3)
    units: int = Field(ge=4)
    masked_share: float = Field(ge=0, lt=1)
    pretrain_epochs: int = Field(ge=0)


class _Denoising(nn.Module):
    """One layer's loss at restoring its masked inputs through its own transposed weights."""

    def __init__(self, encoder: nn.Linear, inputs: Tensor, masked_share: float) -> None:
        super().__init__()
        self.encoder, self.masked_share = encoder, masked_share
        self.bias = nn.Parameter(inputs.mean(dim=0).logit(eps=1e-3))

    def forward(self, inputs: Tensor) -> dict[str, Tensor]:
        masked = inputs * (torch.rand_like(inputs) >= self.masked_share)
        restored = self.encoder(masked).sigmoid() @ self.encoder.weight + self.bias
        return {"loss": binary_cross_entropy_with_logits(restored, inputs)}


class Sda(NetworkModel[SdaFeatures, SdaTraining]):
    features_schema = SdaFeatures
    train_schema = SdaTraining
    network: nn.Sequential

    @staticmethod
    def extract(recording: Recording, beats: NDArray[np.int64], settings: SdaFeatures) -> Features:
        bins = np.rint(np.linspace(0, settings.highest_hz * LENGTH / PAPER_FS_HZ, settings.rows))
        images = mfswt_images(beat_segments(recording, beats), bins.astype(int), settings.columns)
        flat = images.reshape(len(beats), settings.rows * settings.columns)
        return {"inputs": unit_range(flat).astype(np.float16)}

    def build(self) -> nn.Sequential:
        image, settings = self.feature_settings, self.train_settings
        widths = [image.rows * image.columns]
        widths += [settings.units // 2**layer for layer in range(settings.layers)]
        layers = [nn.Sequential(nn.Linear(*pair), nn.Sigmoid()) for pair in pairwise(widths)]
        return nn.Sequential(*layers, nn.Linear(widths[-1], len(CLASSES)))

    def learn(self, train: Labelled, validation: Labelled | None, run: Run) -> None:
        from ecgdvc.training.minibatch import Classification, fit_minibatches

        if self.train_settings.pretrain_epochs:
            self._pretrain([train[0], validation[0]] if validation else [train[0]], run)
        objective = Classification(self.network)
        optimizer = self._optimizer(objective)
        fit_minibatches(
            objective, optimizer, train, validation, self.train_settings, run, anneal=True
        )

    def _pretrain(self, codes: list[Tensor], run: Run) -> None:
        """Train each layer in turn. `codes` holds the training images, then any for validation."""
        from ecgdvc.training.minibatch import fit_minibatches

        settings = self.train_settings
        descent = settings.model_copy(update={"epochs": settings.pretrain_epochs})
        layer: Any
        for depth, layer in enumerate(self.network[:-1], start=1):
            objective = _Denoising(layer[0], codes[0], settings.masked_share)
            optimizer, held_out = self._optimizer(objective), tuple(codes[1:]) or None
            fit_minibatches(
                objective, optimizer, (codes[0],), held_out, descent, run, f"layer{depth}"
            )
            if depth < settings.layers:
                codes = [outputs_of(layer, rows) for rows in codes]

    def _optimizer(self, objective: nn.Module) -> torch.optim.Optimizer:
        return torch.optim.Adam(objective.parameters(), self.train_settings.learning_rate)


def beat_segments(recording: Recording, beats: NDArray[np.int64]) -> NDArray[np.float32]:
    """The 700 ms around each beat, less the baseline."""
    lead, positions = first_lead(recording, beats)
    return cut_segments(remove_median_baseline(lead, PAPER_FS_HZ), positions, BEFORE, LENGTH)


MODEL = Sda
