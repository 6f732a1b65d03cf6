"""The nine-layer convolutional network of Acharya et al. 2017.

docs/papers.md cites the paper and lists each departure from it.
"""

import numpy as np
import torch
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat
from torch import Tensor, nn

from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.core.settings import Settings
from ecgdvc.models.base import Features, Run
from ecgdvc.models.parts.network_model import Labelled, NetworkModel
from ecgdvc.signal.segments import cut_segments, first_lead, z_score
from ecgdvc.signal.wavelets import remove_wavelet_bands
from ecgdvc.training.schedule import GradientDescent

_LENGTH = 260


class CnnFeatures(Settings):
    denoise: bool


class CnnTraining(GradientDescent):
    momentum: float = Field(ge=0, lt=1)
    regularisation: NonNegativeFloat
    balance: bool
    copy_spread: NonNegativeFloat


class _Network(nn.Module):
    """Its convolutions are 2D and one row high, which torch runs far faster than 1D ones."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential()
        for before, maps, kernel in ((1, 5, 3), (5, 10, 4), (10, 20, 4)):
            # Pooling before the activation gives the same values for half the work.
            block = nn.Conv2d(before, maps, (1, kernel)), nn.MaxPool2d((1, 2)), nn.LeakyReLU()
            self.layers.extend(block)
        self.layers.extend([nn.Flatten(), nn.Linear(600, 30), nn.LeakyReLU()])
        self.layers.extend([nn.Linear(30, 20), nn.LeakyReLU(), nn.Linear(20, len(CLASSES))])
        for layer in self.layers:
            if isinstance(layer, nn.Conv2d | nn.Linear):
                nn.init.kaiming_uniform_(layer.weight)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, segments: Tensor) -> Tensor:
        return self.layers(segments[:, None, :, None].permute(0, 3, 1, 2))


class Cnn(NetworkModel[CnnFeatures, CnnTraining]):
    features_schema = CnnFeatures
    train_schema = CnnTraining

    @staticmethod
    def extract(recording: Recording, beats: NDArray[np.int64], settings: CnnFeatures) -> Features:
        lead, positions = first_lead(recording, beats)
        if settings.denoise:
            lead = remove_wavelet_bands(lead)
        return {"inputs": z_score(cut_segments(lead, positions, _LENGTH // 2, _LENGTH))}

    def build(self) -> nn.Module:
        return _Network()

    def learn(self, train: Labelled, validation: Labelled | None, run: Run) -> None:
        from ecgdvc.training.minibatch import Classification, fit_minibatches

        settings = self.train_settings
        if settings.balance:
            train = fill_with_copies(train, settings.copy_spread, run.training.seed)
        weights = [values for values in self.network.parameters() if values.ndim > 1]
        biases = [values for values in self.network.parameters() if values.ndim == 1]
        decay = settings.regularisation / len(train[1])  # the paper's equation 2
        groups = [{"params": weights, "weight_decay": decay}, {"params": biases}]
        optimizer = torch.optim.SGD(groups, settings.learning_rate, settings.momentum)  # type: ignore[arg-type]
        objective = Classification(self.network)
        fit_minibatches(objective, optimizer, train, validation, settings, run, anneal=True)


def fill_with_copies(beats: Labelled, spread: float, seed: int) -> Labelled:
    """The beats, followed by the copies that bring each class present up to the largest.

    A copy's mean and log deviation are drawn around 0, with the deviation `spread`.
    """
    segments, classes = beats
    counts = classes.bincount()
    sources = [torch.arange(len(classes))]
    for present in counts.nonzero().flatten():
        members = (classes == present).nonzero().flatten()
        sources.append(members[torch.arange(int(counts.max() - len(members))) % len(members)])
    source = torch.cat(sources)
    filled = segments[source]
    copies = filled[len(classes) :]
    draws = torch.randn(2, len(copies), 1, generator=torch.Generator().manual_seed(seed))
    copies.mul_((spread * draws[0]).exp()).add_(spread * draws[1])
    return filled, classes[source]


MODEL = Cnn
