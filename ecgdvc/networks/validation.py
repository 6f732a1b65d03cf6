"""Validation on a fixed set of generated batches, for the networks that train step by step."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray


def validation_loss(
    network: Any, batches: list[dict[str, NDArray]]
) -> Callable[[], dict[str, float]]:
    """A function that gives the mean of `network.loss` over `batches`, for `fit_stepwise`."""

    @torch.no_grad()
    def validate() -> dict[str, float]:
        device = next(network.parameters()).device
        tensors = [{k: torch.tensor(v, device=device) for k, v in b.items()} for b in batches]
        return {"val_loss": float(np.mean([float(network.loss(**batch)) for batch in tensors]))}

    return validate
