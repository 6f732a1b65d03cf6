"""What the papers' models share: one row of inputs for each beat, and one network."""

from abc import abstractmethod
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from safetensors.torch import load_file, save_file
from torch import Tensor, nn

from ecgdvc.errors import EcgdvcError
from ecgdvc.models.base import BeatModel, Example, Features, FeatureSettings, Run, TrainSettings

Labelled = tuple[Tensor, Tensor]  # a row of inputs and a class for each beat
_WEIGHTS = "network.safetensors"


class NetworkModel(BeatModel[FeatureSettings, TrainSettings]):
    """A model whose features are `{"inputs": rows}`, and whose network gives class logits."""

    network: nn.Module

    @abstractmethod
    def build(self) -> nn.Module:
        """The untrained network."""

    @abstractmethod
    def learn(self, train: Labelled, validation: Labelled | None, run: Run) -> None:
        """Train `self.network`."""

    def fit(self, train: Sequence[Example], validation: Sequence[Example], run: Run) -> None:
        from ecgdvc.training.trainer import seed_run

        beats = stack(train)
        if beats is None:
            raise EcgdvcError("the training records hold no beats; list annotated records")
        seed_run(run)
        self.network = self.build()
        self.learn(beats, stack(validation), run)

    def predict(self, features: Features) -> NDArray[np.float32]:
        return outputs_of(self.network, inputs_of(features)).softmax(dim=1).numpy()

    def save_weights(self, folder: Path) -> None:
        state = self.network.state_dict()
        packed = {
            name: values.cpu().clone(memory_format=torch.contiguous_format)
            for name, values in state.items()
        }
        save_file(packed, folder / _WEIGHTS)

    def load_weights(self, folder: Path) -> None:
        self.network = self.build()
        self.network.load_state_dict(load_file(folder / _WEIGHTS))

    @property
    def size(self) -> int:
        return sum(weights.numel() for weights in self.network.parameters())


class Standardise(nn.Module):
    """Gives each input the mean 0 and the deviation 1 over the training beats."""

    mean: Tensor
    deviation: Tensor

    def __init__(self, width: int) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(width))
        self.register_buffer("deviation", torch.ones(width))

    def fit(self, inputs: Tensor) -> None:
        self.mean.copy_(inputs.mean(dim=0))
        self.deviation.copy_(inputs.std(dim=0, correction=0).clamp(min=1e-3))

    def forward(self, inputs: Tensor) -> Tensor:
        return (inputs - self.mean) / self.deviation


def inputs_of(features: Features) -> Tensor:
    """A record's rows of inputs, as a tensor."""
    return torch.tensor(features["inputs"], dtype=torch.float32)


def stack(examples: Sequence[Example]) -> Labelled | None:
    """The beats of all the records together, or None where there are none."""
    if not any(len(example.classes) for example in examples):
        return None
    inputs = np.concatenate([example.features["inputs"] for example in examples], dtype=np.float32)
    classes = np.concatenate([example.classes for example in examples], dtype=np.int64)
    return torch.from_numpy(inputs), torch.from_numpy(classes)


@torch.no_grad()
def outputs_of(network: nn.Module, inputs: Tensor, batch_size: int = 256) -> Tensor:
    """Run `network` in evaluation mode on its own device, and gather the outputs on the CPU."""
    device = next(network.eval().parameters(), inputs).device
    return torch.cat(
        [network(batch.to(device)).float().cpu() for batch in inputs.split(batch_size)]
    )
