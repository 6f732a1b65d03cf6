"""The Lightning trainer that every network uses. Importing it is slow: do so only to train."""

import logging
import warnings
from typing import Any

import pytorch_lightning as pl
import torch
from dvclive import Live
from tqdm import tqdm

from ecgdvc.training.device import resolve_device
from ecgdvc.training.run import Run


class Curves(pl.Callback):
    """Shows progress, and writes what the module logs in each epoch through DVCLive."""

    def __init__(self, run: Run, phase: str) -> None:
        self.folder = run.curves / phase if run.curves else None
        self.phase = phase
        self.live: Live | None = None

    def on_train_start(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        self.bar = tqdm(
            desc=self.phase,
            total=trainer.estimated_stepping_batches,
            unit="step",
            mininterval=2,
            disable=not trainer.is_global_zero,
        )
        if self.folder and trainer.is_global_zero:
            self.live = Live(str(self.folder), save_dvc_exp=False, dvcyaml=False, report=None)

    def on_train_batch_end(self, *_: Any, **__: Any) -> None:
        self.bar.update()

    def on_train_epoch_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        values = {name: round(float(value), 5) for name, value in trainer.callback_metrics.items()}
        self.bar.set_postfix(values, refresh=False)
        if self.live:
            for name, value in values.items():
                self.live.log_metric(name, value)
            self.live.next_step()

    def on_train_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        self.bar.close()
        if self.live:
            self.live.end()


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
    warnings.filterwarnings("ignore", ".*isinstance.treespec, LeafSpec")  # inside Lightning
    return pl.Trainer(
        accelerator=resolve_device(run.training),
        devices=run.training.devices,
        strategy="ddp" if run.training.devices > 1 else "auto",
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
