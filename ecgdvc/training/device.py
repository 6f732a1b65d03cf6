"""Where training runs."""

import os
from typing import Literal

from ecgdvc.errors import EcgdvcError
from ecgdvc.training.run import TrainingSettings


def resolve_device(training: TrainingSettings) -> Literal["cpu", "cuda"]:
    """The kind of device that `training.accelerator` means on this machine."""
    if training.accelerator == "cpu":
        return "cpu"
    import torch

    gpus = torch.cuda.device_count() if torch.cuda.is_available() else 0
    if gpus == 0 and training.accelerator == "auto":
        return "cpu"
    if gpus == 0:
        raise EcgdvcError(
            "training.accelerator is cuda, but no CUDA device was found; use auto or cpu"
        )
    if gpus < training.devices:
        raise EcgdvcError(f"training.devices is {training.devices}, but CUDA has only {gpus}")
    return "cuda"


def is_main_process() -> bool:
    """False in the extra copies of a script that Lightning starts for several devices."""
    return all(os.environ.get(name, "0") == "0" for name in ("LOCAL_RANK", "NODE_RANK"))
