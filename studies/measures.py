"""Check variability and the intervals against NeuroKit2 and against the databases' annotations."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.measures.intervals import measure_intervals
from ecgdvc.analysis.measures.nn import nn_intervals
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.annotated import PreparedRecord
from ecgdvc.datasets.rhythms.labels import noted_spans
from ecgdvc.networks.delineator.training.ludb import LudbLead, marks_by_beat
from ecgdvc.networks.delineator.windows import MARKS
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from stages.shipped.delineator import leads_of, load_settings
from studies.protocol import real_records
from studies.variability import against_neurokit, against_reference, windows_against_reference

_INTERVALS = {
    "pr_ms": ("p_onset", "qrs_onset"),
    "qrs_ms": ("qrs_onset", "qrs_offset"),
    "qt_ms": ("qrs_onset", "t_offset"),
}
_LEAST_SINUS_SHARE = 0.9
_LEAD_SETS = {"all_leads": None, "two_leads": ("ii", "v5"), "lead_ii": ("ii",), "lead_i": ("i",)}


def main(_: Params) -> None:
    records = [record for record in real_records("mitdb", "test") if _is_sinus(record)]
    found = [label_beats(record.recording, threads=1) for record in records]
    patients = load_settings().test
    result = {
        "neurokit2": against_neurokit([nn_intervals(beats) for beats in found]),
        "reference_nn": against_reference(records, found),
        "windows": windows_against_reference(records, found),
        "intervals": {name: score_intervals(patients, leads) for name, leads in _LEAD_SETS.items()},
    }
    write_json(Path("metrics/measures.json"), result)


def _is_sinus(record: PreparedRecord) -> bool:
    """By the reference's rhythm notes, in which bigeminy and heart block count as sinus."""
    duration_s = record.recording.duration_s
    spans = noted_spans(record.annotations, record.recording.fs_hz, duration_s)
    sinus_s = sum(end - start for start, end, label, _ in spans if label in ("sinus", "ectopic"))
    return sinus_s >= _LEAST_SINUS_SHARE * duration_s


def score_intervals(patients: Sequence[int], names: Sequence[str] | None) -> dict[str, Any]:
    """From the samples of the leads `names`, or of all, against the marks on those same leads."""
    errors: dict[str, dict[str, float | None]] = {key: {} for key in _INTERVALS}
    unfounded = dict.fromkeys(_INTERVALS, 0)
    for patient in patients:
        leads = [leads_of([patient], name)[0] for name in names] if names else leads_of([patient])
        signal = np.column_stack([lead.signal for lead in leads])
        recording = Recording(signal, leads[0].fs_hz, tuple(map(str, range(len(leads)))))
        found = measure_intervals(recording, label_beats(recording, threads=1))[0] or {}
        for key, true_ms in marked_intervals_ms(leads).items():
            if true_ms is None:
                unfounded[key] += found.get(key) is not None
            else:
                errors[key][str(patient)] = found.get(key) and round(found[key] - true_ms, 1)
    scores = {}
    for key, by_patient in errors.items():
        each = [error for error in by_patient.values() if error is not None]
        scores[key] = {
            "marked": len(by_patient),
            "measured": len(each),
            "measured_where_unmarked": unfounded[key],
            "mean_error": round(np.mean(each), 1),
            "sd": round(np.std(each, ddof=1), 1),
            "largest_error": max(each, key=abs),
            "errors": by_patient,
        }
    return scores


def marked_intervals_ms(leads: list[LudbLead]) -> dict[str, float | None]:
    """The median over each lead's beats, and then over the leads that have the wave."""
    intervals: dict[str, float | None] = {}
    for key, ends in _INTERVALS.items():
        medians = []
        for lead in leads:
            first, last = marks_by_beat(lead)[:, [MARKS.index(end) for end in ends]].T
            marked = np.isfinite(first) & np.isfinite(last)
            if marked.any():
                medians.append(np.median(last[marked] - first[marked]) * 1000 / lead.fs_hz)
        intervals[key] = float(np.median(medians)) if medians else None
    return intervals


if __name__ == "__main__":
    run(main, needs_device=False)
