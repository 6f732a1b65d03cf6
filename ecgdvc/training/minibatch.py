"""Trains a network with Lightning on batches sliced from tensors in memory."""

import gc
from collections.abc import Iterator
from typing import Any

import pytorch_lightning as pl
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy
from torch.optim import Optimizer

from ecgdvc.training.run import Run
from ecgdvc.training.schedule import GradientDescent
from ecgdvc.training.trainer import make_trainer

Rows = tuple[Tensor, ...]  # tensors of one length
_VALIDATION_BATCH = 512


class Batches:
    """One process's share of the rows, shuffled anew in each epoch. Shares are of one size."""

    def __init__(self, rows: Rows, batch_size: int, seed: int, rank: int, ranks: int) -> None:
        self.rows, self.rank, self.ranks = rows, rank, ranks
        self.share = len(rows[0]) // ranks
        self.steps = max(self.share // batch_size, 1)
        self.generator = torch.Generator().manual_seed(seed)

    def __len__(self) -> int:
        return self.steps

    def __iter__(self) -> Iterator[Rows]:
        order = torch.randperm(len(self.rows[0]), generator=self.generator)
        for chosen in order[self.rank :: self.ranks][: self.share].tensor_split(self.steps):
            yield tuple(tensor.index_select(0, chosen) for tensor in self.rows)


class Classification(nn.Module):
    """The cross-entropy of a network's logits."""

    def __init__(self, network: nn.Module) -> None:
        super().__init__()
        self.network = network

    def forward(self, inputs: Tensor, classes: Tensor) -> dict[str, Tensor]:
        logits = self.network(inputs)
        accuracy = (logits.argmax(dim=1) == classes).float().mean()
        return {"loss": cross_entropy(logits, classes), "accuracy": accuracy}


class _Descend(pl.LightningModule):
    def __init__(
        self,
        objective: nn.Module,
        optimizer: Optimizer,
        rows: tuple[Rows, Rows | None],
        descent: GradientDescent,
        anneal: bool,
        seed: int,
    ) -> None:
        super().__init__()
        self.objective, self.optimizer, self.descent = objective, optimizer, descent
        self.train_rows, self.validation_rows = rows
        self.anneal, self.seed = anneal, seed
        self.losses: list[Tensor] = []

    def train_dataloader(self) -> Batches:
        ranks = self.trainer.world_size
        return Batches(self.train_rows, self.descent.batch_size, self.seed, self.global_rank, ranks)

    def training_step(self, batch: Rows) -> Tensor:
        loss = self.objective(*batch)["loss"]
        self.losses.append(loss.detach())
        return loss

    def on_train_batch_end(self, *_: Any, **__: Any) -> None:
        # Logging at every step would cost more than the step itself.
        if len(self.losses) == self.trainer.num_training_batches:
            scores = {"train_loss": torch.stack(self.losses).mean(), **self._validation_scores()}
            self.log_dict(scores, batch_size=1, sync_dist=True)
            self.losses.clear()

    @torch.no_grad()
    def _validation_scores(self) -> dict[str, Tensor]:
        if self.validation_rows is None:
            return {}
        self.objective.eval()
        means: dict[str, Any] = {}
        for batch in zip(*(t.split(_VALIDATION_BATCH) for t in self.validation_rows), strict=True):
            share = len(batch[0]) / len(self.validation_rows[0])
            for name, value in self.objective(*(t.to(self.device) for t in batch)).items():
                means[f"val_{name}"] = means.get(f"val_{name}", 0) + share * value
        self.objective.train()
        return means

    def configure_optimizers(self) -> Any:
        if not self.anneal:
            return self.optimizer
        steps = int(self.trainer.estimated_stepping_batches)
        decay = torch.optim.lr_scheduler.LambdaLR(self.optimizer, lambda step: 1 - step / steps)
        return {
            "optimizer": self.optimizer,
            "lr_scheduler": {"scheduler": decay, "interval": "step"},
        }


def fit_minibatches(
    objective: nn.Module,
    optimizer: Optimizer,
    train: Rows,
    validation: Rows | None,
    descent: GradientDescent,
    run: Run,
    phase: str = "fit",
    anneal: bool = False,
) -> None:
    """Minimise `objective(*batch)["loss"]`, and leave the last epoch's weights on the CPU.

    With `anneal`, the learning rate falls in a line to zero.
    """
    rows = (train, validation)
    module = _Descend(objective.train(), optimizer, rows, descent, anneal, run.training.seed)
    make_trainer(run, phase, descent.epochs).fit(module)
    objective.cpu().eval()
    del module
    gc.collect()  # a trainer's reference cycles would hold on to the rows
