"""Makes an excerpt by its recipe, from a ready-made copy or from the originals."""

import csv
import hashlib
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from ecgdvc.core.atomic import write_text
from ecgdvc.datasets.sources.counts import Counts, cut_counts, write_counts
from ecgdvc.datasets.sources.manifest import expected_contents, header_checksums, write_record_list
from ecgdvc.datasets.sources.recipes import RECIPES, Cut, Recipe, Row, Table
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.wfdb.header import read_header
from ecgdvc.terminal import progress

Find = Callable[[str, Callable[[Path], bool]], Path]  # a copy of the named file that passes a check

_READY_MADE_FORMATS = (16, 516)


def is_ready_made(database: str, find: Find) -> bool:
    """Whether the first record is the excerpt's, since an original may have the same name."""
    expected = expected_contents(database)
    header = read_header(find(f"{next(iter(expected['records']))}.hea", _is_header))
    return (
        header.n_frames == expected["first_record_samples"]
        and header.signals[0].storage in _READY_MADE_FORMATS
    )


def write_excerpt(
    database: str, folder: Path, records: list[str], find: Find, ready_made: bool
) -> None:
    """Write `records` and their labels into `folder`, once all have matched the manifest."""
    recipe = _as_ready_made(RECIPES[database]) if ready_made else RECIPES[database]
    expected = expected_contents(database)
    rows_of: dict[str, list[Row]] = defaultdict(list)
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as name:
        scratch = Path(name)
        if table := recipe.table:
            rows = _verified_rows(table, list(expected["records"]), expected["table"], find)
            rows = [row for row in rows if table.record_of(row) in records]
            write_table(scratch, table, (row.values() for row in rows))
            for row in rows:
                rows_of[table.record_of(row)].append(row)
        with progress(f"fetch {database}") as tell:
            for done, record in enumerate(records):
                originals, parts = recipe.originals(record, rows_of[record]), []
                for original in originals:
                    parts.append(_cut(original, recipe, find))
                    tell((done + len(parts) / len(originals)) / len(records))
                counts = Counts(np.vstack([part.values for part in parts]), parts[0].leads)
                if counts.digest() != expected["records"][record]:
                    raise EcgdvcError(
                        f"{database}/{record} agrees with its header and fails the manifest's "
                        "checksum; set ECGDVC_DATA to another copy of the data"
                    )
                write_counts(scratch, record, counts, recipe)
        write_record_list(scratch, records)
        folder.mkdir(exist_ok=True)
        for path in list(scratch.iterdir()):
            path.replace(folder / path.name)


def write_table(folder: Path, table: Table, rows: Iterable[Iterable[object]]) -> None:
    """Write the table's file, with its heading."""
    write_text(folder / table.file, _csv_text(table, rows))


def _csv_text(table: Table, rows: Iterable[Iterable[object]]) -> str:
    return "".join(f"{','.join(map(str, row))}\n" for row in (table.columns, *rows))


def _as_ready_made(recipe: Recipe) -> Recipe:
    """The recipe that takes each record and the table as they are."""
    table = recipe.table
    if table:
        files = [table.file]
        table = replace(table, sources=lambda _: files, read=_rows_below_heading)
    return Recipe(recipe.fs_hz, Cut(slice(None)), recipe.counts_per_mv, table)


def _rows_below_heading(path: Path) -> Iterator[tuple[object, ...]]:
    return map(tuple, csv.reader(path.read_text("utf-8").splitlines()[1:]))


def _verified_rows(table: Table, records: list[str], digest: str, find: Find) -> list[Row]:
    def rows_in(path: Path) -> list[Row]:
        return [dict(zip(table.columns, map(str, row), strict=True)) for row in table.read(path)]

    def is_readable(path: Path) -> bool:
        try:
            rows_in(path)
        except (EcgdvcError, KeyError, ValueError, csv.Error):
            return False
        return True

    paths = [find(name, is_readable) for name in table.sources(records)]
    rows = [row for path in paths for row in rows_in(path) if table.record_of(row) in records]
    text = _csv_text(table, (row.values() for row in rows))
    if hashlib.sha256(text.encode()).hexdigest() != digest:
        raise EcgdvcError(
            f"the labels in {paths[0].parent} fail their checksum; "
            "replace them with another copy, or delete them if they were downloaded"
        )
    return rows


def _is_header(path: Path) -> bool:
    try:
        return len(read_header(path).signals) == len(header_checksums(path.read_bytes())[1]) > 0
    except (EcgdvcError, IndexError, ValueError):
        return False


def _cut(original: str, recipe: Recipe, find: Find) -> Counts:
    header = read_header(find(f"{original}.hea", _is_header))
    found: list[Counts] = []

    def can_be_cut(path: Path) -> bool:  # keeps the cut, so that a long file is decoded once
        counts = cut_counts(header, path, recipe.cut, recipe.counts_per_mv)
        found[:] = [counts] if counts else []
        return bool(found)

    extension = PurePosixPath(header.signals[0].file).suffix
    find(original + extension, can_be_cut)
    return found[0]
