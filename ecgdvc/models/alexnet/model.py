"""Drawings of beats through an ImageNet network, PCA and one hidden layer: Isin and Ozdalili 2017.

docs/papers.md cites the paper and lists each departure from it.
"""

import sys
from typing import Any, Literal

import numpy as np
import torch
from numpy.typing import NDArray
from pydantic import Field, PositiveInt
from torch import Tensor, nn

from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.core.settings import Settings
from ecgdvc.models.alexnet.backbones import Backbone, ImageFeatures
from ecgdvc.models.alexnet.filters import isin_filters
from ecgdvc.models.base import Features, Run
from ecgdvc.models.parts.network_model import Labelled, NetworkModel, inputs_of, outputs_of
from ecgdvc.signal.segments import PAPER_FS_HZ, cut_segments, first_lead, unit_range
from ecgdvc.terminal import say
from ecgdvc.training.device import resolve_device

_PIXELS_PER_BATCH = 2**17


class AlexnetFeatures(Settings):
    samples: int = Field(ge=2)


class AlexnetTraining(Settings):
    backbone: Backbone
    weights: str
    layer: Literal["fc6", "fc7", "raw"]
    image_size: int = Field(ge=64)
    beats_per_class: PositiveInt | None
    components: PositiveInt
    units: PositiveInt
    epochs: PositiveInt
    patience: PositiveInt


class _Pca(nn.Module):
    """The leading principal components, scaled together so that the first has deviation 1."""

    mean: Tensor
    axes: Tensor

    def __init__(self, width: int, components: int) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(width))
        self.register_buffer("axes", torch.zeros(width, components))

    def fit(self, inputs: Tensor) -> None:
        self.mean.copy_(inputs.mean(dim=0))
        count = min(self.axes.shape[1], *inputs.shape)
        _, spread, axes = torch.pca_lowrank(inputs, count, niter=6)
        self.axes[:, :count] = axes * len(inputs) ** 0.5 / spread[0].clamp(min=1e-9)

    def forward(self, inputs: Tensor) -> Tensor:
        return (inputs - self.mean) @ self.axes


class Alexnet(NetworkModel[AlexnetFeatures, AlexnetTraining]):
    """The backbone belongs to the fitted model, so its folder needs no weights file later."""

    features_schema = AlexnetFeatures
    train_schema = AlexnetTraining
    network: Any

    @staticmethod
    def extract(
        recording: Recording, beats: NDArray[np.int64], settings: AlexnetFeatures
    ) -> Features:
        lead, positions = first_lead(recording, beats)
        segments = cut_segments(isin_filters(lead, PAPER_FS_HZ), positions, 0, settings.samples)
        return {"inputs": unit_range(segments)}

    def build(self) -> nn.Module:
        settings = self.train_settings
        if settings.layer == "raw":
            return nn.Sequential(nn.Identity(), self.build_head(self.feature_settings.samples))
        images = ImageFeatures(settings.backbone, settings.layer, settings.image_size)
        return nn.Sequential(images, self.build_head(images.width))

    def build_head(self, width: int) -> nn.Sequential:
        settings = self.train_settings
        raw = settings.layer == "raw"
        hidden = nn.Linear(width if raw else settings.components, settings.units), nn.Tanh()
        classifier = nn.Sequential(*hidden, nn.Linear(settings.units, len(CLASSES)))
        return nn.Sequential(nn.Identity() if raw else _Pca(width, settings.components), classifier)

    def learn(self, train: Labelled, validation: Labelled | None, run: Run) -> None:
        self.load_backbone(run)

        def described(beats: Labelled) -> Labelled:
            segments, classes = _subsample(beats, self.train_settings.beats_per_class)
            return self.describe(segments), classes

        self.fit_head(self.network[1], described(train), validation and described(validation), run)
        self.network.cpu()

    def load_backbone(self, run: Run) -> None:
        settings = self.train_settings
        if settings.layer != "raw":
            self.network[0].load_pretrained(settings.weights)
            self.network[0].to(resolve_device(run.training))
            say(f"backbone: {settings.backbone}, weights: {settings.weights}", sys.stderr)

    def describe(self, segments: Tensor) -> Tensor:
        """The backbone's features, or the samples themselves for the layer `raw`."""
        batch_size = max(_PIXELS_PER_BATCH // self.train_settings.image_size**2, 1)
        return outputs_of(self.network[0], segments, batch_size)

    def fit_head(
        self, head: nn.Sequential, train: Labelled, validation: Labelled | None, run: Run
    ) -> None:
        from ecgdvc.models.alexnet.conjugate_gradient import fit_conjugate

        reduce, classifier = head
        if isinstance(reduce, _Pca):
            reduce.fit(train[0])
        reduced = reduce(train[0]), train[1]
        held_out = (reduce(validation[0]), validation[1]) if validation else None
        settings = self.train_settings
        fit_conjugate(classifier, reduced, held_out, settings.epochs, settings.patience, run)

    def predict(self, features: Features) -> NDArray[np.float32]:
        segments = inputs_of(features)
        if len(segments) == 0:
            return np.empty((0, len(CLASSES)), np.float32)
        return outputs_of(self.network[1], self.describe(segments)).softmax(dim=1).numpy()


def _subsample(beats: Labelled, per_class: int | None) -> Labelled:
    segments, classes = beats
    order = torch.randperm(len(classes))
    kept = torch.cat([order[classes[order] == name][:per_class] for name in classes.unique()])
    return segments[kept], classes[kept]


MODEL = Alexnet
