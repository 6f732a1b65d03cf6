"""Zaorálek et al.: both classifiers, with and without each test patient's first minutes."""

from typing import Any

from pydantic import PositiveFloat

from ecgdvc.core.labels import V
from ecgdvc.core.settings import Settings
from ecgdvc.models.ae_fnn import AeFnn
from ecgdvc.models.ae_xgb import AeXgb
from ecgdvc.models.base import BeatModel, Example
from ecgdvc.scoring.metrics import confusion, scores
from stages.params import Params
from stages.runner import run
from studies import protocol


class Study(Settings):
    adaptation_s: PositiveFloat


def main(params: Params) -> None:
    study, training = protocol.study_settings("zaoralek", Study), protocol.study_run(params)
    ds1, ds2 = protocol.ds1_and_ds2()
    minutes = f"each test patient's first {study.adaptation_s / 60:g} minutes"
    models: dict[str, BeatModel[Any, Any]] = {
        "xgboost": protocol.configured(params, AeXgb),
        "network": protocol.configured(params, AeFnn),
    }
    rows = {}
    for name, model in models.items():
        train, test = protocol.examples_of(model, ds1), protocol.examples_of(model, ds2)
        early = [record.beats < study.adaptation_s * record.recording.fs_hz for record in ds2]
        first = [
            protocol.select(patient, beats) for patient, beats in zip(test, early, strict=True)
        ]
        rest = [
            protocol.select(patient, ~beats) for patient, beats in zip(test, early, strict=True)
        ]

        model.fit(train + first, [], training)
        rows[f"{name}_adapted"] = _row(model, test, f"{minutes} trained on, and scored")
        rows[f"{name}_adapted_left_out"] = _row(model, rest, f"{minutes} trained on, not scored")
        model.fit(_three_classes(train), [], training)
        rows[f"{name}_inter_patient"] = _row(model, _three_classes(test), "N, S and V beats alone")
    protocol.write_study("zaoralek", rows)


def _three_classes(patients: list[Example]) -> list[Example]:
    return [protocol.select(patient, patient.classes <= V) for patient in patients]


def _row(model: BeatModel[Any, Any], patients: list[Example], setting: str) -> dict[str, Any]:
    beats = protocol.pooled(patients)
    measured = scores(confusion(beats.classes, protocol.labels_of(model, beats)))
    return {"measured": {"beats": len(beats.classes)} | measured, "setting": setting}


if __name__ == "__main__":
    run(main)
