"""Isin and Ozdalili: normal, right bundle branch block and paced beats from six records."""

from dataclasses import replace
from typing import Any

import numpy as np
import torch
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from ecgdvc.baselines.pan_tompkins import pan_tompkins
from ecgdvc.core.settings import Settings
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.errors import unknown_choice
from ecgdvc.models.alexnet.filters import isin_filters
from ecgdvc.models.alexnet.model import Alexnet
from ecgdvc.models.parts.network_model import Labelled, inputs_of, outputs_of
from ecgdvc.training.run import Run
from ecgdvc.training.trainer import seed_run
from stages.params import Params
from stages.runner import run
from studies import protocol

SYMBOLS = {"N": "normal", "R": "rbbb", "/": "paced"}


class Study(Settings):
    train: dict[str, list[str]]
    test: dict[str, list[str]]
    start_s: NonNegativeFloat
    duration_s: PositiveFloat
    image_size: PositiveInt
    validation_share: float = Field(gt=0, lt=1)
    units: list[PositiveInt] = Field(min_length=1)
    runs: PositiveInt


def main(params: Params) -> None:
    study = protocol.study_settings("isin", Study)
    sides = _excerpts(study.train, study), _excerpts(study.test, study)
    runs = [protocol.study_run(params, repeat) for repeat in range(study.runs)]
    rows = {}
    for layer in ("fc7", "fc6", "raw"):
        model = protocol.configured(params, Alexnet, layer=layer, image_size=study.image_size)
        seed_run(runs[0])
        model.network = model.build()
        model.load_backbone(runs[0])
        train, test = (_described(model, records) for records in sides)
        clean = np.array([_hits(model, train, test, study, False, each) for each in runs])
        by_width = []
        for units in study.units:
            sized = protocol.configured(params, Alexnet, layer=layer, units=units)
            by_width.append(
                np.array([_hits(sized, train, test, study, True, each) for each in runs])
            )
        leaky = np.concatenate(by_width)
        measured = {
            "accuracy": protocol.percent(leaky.mean(axis=1).max()),
            "mean_accuracy": protocol.percent(leaky.mean()),
            "mean_accuracy_without_leak": protocol.percent(clean.mean()),
            "mean_se": {
                name: protocol.percent(leaky[:, test[1].numpy() == kind].mean())
                for kind, name in enumerate(SYMBOLS.values())
            },
        }
        settings = model.train_settings
        backbone = (
            f"backbone {settings.backbone}, {settings.weights} weights, {study.image_size} pixels"
        )
        source = "no backbone" if layer == "raw" else backbone
        rows[layer] = {
            "measured": measured,
            "setting": f"{source}; {study.runs} runs at each of {len(study.units)} widths",
        }
    protocol.write_study("isin", rows, beats={"train": len(train[1]), "test": len(test[1])})


def _excerpts(names: dict[str, list[str]], study: Study) -> list[PreparedRecord]:
    """The records with only their minute's detected beats, classed by `SYMBOLS`."""
    excerpts = []
    for dataset, wanted in names.items():
        records = {record.name: record for record in protocol.real_records(dataset)}
        for name in wanted:
            if name not in records:
                raise unknown_choice(f"record of {dataset}", name, records)
            notes = records[name].annotations
            into_s = notes.samples / records[name].recording.fs_hz - study.start_s
            kept = (
                np.isin(notes.symbols, list(SYMBOLS)) & (into_s >= 0) & (into_s < study.duration_s)
            )
            classes = [list(SYMBOLS).index(symbol) for symbol in np.asarray(notes.symbols)[kept]]
            excerpts.append(
                replace(records[name], beats=notes.samples[kept], classes=np.array(classes))
            )
    return protocol.at_detected_beats(
        excerpts, lambda x, fs: pan_tompkins(isin_filters(x, fs), fs)
    )[0]


def _described(model: Alexnet, records: list[PreparedRecord]) -> Labelled:
    beats = protocol.pooled(protocol.examples_of(model, records))
    return model.describe(inputs_of(beats.features)), torch.from_numpy(beats.classes)


def _hits(
    model: Alexnet, train: Labelled, test: Labelled, study: Study, leak: bool, run: Run
) -> Any:
    """Which test beats one run gets right. With `leak`, some of them help to stop its training."""
    seed_run(run)
    aside, borrowed = (torch.rand(len(side[1])) < study.validation_share for side in (train, test))
    inputs, classes = (
        torch.cat([own[aside], other[borrowed & leak]])
        for own, other in zip(train, test, strict=True)
    )
    head = model.build_head(train[0].shape[1])
    model.fit_head(head, (train[0][~aside], train[1][~aside]), (inputs, classes), run)
    return (outputs_of(head, test[0]).argmax(dim=1) == test[1]).numpy()


if __name__ == "__main__":
    run(main)
