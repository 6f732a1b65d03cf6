"""One row of the leaderboard: a model trained on DS1 and scored on all of DS2's reference beats."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.tables import prepared
from ecgdvc.models.registry import build_model
from ecgdvc.models.store import StoredModel, load_model, save_model
from ecgdvc.scoring.metrics import confusion, intervals, scores
from ecgdvc.signal.preprocessing import Preprocessing
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies import protocol


def train_on_ds1(params: Params, name: str, noise: Sequence[Recording] = ()) -> StoredModel:
    """Fit the model `name`, and keep it in models/studies/<name>."""
    section = f"models.{name}"
    model = build_model(name, params.value(f"{section}.features"), params.value(f"{section}.train"))
    train, validation = (
        protocol.examples_of(model, protocol.real_records("mitdb", split))
        for split in ("train", "validation")
    )
    model.fit(train, validation, replace(protocol.study_run(params), noise=noise))
    index, folder = prepared.load_index("mitdb"), Path("models/studies", name)
    preprocessing = Preprocessing.parse(index.preprocess, "preprocess")
    save_model(folder, StoredModel(name, model, preprocessing, index.leads, simulated=False))
    return load_model(folder)


def write_row(params: Params, row: str, stored: StoredModel, trained_on: str = "DS1") -> None:
    """Score `stored` on DS2, into metrics/leaderboard/<row>.json."""
    without = [str(record) for record in params.value("evaluate.without")]
    draws = params.value("evaluate.bootstrap_draws")
    matrices = {}
    for record in protocol.real_records("mitdb", "test"):
        labels = stored.predict_prepared(record.recording, record.beats).argmax(axis=1)
        matrices[record.name] = confusion(record.classes, labels)
    everyone = list(matrices.values())
    rest = [matrix for name, matrix in matrices.items() if name not in without]
    rest_key = "_".join(["S_without", *without])
    result = {
        "model": stored.name,
        "trained_on": trained_on,
        "size": stored.model.size,
        **scores(np.sum(everyone, 0), CLASSES),
        rest_key: scores(np.sum(rest, 0))["S"],
        "intervals": intervals(everyone, draws, classes=CLASSES)
        | {rest_key: intervals(rest, draws)["S"]},
        "train": stored.model.train_settings.model_dump(mode="json"),
    }
    write_json(Path(f"metrics/leaderboard/{row}.json"), result)


def main(params: Params, name: str) -> None:
    write_row(params, name, train_on_ds1(params, name))


if __name__ == "__main__":
    run(main)
