"""The table of a batch: a row per recording, failures included."""

import csv
import io
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from ecgdvc.batch.job import Outcome
from ecgdvc.core.atomic import write_text
from ecgdvc.core.labels import CLASSES
from ecgdvc.report.rhythms import gravest_finding

_FIGURES = ("format", "fs_hz", "duration_s", "beats", *CLASSES, "mean_bpm", "unreadable_s")
_RHYTHM_FIGURES = ("dominant_rhythm", "af_burden_percent", "gravest_finding")
_COLUMNS = ("name", "input", "status", *_FIGURES, "warnings", "error", *_RHYTHM_FIGURES)


def figures_of(summary: dict[str, Any]) -> dict[str, Any]:
    """What the batch table shows of a recording's summary."""
    flat = summary | summary["recording"] | summary["counts"] | summary["heart_rate"]
    flat["af_burden_percent"] = summary["rhythm_burden_percent"]["af"]
    flat["gravest_finding"] = gravest_finding(summary)
    return {name: flat[name] for name in (*_FIGURES, *_RHYTHM_FIGURES)}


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
        row += [" | ".join(each.warnings), each.error, *map(each.figures.get, _RHYTHM_FIGURES)]
        writer.writerow(map(_as_text, row))
    write_text(path, text.getvalue())
    return path


def _as_text(cell: object) -> object:
    """A spreadsheet would run a name such as `=cmd()` as a formula."""
    if not isinstance(cell, str):
        return cell
    cell = "".join(character if character.isprintable() else " " for character in cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
