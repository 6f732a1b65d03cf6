"""The tables of a batch: a row per recording, failures included, and a row per window."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ecgdvc.analysis.findings.verdict import gravest_finding
from ecgdvc.analysis.measures.variability_table import COLUMNS as HRV_COLUMNS
from ecgdvc.analysis.output.spreadsheet_csv import csv_text
from ecgdvc.batch.job import Outcome
from ecgdvc.batch.own_files import begins_with, write_own
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.rhythm_classes import CONDUCTION

_FIGURES = ("format", "fs_hz", "duration_s", "beats", *CLASSES, "mean_bpm", "unreadable_s")
_RHYTHM_FIGURES = ("dominant_rhythm", "af_burden_percent", "gravest_finding")
_HRV = (
    *("nn_intervals", "sdnn_ms", "sdann_ms", "sdnn_index_ms", "rmssd_ms", "pnn50_percent"),
    *("triangular_index", "vlf_ms2", "lf_ms2", "hf_ms2", "turbulence_onset_percent"),
    *("turbulence_slope_ms_per_beat", "deceleration_capacity_ms"),
)
_INTERVALS = ("pr_ms", "qrs_ms", "qt_ms", "qtc_fridericia_ms", "qtc_bazett_ms")
_RATES = ("lowest_bpm", "highest_bpm", "under_50_bpm_s", "over_100_bpm_s")
# Each column's place in the summary.
_HOLTER_FIGURES = {
    "start": "start",
    "readable_percent": "readable_percent",
    **{key: f"heart_rate.{key}" for key in _RATES},
    "day_mean_bpm": "day_and_night.day.heart_rate.mean_bpm",
    "night_mean_bpm": "day_and_night.night.heart_rate.mean_bpm",
    "af_episodes": "af.count",
    "af_longest_s": "af.longest.duration_s",
    "af_mean_bpm": "heart_rate_by_rhythm.af.mean_bpm",
    "pauses_from_2_s": "pauses.from_2_s",
    "pauses_from_3_s": "pauses.from_3_s",
    "longest_pause_s": "pauses.longest.duration_s",
    "vt_episodes": "runs.v.tachycardias",
    "sustained_vt_episodes": "runs.v.sustained",
    "svt_episodes": "runs.s.tachycardias",
    **{
        column.format(letter): place.format(letter)
        for letter in "vs"
        for column, place in {
            "{}_burden_percent": "ectopy.{}.burden_percent",
            "{}_singles": "ectopy.{}.singles",
            "{}_couplets": "ectopy.{}.couplets",
            "{}_bigeminy_s": "ectopy.{}.bigeminy_s",
            "{}_runs": "runs.{}.count",
            "{}_longest_run_beats": "runs.{}.longest.beats",
            "{}_fastest_run_bpm": "runs.{}.fastest.rate_bpm",
        }.items()
    },
    **{key: f"hrv.{key}" for key in _HRV},
    **{key: f"intervals.{key}" for key in _INTERVALS},
}
_CONDUCTION_FIGURES = {
    "flutter_s": "af.flutter_s",
    "av_block_burden_percent": "av_block.burden_percent",
    "av_block_episodes": "av_block.count",
    "av_block_kind": "av_block.gravest_kind",
    "av_block_lowest_bpm": "av_block.lowest_bpm",
    "av_block_longest_rr_s": "av_block.longest_rr_s",
    "junctional_burden_percent": "rhythm_burden_percent.junctional",
    **{f"{name}_percent": f"conduction.{name}_percent" for name in CONDUCTION},
    "bundle_branch": "conduction.bundle_branch",
}
_VERDICT = {"verdict": "verdict.category", "urgency": "verdict.urgency"}
_LATER_FIGURES = (
    *_RHYTHM_FIGURES,
    *_HOLTER_FIGURES,
    "v_shapes",
    "diary_events",
    *_CONDUCTION_FIGURES,
    *_VERDICT,
    "findings",
)
_COLUMNS = ("name", "input", "status", *_FIGURES, "warnings", "error", *_LATER_FIGURES)
_OPENINGS = {"batch.csv": ",".join(_COLUMNS[:6]), "hrv.csv": ",".join(HRV_COLUMNS[:6])}


def figures_of(summary: dict[str, Any]) -> dict[str, Any]:
    """What the batch table shows of a recording's summary."""
    flat = summary | summary["recording"] | (summary["counts"] or {}) | summary["heart_rate"]
    flat["gravest_finding"] = gravest_finding(summary)
    flat["findings"] = " ".join(each["finding"] for each in summary["findings"])
    places = _HOLTER_FIGURES | _CONDUCTION_FIGURES | _VERDICT
    for column, place in (places | {"af_burden_percent": "af.burden_percent"}).items():
        flat[column] = _figure(summary, place)
    if summary["counts"]:  # RR intervals alone have none of these
        flat["v_shapes"] = sum(bool(each["shape"]) for each in summary["ectopy"]["v"]["shapes"])
        flat["diary_events"] = len(summary["diary"])
    if not flat["readable_percent"]:
        flat["junctional_burden_percent"] = None
    return {name: flat.get(name) for name in (*_FIGURES, *_LATER_FIGURES)}


def _figure(summary: dict[str, Any], place: str) -> Any:
    """None wherever a part of the summary is absent."""
    value: Any = summary
    for key in place.split("."):
        value = (value or {}).get(key)
    return value


def is_batch_table(path: Path) -> bool:
    """Whether ecgdvc wrote `path` for a whole batch, so that it is no recording."""
    return any(begins_with(path, name, opening) for name, opening in _OPENINGS.items())


def write_batch_table(out: Path, outcomes: Sequence[Outcome]) -> Path:
    """Write batch.csv, or batch_2.csv and so on if some other file has that name."""
    rows: list[Sequence[object]] = [_COLUMNS]
    for each in outcomes:
        figures = [each.figures.get(name) for name in _FIGURES]
        row = [each.job.name, str(each.job.path), each.status, *figures]
        rows.append(
            row + [" | ".join(each.warnings), each.error, *map(each.figures.get, _LATER_FIGURES)]
        )
    return write_own(out, "batch.csv", _OPENINGS["batch.csv"], csv_text(rows))


def write_hrv_table(out: Path, outcomes: Sequence[Outcome]) -> Path:
    """Write hrv.csv, with the rows of every recording's own table."""
    names = (f"{each.job.name}.hrv.csv" for each in outcomes if not each.error)
    bodies = ((out / name).read_text("utf-8").partition("\n")[2] for name in names)
    return write_own(
        out, "hrv.csv", _OPENINGS["hrv.csv"], csv_text([HRV_COLUMNS]) + "".join(bodies)
    )
