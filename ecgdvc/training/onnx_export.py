"""Writes our own networks as ONNX."""

import warnings
from pathlib import Path

import torch
from torch import Tensor, nn

from ecgdvc.core.atomic import atomic_path


def export_onnx(
    network: nn.Module,
    inputs: dict[str, Tensor],
    free_axes: dict[str, dict[int, str]],
    outputs: list[str],
    path: Path,
) -> None:
    """Trace `network` on `inputs`. The axes in `free_axes` may have any length afterwards."""
    with atomic_path(path) as scratch, warnings.catch_warnings():
        # The tracing exporter is deprecated, but its successor stores source paths in the file.
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.filterwarnings("ignore", "Constant folding")
        torch.onnx.export(
            network.cpu().eval(),
            tuple(inputs.values()),
            scratch,
            input_names=list(inputs),
            output_names=outputs,
            dynamic_axes=free_axes,
            opset_version=17,
            dynamo=False,
        )
