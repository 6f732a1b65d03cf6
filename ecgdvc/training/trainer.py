"""The Lightning trainer that every network uses. Importing it is slow: do so only to train."""

import logging
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import pytorch_lightning as pl
import torch
from dvclive import Live
from pytorch_lightning.plugins.environments import LightningEnvironment

from ecgdvc.terminal import progress
from ecgdvc.training.device import resolve_device
from ecgdvc.training.run import Run


class Curves(pl.Callback):
    """Shows progress, and writes what the module logs in each epoch through DVCLive."""

    def __init__(self, run: Run, phase: str) -> None:
        self.folder = run.curves / phase if run.curves else None
        self.phase = phase
        self.live: Live | None = None
        self.tell: Callable[[float], None] = lambda share: None
        self.display = ExitStack()

    def on_train_start(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        self.steps, self.done = trainer.estimated_stepping_batches, 0
        if trainer.is_global_zero:
            self.tell = self.display.enter_context(progress(self.phase))
        if self.folder and trainer.is_global_zero:
            self.live = Live(str(self.folder), save_dvc_exp=False, dvcyaml=False, report=None)

    def on_train_batch_end(self, *_: Any, **__: Any) -> None:
        self.done += 1
        self.tell(self.done / self.steps)

    def on_train_epoch_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if self.live:
            for name, value in trainer.callback_metrics.items():
                self.live.log_metric(name, round(float(value), 5))
            self.live.next_step()

    def on_train_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        self.display.close()
        if self.live:
            self.live.end()

    def on_exception(self, *_: Any, **__: Any) -> None:
        self.display.close()


def seed_run(run: Run) -> None:
    """Fix the random state and the thread count. Call it before building a network."""
    torch.set_num_threads(run.training.threads)
    pl.seed_everything(run.training.seed, verbose=False)


def make_trainer(run: Run, phase: str, epochs: int, **options: Any) -> pl.Trainer:
    """A trainer on the run's devices, whose curves go under the name `phase`."""
    logging.getLogger("pytorch_lightning").setLevel(logging.WARNING)
    logging.getLogger("lightning_fabric").setLevel(logging.WARNING)
    # Batches are sliced from memory, where loader workers only add cost.
    warnings.filterwarnings("ignore", ".*does not have many workers.*")
    warnings.filterwarnings("ignore", ".*The `srun` command is available")
    warnings.filterwarnings("ignore", ".*isinstance.treespec, LeafSpec")  # inside Lightning
    return pl.Trainer(
        accelerator=resolve_device(run.training),
        devices=run.training.devices,
        strategy="ddp" if run.training.devices > 1 else "auto",
        # A stage starts its own processes. Lightning would take a SLURM job's tasks for them.
        plugins=[LightningEnvironment()],
        precision=run.training.precision,
        max_epochs=epochs,
        callbacks=[Curves(run, phase), *options.pop("callbacks", [])],
        logger=False,
        enable_checkpointing=False,
        enable_progress_bar=False,
        enable_model_summary=False,
        num_sanity_val_steps=0,
        **options,
    )
