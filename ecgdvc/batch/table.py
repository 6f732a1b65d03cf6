"""The table of a batch: a row per recording, failures included."""

import csv
import io
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from ecgdvc.analysis.findings.verdict import gravest_finding
from ecgdvc.batch.job import Outcome
from ecgdvc.core.atomic import write_text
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


def figures_of(summary: dict[str, Any]) -> dict[str, Any]:
    """What the batch table shows of a recording's summary."""
    flat = summary | summary["recording"] | summary["counts"] | summary["heart_rate"]
    flat["af_burden_percent"] = summary["af"]["burden_percent"]
    flat["gravest_finding"] = gravest_finding(summary)
    flat["v_shapes"] = sum(bool(each["shape"]) for each in summary["ectopy"]["v"]["shapes"])
    flat["findings"] = " ".join(each["finding"] for each in summary["findings"])
    flat["diary_events"] = len(summary["diary"])
    for column, place in (_HOLTER_FIGURES | _CONDUCTION_FIGURES | _VERDICT).items():
        flat[column] = _figure(summary, place)
    if not summary["readable_percent"]:
        flat["junctional_burden_percent"] = None
    return {name: flat[name] for name in (*_FIGURES, *_LATER_FIGURES)}


def _figure(summary: dict[str, Any], place: str) -> Any:
    """None wherever a part of the summary is absent."""
    value: Any = summary
    for key in place.split("."):
        value = (value or {}).get(key)
    return value


def is_batch_table(path: Path) -> bool:
    """Whether ecgdvc wrote `path`, so that it may be replaced and is no recording."""
    if not (path.name.startswith("batch") and path.is_file()):
        return False
    with path.open("rb") as file:
        return file.read(100).startswith(",".join(_COLUMNS[:6]).encode())


def write_batch_table(out: Path, outcomes: Sequence[Outcome]) -> Path:
    """Write batch.csv, or batch_2.csv and so on if some other file has that name."""
    paths = (out / ("batch.csv" if n == 1 else f"batch_{n}.csv") for n in count(1))
    path = next(path for path in paths if not path.exists() or is_batch_table(path))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for each in outcomes:
        figures = [each.figures.get(name) for name in _FIGURES]
        row = [each.job.name, str(each.job.path), each.status, *figures]
        row += [" | ".join(each.warnings), each.error, *map(each.figures.get, _LATER_FIGURES)]
        writer.writerow(map(_as_text, row))
    write_text(path, text.getvalue())
    return path


def _as_text(cell: object) -> object:
    """A spreadsheet would run a name such as `=cmd()` as a formula."""
    if not isinstance(cell, str):
        return cell
    cell = "".join(character if character.isprintable() else " " for character in cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
