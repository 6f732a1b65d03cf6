"""The noise stress test: the start of each DS2 record, under noise that no training saw."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from ecgdvc.core.annotations import Annotations
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.datasets.tables import prepared
from ecgdvc.models.store import StoredModel, load_model
from ecgdvc.scoring.metrics import confusion, leaving_out, scores
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.context.detectors import DETECTORS
from studies.context.qrs import match, qrs_scores
from studies.context.settings import study_params
from studies.protocol import real_records


def main(params: Params, *folders: str) -> None:
    torch.set_num_threads(1)
    settings = study_params().value("noise")
    models = [load_model(folder) for folder in folders]
    score = partial(_score, models, list(map(str, params.value("evaluate.without"))))
    records = [_shorten(r, 60 * settings["minutes"]) for r in real_records("mitdb", "test")]
    rows = [
        {"noise": noise.name, "snr_db": snr_db}
        | score([_add(record, noise.signal, snr_db) for record in records])
        for noise in prepared.stress_noise()
        for snr_db in settings["snrs_db"]
    ]
    result = {"minutes": settings["minutes"], "clean": score(records), "noisy": rows}
    write_json(Path("metrics/noise.json"), result)


def noise_gain(
    signal: NDArray[np.float32],
    beats: NDArray[np.int64],
    noise: NDArray[np.float32],
    fs_hz: float,
    snr_db: float,
) -> NDArray[np.float64]:
    """Per lead, after the nstdb: signal power is QRS height squared over 8, and noise power is
    measured about each second's own mean, so that slow drift does not count."""
    reach, second = round(0.05 * fs_hz), round(fs_hz)
    around = np.clip(beats[:, None] + np.arange(-reach, reach + 1), 0, len(signal) - 1)
    signal_power = np.median(np.ptp(signal[around], axis=1), axis=0) ** 2 / 8
    seconds = noise[: len(noise) // second * second].reshape(-1, second, noise.shape[1])
    return np.sqrt(signal_power / seconds.std(axis=1).mean(axis=0) ** 2 / 10 ** (snr_db / 10))


def _shorten(record: PreparedRecord, duration_s: float) -> PreparedRecord:
    stop = int(duration_s * record.recording.fs_hz)
    beats, classes = record.beats[record.beats < stop], record.classes[record.beats < stop]
    recording = replace(record.recording, source=record.recording.block(0, stop).copy())
    return PreparedRecord(
        record.name, recording, beats, classes, Annotations.of_beats(beats, classes)
    )


def _add(record: PreparedRecord, noise: NDArray[np.float32], snr_db: float) -> PreparedRecord:
    signal = record.recording.signal
    noise = np.resize(noise, (len(signal), noise.shape[1]))
    gain = noise_gain(signal, record.beats, noise, record.recording.fs_hz, snr_db)
    return replace(record, recording=replace(record.recording, source=signal + gain * noise))


def _score(
    models: list[StoredModel], without: list[str], records: list[PreparedRecord]
) -> dict[str, Any]:
    detectors = {
        name: qrs_scores([match(r.annotations, find(r.recording), r.recording, 0) for r in records])
        for name, find in DETECTORS.items()
    }
    classifiers = {}
    for model in models:
        labels = [model.predict_prepared(r.recording, r.beats).argmax(axis=1) for r in records]
        pairs = zip(records, labels, strict=True)
        matrices = [confusion(record.classes, own) for record, own in pairs]
        key, rest = leaving_out(matrices, [record.name for record in records], without)
        f1s = {name: scores(np.sum(matrices, 0))[name]["f1"] for name in ("S", "V")}
        classifiers[model.name] = f1s | {key.replace("_", " "): scores(np.sum(rest, 0))["S"]["f1"]}
    return {"detectors": detectors, "classifiers": classifiers}


if __name__ == "__main__":
    run(main, needs_device=False)
