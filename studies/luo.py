"""Luo et al.: between patients, then tuned on each test patient's first beats, at several sizes."""

from copy import deepcopy
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from pydantic import Field, NonNegativeInt, PositiveInt

from ecgdvc.baselines.derivative_detector import derivative_detector
from ecgdvc.core.labels import Q
from ecgdvc.core.settings import Settings
from ecgdvc.models.base import Example
from ecgdvc.models.parts.network_model import stack
from ecgdvc.models.sda.model import Sda
from ecgdvc.scoring.ec57 import Matrix
from ecgdvc.scoring.metrics import confusion, leaving_out, scores
from ecgdvc.signal.filters import remove_median_baseline
from ecgdvc.training.minibatch import Classification, fit_minibatches
from ecgdvc.training.run import Run
from ecgdvc.training.schedule import GradientDescent
from stages.params import Params
from stages.runner import run
from studies import protocol


class Study(Settings):
    patient_beats: list[NonNegativeInt] = Field(min_length=1)
    adaptation: GradientDescent
    grid_layers: list[NonNegativeInt]
    grid_units: list[PositiveInt] = Field(min_length=1)
    grid_training_share: float = Field(gt=0, le=1)


def main(params: Params) -> None:
    study, training = protocol.study_settings("luo", Study), protocol.study_run(params)
    without, most = params.value("evaluate.without"), max(study.patient_beats)
    model = protocol.configured(params, Sda)
    ds1, ds2 = protocol.ds1_and_ds2()
    records, detector = protocol.at_detected_beats(ds1 + ds2, _detect)
    examples = [
        protocol.select(each, each.classes != Q) for each in protocol.examples_of(model, records)
    ]
    train, test = examples[: len(ds1)], examples[len(ds1) :]

    def scored(matrices: list[Matrix]) -> dict[str, Any]:
        key, rest = leaving_out(matrices, [each.name for each in test], without)
        return scores(np.sum(matrices, 0)) | {key: scores(np.sum(rest, 0))["S"]}

    def patient_specific(common: Sda, beats: int) -> dict[str, Any]:
        matrices = []
        for patient in test:
            own = adapted(
                common, protocol.select(patient, slice(beats)), study.adaptation, training
            )
            matrices.append(_matrix(own, protocol.select(patient, slice(most, None))))
        return scored(matrices)

    model.fit(train, [], training)
    curve = {beats: patient_specific(model, beats) for beats in sorted(study.patient_beats)}
    size = f"{model.train_settings.layers} × {model.train_settings.units} units"
    rows = {
        "inter_patient": {
            "measured": scored([_matrix(model, each) for each in test]),
            "setting": size,
        },
        "patient_specific": {"measured": curve[most], "setting": f"{size}, first {most} beats"},
    }

    pool = protocol.pooled(train)
    rng = np.random.default_rng(training.training.seed)
    sample = protocol.select(pool, rng.random(len(pool.classes)) < study.grid_training_share)
    grid = []
    for layers in study.grid_layers:
        for units in study.grid_units if layers else study.grid_units[:1]:
            member = protocol.configured(params, Sda, layers=layers, units=units)
            member.fit([sample], [], training)
            grid.append(
                {"layers": layers, "units": units if layers else None}
                | patient_specific(member, most)
            )
    protocol.write_study(
        "luo",
        rows,
        detector=detector,
        curve=[{"beats": beats} | result for beats, result in curve.items()],
        grid={
            "setting": f"trained on {study.grid_training_share:.0%} of DS1's beats",
            "cells": grid,
        },
    )


def adapted(common: Sda, patient: Example, descent: GradientDescent, run: Run) -> Sda:
    """A copy tuned on `patient`."""
    beats = stack([patient])
    if beats is None:
        return common
    model = deepcopy(common)
    objective = Classification(model.network)
    optimizer = torch.optim.Adam(objective.parameters(), descent.learning_rate, fused=True)
    fit_minibatches(objective, optimizer, beats, None, descent, run, "patient")
    return model


def _detect(lead: NDArray[np.float64], fs_hz: float) -> NDArray[np.int64]:
    return derivative_detector(remove_median_baseline(lead, fs_hz), fs_hz)


def _matrix(model: Sda, beats: Example) -> Matrix:
    return confusion(beats.classes, protocol.labels_of(model, beats))


if __name__ == "__main__":
    run(main)
