"""One row of the leaderboard: a model trained on DS1, and scored at reference beats."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgdvc.core.labels import CLASSES
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.models.base import BeatModel
from ecgdvc.models.registry import build_model
from ecgdvc.models.store import save_model
from ecgdvc.scoring.ec57 import Matrix
from ecgdvc.scoring.metrics import confusion, intervals, leaving_out, scores
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from stages.train import trained_on
from studies import protocol

Model = BeatModel[Any, Any]


def train(
    params: Params,
    name: str,
    folder: str,
    datasets: Sequence[str] = ("mitdb",),
    repeats: Sequence[int] = (0,),
    features: dict[str, Any] | None = None,
    noise: bool = True,
) -> list[Model]:
    """Fit the model `name` as the pipeline would, once for each of `repeats`.

    The first is kept in models/studies/<folder>. `features` replaces some of those settings.
    """
    features = params.value(f"models.{name}.features") | (features or {})
    models = [build_model(name, features, params.value(f"models.{name}.train")) for _ in repeats]
    learnt, watched = (
        protocol.examples_of(models[0], [r for d in datasets for r in protocol.real_records(d, s)])
        for s in ("train", "validation")
    )
    for model, repeat in zip(models, repeats, strict=True):
        training = (protocol.augmented_run if noise else protocol.study_run)(params, repeat)
        if list(datasets) == ["mitdb"]:  # on the papers' terms, no other patients lend their beats
            training = replace(training, supplements={})
        model.fit(learnt, watched, training)
    save_model(Path("models/studies", folder), trained_on(datasets, name, models[0]))
    return models


def write_row(
    params: Params,
    row: str,
    name: str,
    seeds: Sequence[Model],
    data: str = "",
    datasets: Sequence[str] = ("mitdb",),
) -> None:
    """Score the `seeds` of one model together, into metrics/leaderboard/<row>.json.

    `data` says what they learnt from, where that is not just DS1's first lead.
    Unless `svdb` is among their `datasets`, they are scored on it too.
    """
    without, draws = params.value("evaluate.without"), params.value("evaluate.bootstrap_draws")
    records = protocol.real_records("mitdb", "test")
    matrices = _matrices(seeds, records)
    rest_key, others = leaving_out(list(matrices), [record.name for record in records], without)
    rest = np.array(others)

    def scored(seed: int | slice) -> dict[str, Any]:
        everyone, others = (m[:, seed].reshape(-1, *m.shape[2:]).sum(0) for m in (matrices, rest))
        return scores(everyone, CLASSES) | {rest_key: scores(others)["S"]}

    result = {
        "model": name,
        "trained_on": data or "DS1, one lead",
        "size": seeds[0].size,
        **scored(slice(None)),
        "intervals": intervals(list(matrices.sum(1)), draws, classes=CLASSES)
        | {rest_key: intervals(list(rest.sum(1)), draws)["S"]},
        "seeds": [_f1s(scored(seed)) for seed in range(len(seeds))],
        "svdb": None if "svdb" in datasets else _on_svdb(seeds),
        "train": seeds[0].train_settings.model_dump(mode="json"),
    }
    write_json(Path(f"metrics/leaderboard/{row}.json"), result)


def _on_svdb(seeds: Sequence[Model]) -> dict[str, Any]:
    records = protocol.real_records("svdb")
    return {"patients": len(records), **scores(_matrices(seeds, records).sum(axis=(0, 1)))}


def _matrices(seeds: Sequence[Model], records: list[PreparedRecord]) -> Matrix:
    """A confusion matrix for each record, and within it for each seed."""
    examples = (protocol.examples_of(seeds[0], [record])[0] for record in records)
    return np.array(
        [[confusion(e.classes, protocol.labels_of(model, e)) for model in seeds] for e in examples]
    )


def _f1s(scored: dict[str, Any]) -> dict[str, float | None]:
    by_class = {key: value["f1"] for key, value in scored.items() if isinstance(value, dict)}
    return {"macro_f1": scored["macro_f1"], **by_class}


def main(params: Params, name: str) -> None:
    seeds = Params.load("studies/params.yaml").value(f"seeds.{name}")
    write_row(params, name, name, train(params, name, name, repeats=range(seeds)))


if __name__ == "__main__":
    run(main)
