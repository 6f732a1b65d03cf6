"""Sannino and De Pietro: normal against abnormal beats, by the network and eleven baselines.

The rows `dnn_*` change one or more things in the protocol, to look for the published figure.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, PositiveInt

from ecgdvc.core.labels import N, Q, S
from ecgdvc.core.settings import Settings
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.models.base import Example
from ecgdvc.models.dnn import Dnn
from ecgdvc.training.schedule import GradientDescent
from stages.params import Params
from stages.runner import run
from studies import protocol
from studies.baselines.catalogue import baselines

Sides = tuple[Example, Example]  # for training, and for testing


class Study(Settings):
    skipped_s: NonNegativeFloat
    train_beats: tuple[PositiveInt, PositiveInt]
    test_beats: tuple[PositiveInt, PositiveInt]
    descent: GradientDescent
    runs: PositiveInt


def main(params: Params) -> None:
    study = protocol.study_settings("sannino", Study)
    seed, model = protocol.study_run(params).training.seed, protocol.configured(params, Dnn)
    ds1, ds2 = protocol.ds1_and_ds2()
    chest = _beats(model, ds1, 1, study), _beats(model, ds2, 1, study)
    limb = _beats(model, ds1, 0, study), _beats(model, ds2, 0, study)
    with_waves = _only(chest, lambda side: side.features["has_waves"])
    without_s = _only(limb, lambda side: side.classes != S)
    variants = {
        "dnn": (chest, False, "chest lead"),
        "dnn_mlii": (limb, False, "MLII"),
        "dnn_with_waves": (with_waves, False, "chest lead, only beats with P and T"),
        "dnn_mixed": (chest, True, "chest lead, shared patients"),
        "dnn_with_waves_mixed": (
            with_waves,
            True,
            "chest lead, only with P and T, shared patients",
        ),
        "dnn_mlii_without_s_mixed": (without_s, True, "MLII, no S beats, shared patients"),
    }
    rows = {}
    for name, (sides, mixed, setting) in variants.items():
        measured = _network(params, _task(sides, mixed, study, seed), study)
        rows[name] = {"measured": measured, "setting": f"{setting}; mean of {study.runs} runs"}

    for name, (_, implementation) in baselines(seed).items():
        measured = _baseline(name, _task(chest, False, study, seed), seed)
        mixed_scores = _baseline(name, _task(chest, True, study, seed), seed)
        measured["mixed_accuracy"] = mixed_scores["accuracy"]
        rows[name] = {"measured": measured, "setting": implementation}
    beats = protocol.pooled(list(chest))
    counts = {
        "normal": int(np.sum(beats.classes == N)),
        "abnormal": int(np.sum(beats.classes != N)),
        "abnormal_with_p_and_t": int(np.sum(beats.features["has_waves"][beats.classes != N])),
    }
    protocol.write_study("sannino", rows, beats=counts)


def _beats(model: Dnn, records: list[PreparedRecord], lead: int, study: Study) -> Example:
    """The N, S, V and F beats after the first minutes. MLII is lead 0 of a prepared record."""
    kept = []
    for record in records:
        recording = replace(record.recording, source=record.recording.signal[:, [lead]])
        (example,) = protocol.examples_of(model, [replace(record, recording=recording)])
        late = record.beats >= study.skipped_s * recording.fs_hz
        kept.append(protocol.select(example, late & (record.classes != Q)))
    return protocol.pooled(kept)


def _only(sides: Sides, keep: Callable[[Example], NDArray[np.bool_]]) -> Sides:
    train, test = (protocol.select(side, keep(side)) for side in sides)
    return train, test


def _task(sides: Sides, mixed: bool, study: Study, seed: int) -> Sides:
    """At most the paper's numbers of normal (0) and abnormal (1) beats, drawn from each side."""
    rng = np.random.default_rng(seed)
    if mixed:
        beats = protocol.pooled(list(sides))
        half = rng.random(len(beats.classes)) < 0.5
        sides = protocol.select(beats, half), protocol.select(beats, ~half)

    def draw(side: Example, counts: tuple[int, int]) -> Example:
        side = replace(side, classes=(side.classes != N).astype(np.int64))
        chosen = [
            rng.permutation(np.flatnonzero(side.classes == kind))[:n]
            for kind, n in enumerate(counts)
        ]
        return protocol.select(side, rng.permutation(np.concatenate(chosen)))

    return draw(sides[0], study.train_beats), draw(sides[1], study.test_beats)


def _network(params: Params, task: Sides, study: Study) -> dict[str, float]:
    train, test = task
    results = []
    for repeat in range(study.runs):
        model = protocol.configured(params, Dnn, balance=False, **study.descent.model_dump())
        model.fit([train], [], protocol.study_run(params, repeat))
        fitted = protocol.percent(np.mean(protocol.labels_of(model, train) == train.classes))
        results.append(
            _scores(test, protocol.labels_of(model, test)) | {"training_accuracy": fitted}
        )
    means = {key: round(sum(each[key] for each in results) / study.runs, 2) for key in results[0]}
    return means | {"best_accuracy": max(each["accuracy"] for each in results)}


def _baseline(name: str, task: Sides, seed: int) -> dict[str, float]:
    train, test = task
    classifier = baselines(seed)[name].classifier
    with warnings.catch_warnings(action="ignore"):  # about narrow bins and iteration limits
        classifier.fit(train.features["inputs"].astype(np.float64), train.classes)
        return _scores(
            test, np.array(classifier.predict(test.features["inputs"].astype(np.float64)))
        )


def _scores(test: Example, labels: NDArray[Any]) -> dict[str, float]:
    right = labels == test.classes
    return {
        "accuracy": protocol.percent(right.mean()),
        "se": protocol.percent(right[test.classes == 1].mean()),
        "specificity": protocol.percent(right[test.classes == 0].mean()),
    }


if __name__ == "__main__":
    run(main)
