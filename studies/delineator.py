"""Train the wave delineator on ludb, and score it beside NeuroKit2's on patients set aside."""

import warnings
from pathlib import Path

import neurokit2
import numpy as np
import torch
from onnxruntime import InferenceSession
from pydantic import NonNegativeFloat, PositiveInt

from ecgdvc.datasets.sources.fetch import fetch_database
from ecgdvc.datasets.sources.manifest import record_names
from ecgdvc.errors import EcgdvcError
from ecgdvc.networks.delineator.delineation import delineate
from ecgdvc.networks.delineator.training.network import (
    DelineatorNetwork,
    MarkedLead,
    MarkLoss,
    varied_windows,
)
from ecgdvc.networks.delineator.windows import MARKS
from ecgdvc.signal.conditioning import condition
from ecgdvc.signal.resample import FS_HZ
from ecgdvc.training.minibatch import fit_minibatches
from ecgdvc.training.onnx_export import export_onnx
from ecgdvc.training.run import Run, TrainingSettings
from ecgdvc.training.schedule import Descent
from ecgdvc.training.trainer import seed_run
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.ludb import LudbLead, Marks, marks_by_beat, read_ludb, score_marks

FOLDER = Path("data/ludb")
NETWORK = Path("models/studies/delineator.onnx")
_NEUROKIT_MARKS = ("ECG_P_Peaks", "ECG_R_Onsets", "ECG_R_Offsets", "ECG_T_Peaks")


class Study(Descent):
    validation: list[int]
    test: list[int]
    copies: PositiveInt
    units: PositiveInt
    weight_decay: NonNegativeFloat


def main(params: Params) -> None:
    study = Params.load("studies/params.yaml").section("delineator", Study)
    training = params.section("training", TrainingSettings).model_copy(update={"devices": 1})
    if both := set(study.validation) & set(study.test):
        raise EcgdvcError(f"ludb record {min(both)} is in both validation and test; keep it in one")
    fetch_database("ludb", FOLDER)
    everyone = {int(Path(name).name) for name in record_names("ludb")}
    train = sorted(everyone - {*study.validation, *study.test})
    _train(_leads(train), _leads(study.validation), study, Run(training))

    network = InferenceSession(NETWORK)

    def ours(leads: list[LudbLead]) -> dict[str, dict[str, float]]:
        found = [delineate(lead.signal[:, None], lead.fs_hz, lead.beats, network) for lead in leads]
        return score_marks(leads, found)

    lead_ii = _leads(study.test, "ii")
    result = {
        "patients": {
            "train": len(train),
            "validation": len(study.validation),
            "test": len(study.test),
        },
        "lead_ii": {
            "ecgdvc": ours(lead_ii),
            "neurokit2_dwt": score_marks(lead_ii, [_neurokit(lead) for lead in lead_ii]),
        },
        "all_leads": {"ecgdvc": ours(_leads(study.test))},
    }
    write_json(Path("metrics/delineator.json"), result)


def _leads(patients: list[int], only: str | None = None) -> list[LudbLead]:
    return [lead for number in patients for lead in read_ludb(FOLDER / "data" / str(number), only)]


def _train(train: list[LudbLead], validation: list[LudbLead], study: Study, run: Run) -> None:
    seed_run(run)
    windows = varied_windows(
        [_conditioned(lead) for lead in train], study.copies, run.training.seed
    )
    held_out = varied_windows([_conditioned(lead) for lead in validation], 1, run.training.seed)
    network = DelineatorNetwork(study.units)
    optimizer = torch.optim.AdamW(
        network.parameters(), study.learning_rate, weight_decay=study.weight_decay
    )
    fit_minibatches(MarkLoss(network), optimizer, windows, held_out, study, run, anneal=True)
    export_onnx(
        network, {"windows": windows[0][:2]}, {"windows": {0: "beats"}}, ["chances"], NETWORK
    )


def _conditioned(lead: LudbLead) -> MarkedLead:
    signal, scale = condition(lead.signal[:, None], lead.fs_hz).signal[0], FS_HZ / lead.fs_hz
    return MarkedLead(signal, lead.beats.astype(float) * scale, marks_by_beat(lead) * scale)


def _neurokit(lead: LudbLead) -> Marks:
    """Its own cleaning and its `dwt` method, at the same reference beats as ours."""
    with warnings.catch_warnings(action="ignore"):
        clean = neurokit2.ecg_clean(lead.signal, lead.fs_hz)
        _, waves = neurokit2.ecg_delineate(clean, lead.beats, lead.fs_hz, method="dwt")
    return {
        mark: np.array(waves[key], float) for mark, key in zip(MARKS, _NEUROKIT_MARKS, strict=True)
    }


if __name__ == "__main__":
    run(main)
