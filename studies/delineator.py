"""Score the wave delineator beside NeuroKit2's on patients set aside."""

import warnings
from pathlib import Path

import neurokit2
import numpy as np
from onnxruntime import InferenceSession

from ecgdvc.networks.delineator.delineation import delineate
from ecgdvc.networks.delineator.training.ludb import LudbLead, Marks
from ecgdvc.networks.delineator.windows import MARKS
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from stages.shipped.delineator import NETWORK, leads_of, load_settings
from studies.wave_scores import score_marks

_NEUROKIT_MARKS = ("ECG_P_Peaks", "ECG_R_Onsets", "ECG_R_Offsets", "ECG_T_Peaks")


def main(_: Params) -> None:
    study = load_settings()
    network = InferenceSession(NETWORK)

    def ours(leads: list[LudbLead]) -> dict[str, dict[str, float]]:
        found = [delineate(lead.signal[:, None], lead.fs_hz, lead.beats, network) for lead in leads]
        return score_marks(leads, found)

    lead_ii = leads_of(study.test, "ii")
    result = {
        "patients": {
            "train": len(study.train),
            "validation": len(study.validation),
            "test": len(study.test),
        },
        "lead_ii": {
            "ecgdvc": ours(lead_ii),
            "neurokit2_dwt": score_marks(lead_ii, [_neurokit(lead) for lead in lead_ii]),
        },
        "all_leads": {"ecgdvc": ours(leads_of(study.test))},
    }
    write_json(Path("metrics/delineator.json"), result)


def _neurokit(lead: LudbLead) -> Marks:
    """Its own cleaning and its `dwt` method, at the same reference beats as ours."""
    with warnings.catch_warnings(action="ignore"):
        clean = neurokit2.ecg_clean(lead.signal, lead.fs_hz)
        _, waves = neurokit2.ecg_delineate(clean, lead.beats, lead.fs_hz, method="dwt")
    return {
        mark: np.array(waves[key], float) for mark, key in zip(MARKS, _NEUROKIT_MARKS, strict=True)
    }


if __name__ == "__main__":
    run(main, needs_device=False)
