"""How each excerpt is made from PhysioNet's originals."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ecgdvc.io.wfdb.annotations import read_annotations

Row = dict[str, str]

PTBXL_FOLDS, PTBXL_SAMPLES = range(1, 10), 1000  # the tenth fold is kept back as a test
PTBXL_LEADS = ("I", "II", "V1", "V5")
_CUDB_SAMPLES = 127_232


@dataclass(frozen=True)
class Cut:
    """What is kept of each original."""

    leads: tuple[str, ...] | slice  # by name or by place
    start: int = 0
    stop: int | None = None


@dataclass(frozen=True)
class Table:
    """An excerpt's labels, as one CSV file."""

    file: str
    columns: tuple[str, ...]
    sources: Callable[[list[str]], list[str]]  # PhysioNet's files, given the excerpt's records
    read: Callable[[Path], Iterator[tuple[object, ...]]]  # the rows from one such file
    record_of: Callable[[Row], str] = lambda row: row["record"]


@dataclass(frozen=True)
class Recipe:
    """An excerpt. Its manifest lists the records."""

    fs_hz: int
    cut: Cut
    counts_per_mv: int = 200  # samples are rounded half up to this
    table: Table | None = None
    # The originals that lie end to end in a record, given its name and its rows of the table.
    originals: Callable[[str, list[Row]], list[str]] = lambda record, _: [record]


def _statements(path: Path) -> Iterator[tuple[object, ...]]:
    placed: Counter[int] = Counter()
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        ecgs = sorted(csv.DictReader(file, restval=""), key=lambda ecg: int(ecg["ecg_id"]))
    for ecg in ecgs:
        if (fold := int(ecg["strat_fold"])) in PTBXL_FOLDS:
            codes = " ".join(sorted(re.findall(r"'([^']+)':", ecg["scp_codes"])))
            yield ecg["ecg_id"], int(float(ecg["patient_id"])), fold, placed[fold], codes
            placed[fold] += PTBXL_SAMPLES


def _resting_ecgs(_: str, rows: list[Row]) -> list[str]:
    numbers = (int(row["ecg_id"]) for row in rows)
    return [f"records100/{number // 1000:02}000/{number:05}_lr" for number in numbers]


def _fibrillation_spans(path: Path) -> Iterator[tuple[object, ...]]:
    """From `[` to `]`. A record may begin or end in VF, and then lacks that mark."""
    marks = read_annotations(path)
    pairs = zip(marks.samples.tolist(), marks.symbols.tolist(), strict=True)
    edges = [(sample, symbol) for sample, symbol in pairs if symbol in ("[", "]")]
    start = 0 if edges and edges[0][1] == "]" else None
    for sample, symbol in [*edges, (_CUDB_SAMPLES, "]")]:
        if symbol == "[" and start is None:
            start = sample
        elif symbol == "]" and start is not None:
            yield path.stem, start, sample
            start = None


def _verdicts(path: Path) -> Iterator[tuple[object, ...]]:
    rows = [tuple(line.split(",")) for line in path.read_text("utf-8").split()]
    return iter(sorted(rows, key=lambda row: row[0][1:]))  # by number, whatever the alarm's letter


STATEMENTS = Table(
    "statements.csv",
    ("ecg_id", "patient_id", "fold", "start_sample", "statements"),
    sources=lambda _: ["ptbxl_database.csv"],
    read=_statements,
    record_of=lambda row: f"fold{row['fold']}",
)
VF_SPANS = Table(
    "vf.csv",
    ("record", "start_sample", "end_sample"),
    sources=lambda records: [f"{record}.atr" for record in records],
    read=_fibrillation_spans,
)
ALARMS = Table(
    "alarms.csv",
    ("record", "alarm", "is_true"),
    sources=lambda _: ["training/ALARMS"],
    read=_verdicts,
)

RECIPES = {
    "ptbxl": Recipe(100, Cut(PTBXL_LEADS), table=STATEMENTS, originals=_resting_ecgs),
    "nsrdb": Recipe(128, Cut(slice(2), stop=1_000_000)),
    "cudb": Recipe(250, Cut(slice(1)), counts_per_mv=400, table=VF_SPANS),
    "cinc2015": Recipe(
        250,
        Cut(slice(2), start=200 * 250),
        table=ALARMS,
        originals=lambda record, _: [f"training/{record}"],
    ),
}
