"""Analyses a drop as `ecgdvc classify` would. It runs in a process of its own."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from ecgdvc.app.drop import Drop, Row
from ecgdvc.batch.job import Outcome
from ecgdvc.batch.plan import plan
from ecgdvc.batch.spread import end_with_parent
from ecgdvc.batch.work import run_job
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.discovery import find_recordings
from ecgdvc.io.formats import split_part
from ecgdvc.io.read import channel_names, files_of

_QUESTIONS = ("fs", "lead", "timezone")


def analyse(drop: Drop, parent: Connection) -> None:
    """Sends the "files" once, and then for each its "share" done so far, and its "rows"."""
    end_with_parent()
    if drop.files is None:
        drop.files = sort_out(drop.inputs)
        drop.waiting = list(drop.files)
        parent.send(("files", drop.files))
    for file in drop.waiting:
        parent.send(("rows", _rows(drop, file, lambda share: parent.send(("share", share)))))


def sort_out(folder: Path) -> dict[str, list[str]]:
    """Each file to analyse, with those that belong to it. A stray one is tried too."""
    files: dict[str, list[str]] = {}
    names = sorted(path.name for path in folder.iterdir())
    for path in find_recordings(folder) if len(names) > 1 else []:
        files[path.name] = [path.name]
        with suppress(EcgdvcError, OSError):
            files[path.name] = [own.name for own in files_of(path) if own.parent == folder]
    for name in sorted(set(names).difference(*files.values())):
        header = Path(name).with_suffix(".hea").name  # annotations are named after their record
        files.setdefault(header if header in files else name, []).append(name)
    return files


def failed(drop: Drop, file: str, error: str) -> Row:
    """The row of a file that gave no recording."""
    return Row(_key(drop, file, ""), file, file, error=_shortened(drop, error))


def _rows(drop: Drop, file: str, tell: Callable[[float], None]) -> list[Row]:
    try:
        jobs = plan([drop.inputs / file], drop.results, drop.options(file))
    except (EcgdvcError, OSError) as error:
        return [failed(drop, file, str(error))]
    if earlier := {row.part for row in drop.rows if row.file == file}:  # the others were deleted
        jobs = [job for job in jobs if split_part(job.path)[1] in earlier] or jobs
    rows: list[Row] = []
    for job in jobs:
        outcome = run_job(job, progress=lambda share: tell((len(rows) + share) / len(jobs)))
        rows.append(_row(drop, file, outcome))
    return rows


def _row(drop: Drop, file: str, outcome: Outcome) -> Row:
    job, part = outcome.job, split_part(outcome.job.path)[1]
    name = job.path.name if outcome.error else job.name
    row = Row(_key(drop, file, part), file, name, part, outcome.figures, list(outcome.warnings))
    row.error = _shortened(drop, outcome.error)
    # The command's own line names the option that would settle it.
    lines = row.error or " ".join(row.warnings)
    row.question = next((each for each in _QUESTIONS if f"--{each}" in lines), "")
    if row.question == "fs" and not row.error and job.options.fs_hz is None:
        row.question = ""  # the file states its rate
    if row.question == "lead":
        with suppress(EcgdvcError):
            row.leads = channel_names(job.path, job.options.fs_hz)
    return row


def _shortened(drop: Drop, error: str) -> str:
    return " ".join(error.replace(f"{drop.inputs}{os.sep}", "").split())


def _key(drop: Drop, file: str, part: str) -> str:
    """The same when the file is analysed again, so that its review stays with it."""
    return hashlib.sha256(os.fsencode(f"{drop.folder.name}/{file}/{part}")).hexdigest()[:16]
