"""Møller's scaled conjugate gradient (1993), which neither torch nor scipy has."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import pytorch_lightning as pl
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy
from torch.nn.utils import parameters_to_vector, vector_to_parameters

from ecgdvc.models.base import Run
from ecgdvc.models.parts.network_model import Labelled
from ecgdvc.training.trainer import make_trainer

Objective = Callable[[Tensor], tuple[Tensor, Tensor]]  # weights to the loss and its gradient
_PROBE, _FIRST_DAMPING, _SMALLEST_GRADIENT = 5e-5, 5e-7, 1e-6


def scaled_conjugate_gradient(
    objective: Objective, weights: Tensor
) -> Iterator[tuple[Tensor, Tensor]]:
    """The weights and their loss after each iteration, until the gradient vanishes."""
    loss, gradient = objective(weights)
    direction, damping = -gradient, _FIRST_DAMPING
    while gradient.norm() > _SMALLEST_GRADIENT:
        if direction @ gradient >= 0:
            direction = -gradient
        length, slope = direction @ direction, -direction @ gradient
        probe = _PROBE / length.sqrt()
        curvature = direction @ (objective(weights + probe * direction)[1] - gradient) / probe
        if curvature + damping * length <= 0:
            damping = float(-2 * curvature / length)
        curvature = curvature + damping * length
        trial = weights + slope / curvature * direction
        trial_loss, trial_gradient = objective(trial)
        agreement = float(2 * curvature * (loss - trial_loss) / slope**2)
        if agreement >= 0:
            carried = trial_gradient @ (trial_gradient - gradient) / slope
            weights, loss, gradient = trial, trial_loss, trial_gradient
            direction = carried * direction - gradient
        if agreement >= 0.75:
            damping /= 4
        elif agreement < 0.25:
            damping += float(curvature * (1 - agreement) / length)
        yield weights, loss


class _FullBatch(pl.LightningModule):
    """One iteration an epoch. Each process holds a share of the beats, and gradients are pooled."""

    def __init__(
        self, network: nn.Module, train: Labelled, validation: Labelled | None, patience: int
    ) -> None:
        super().__init__()
        self.automatic_optimization = False
        self.network, self.beats, self.held_out, self.patience = (
            network,
            train,
            validation,
            patience,
        )
        self.best = parameters_to_vector(network.parameters()).detach()
        self.best_loss, self.best_epoch = float("inf"), 0

    def train_dataloader(self) -> range:
        return range(1)

    def configure_optimizers(self) -> Any:
        return None

    def on_train_start(self) -> None:
        share = slice(self.global_rank, None, self.trainer.world_size)
        self.share = [tensor[share].to(self.device) for tensor in self.beats]
        self.iterations = scaled_conjugate_gradient(self._objective, self.best.to(self.device))

    def _objective(self, weights: Tensor) -> tuple[Tensor, Tensor]:
        loss = self._loss(weights, *self.share)
        gradient = parameters_to_vector(torch.autograd.grad(loss, list(self.network.parameters())))
        pooled = self.trainer.strategy.reduce(torch.cat([loss.detach()[None], gradient]))
        return pooled[0], pooled[1:]

    def _loss(self, weights: Tensor, inputs: Tensor, classes: Tensor) -> Tensor:
        vector_to_parameters(weights, self.network.parameters())
        return cross_entropy(self.network(inputs.to(weights)), classes.to(self.device))

    def training_step(self, _batch: int) -> None:
        iteration = next(self.iterations, None)
        if iteration is None:
            self.trainer.should_stop = True
            return
        weights, loss = iteration
        self.log("train_loss", loss.float(), batch_size=1)
        if self.held_out:
            loss = self._loss(weights, *self.held_out).detach()
            self.log("val_loss", loss.float(), batch_size=1)
        if loss < self.best_loss:
            self.best, self.best_loss, self.best_epoch = weights, float(loss), self.current_epoch
        self.trainer.should_stop = self.current_epoch - self.best_epoch >= self.patience


def fit_conjugate(
    network: nn.Module,
    train: Labelled,
    validation: Labelled | None,
    epochs: int,
    patience: int,
    run: Run,
) -> None:
    """Minimise the cross-entropy, and keep the weights that did best on `validation`."""
    # Curvature comes from the difference of two close gradients, which needs double precision.
    module = _FullBatch(network.double(), train, validation, patience)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*this fit will run with no optimizer")
        make_trainer(run, "fit", epochs).fit(module)
    vector_to_parameters(module.best.cpu(), network.cpu().parameters())
    network.float().eval()
