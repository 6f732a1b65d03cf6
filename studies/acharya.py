"""Acharya et al.: sets A and B in folds over beats, and then with each leak closed in turn."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from pydantic import Field, PositiveInt
from sklearn.model_selection import KFold, StratifiedGroupKFold

from ecgdvc.baselines.pan_tompkins import pan_tompkins
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.settings import Settings
from ecgdvc.core.threads import usable_cores
from ecgdvc.models.base import Example
from ecgdvc.models.cnn import Cnn, fill_with_copies
from ecgdvc.scoring.metrics import confusion, scores
from stages.params import Params
from stages.runner import run
from studies import protocol

VARIANTS = ("unbalanced", "balanced", "copies_after_split", "patient_folds")
Fold = tuple[Example, Example, NDArray[np.bool_]]  # training, test, and which test beats are real


class Study(Settings):
    folds: int = Field(ge=2)
    balanced_epochs: PositiveInt
    unbalanced_epochs: PositiveInt
    same_patient: dict[str, str]


def main(params: Params) -> None:
    study = protocol.study_settings("acharya", Study)
    records = protocol.real_records("mitdb") + protocol.real_records("paced")
    records, detector = protocol.at_detected_beats(records, pan_tompkins)
    people = [study.same_patient.get(record.name, record.name) for record in records]
    patients = np.repeat(people, [len(record.beats) for record in records])
    sets = [
        protocol.pooled(
            protocol.examples_of(protocol.configured(params, Cnn, denoise=denoise), records)
        )
        for denoise in (False, True)
    ]
    # Each fit has its own seed and one thread, so the sets may share the cores.
    with ProcessPoolExecutor(min(len(sets), usable_cores()), get_context("spawn")) as pool:
        by_set = pool.map(partial(_rows, params, study, patients), "ab", sets)
        rows = {key: row for own in by_set for key, row in own.items()}
    protocol.write_study("acharya", rows, detector=detector)


def _rows(
    params: Params, study: Study, patients: NDArray[Any], name: str, beats: Example
) -> dict[str, dict[str, Any]]:
    training, rows = protocol.study_run(params), {}
    for variant in VARIANTS:
        epochs = study.unbalanced_epochs if variant == "unbalanced" else study.balanced_epochs
        model = protocol.configured(params, Cnn, balance=False, epochs=epochs)
        settings, seed = model.train_settings, training.training.seed
        outcomes = []
        for train, test, real in folds(
            variant, beats, patients, study.folds, settings.copy_spread, seed
        ):
            model.fit([train], [], training)
            outcomes.append([test.classes, protocol.labels_of(model, test), real])
        rows[f"{name}_{variant}"] = {
            "measured": _scores(*np.hstack(outcomes)),
            "setting": f"folds {study.folds}, epochs {epochs}, batch {settings.batch_size}",
        }
    return rows


def folds(
    variant: str, beats: Example, patients: NDArray[Any], count: int, spread: float, seed: int
) -> Iterator[Fold]:
    """Where copies follow the split, the test side gets its own, so the mix of classes stays."""

    def filled(example: Example, stream: int) -> Example:
        tensors = torch.from_numpy(example.features["inputs"]), torch.from_numpy(example.classes)
        segments, classes = fill_with_copies(tensors, spread, seed + stream)
        return Example(example.name, {"inputs": segments.numpy()}, classes.numpy())

    real_beats = len(beats.classes)
    if variant == "balanced":
        beats = filled(beats, 0)
    if variant == "patient_folds":
        splits = StratifiedGroupKFold(count).split(beats.classes, beats.classes, patients)
    else:
        splits = KFold(count, shuffle=True, random_state=seed).split(beats.classes)
    for train_rows, test_rows in splits:
        train, test = protocol.select(beats, train_rows), protocol.select(beats, test_rows)
        if variant in ("unbalanced", "balanced"):
            yield train, test, test_rows < real_beats
        else:
            test = filled(test, 1)
            yield filled(train, 0), test, np.arange(len(test.classes)) < len(test_rows)


def _scores(
    true: NDArray[np.int64], labels: NDArray[np.int64], real: NDArray[np.int64]
) -> dict[str, Any]:
    real_scores = scores(confusion(true[real == 1], labels[real == 1]), CLASSES)
    real_scores["mean_se"] = round(
        sum(real_scores[name]["se"] for name in CLASSES) / len(CLASSES), 2
    )
    return scores(confusion(true, labels), CLASSES) | {"real_beats": real_scores}


if __name__ == "__main__":
    run(main)
