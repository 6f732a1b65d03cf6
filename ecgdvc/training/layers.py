"""Layers that the detector and the classifier share."""

import torch
from torch import Tensor, nn


def compress(signal: Tensor) -> Tensor:
    """Lift small waves such as P towards the QRS. Cheaper in ONNX than a logarithm."""
    return signal / torch.sqrt(signal.abs() + 0.1)


def convolution(
    inputs: int, outputs: int, width: int, stride: int = 1, dilation: int = 1
) -> nn.Sequential:
    """Along time. It is two-dimensional because torch and ONNX Runtime are quicker at that."""
    padding = (0, dilation * (width - 1) // 2)
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, (1, width), (1, stride), padding, (1, dilation), bias=False),
        nn.BatchNorm2d(outputs),
        nn.ReLU(inplace=True),
    )


class Residual(nn.Module):
    """A dilated convolution, added to its input."""

    def __init__(self, maps: int, dilation: int, width: int = 3) -> None:
        super().__init__()
        self.body = convolution(maps, maps, width, dilation=dilation)

    def forward(self, maps: Tensor) -> Tensor:
        return maps + self.body(maps)
