"""Does one job, in whichever process it was sent to."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ecgdvc.analysis.beats.gathering import return_freed_memory
from ecgdvc.analysis.classification import Classification, classify
from ecgdvc.analysis.measures.nn import nn_intervals
from ecgdvc.analysis.measures.variability_table import COLUMNS as HRV_COLUMNS
from ecgdvc.analysis.output.beat_files import beat_marks, beat_table, nn_table
from ecgdvc.analysis.output.spreadsheet_csv import csv_text
from ecgdvc.analysis.output.summary_file import summary_text
from ecgdvc.analysis.unlabelled import Unlabelled
from ecgdvc.batch import receipt
from ecgdvc.batch.job import Job, Outcome
from ecgdvc.batch.plan import input_files
from ecgdvc.batch.table import figures_of
from ecgdvc.errors import EcgdvcError

Progress = Callable[[float], None]


def run_jobs(
    jobs: Sequence[Job], threads: int | None = None, progress: Progress | None = None
) -> Iterator[Outcome]:
    """`run_job` for each in turn. `progress` is told the share done of the one in hand."""
    return (run_job(job, threads, progress) for job in jobs)


def run_job(job: Job, threads: int | None = None, progress: Progress | None = None) -> Outcome:
    """A failure is an outcome like any other, so that the rest of a batch goes on."""
    try:
        return _done(job, threads, progress)
    except (EcgdvcError, OSError) as error:
        return Outcome(job, "failed", error=str(error))
    except MemoryError:
        return Outcome(job, "failed", error="memory ran out; use fewer --jobs or a shorter file")
    except Exception as error:
        cause = f"ecgdvc failed on it ({type(error).__name__}: {error}); please report this"
        return Outcome(job, "failed", error=cause)


def _done(job: Job, threads: int | None, progress: Progress | None) -> Outcome:
    if job.refusal:
        raise EcgdvcError(job.refusal)
    request = receipt.request(job, input_files(job))
    earlier = receipt.read_receipt(job.out, job.name)
    is_same = not job.force and earlier.get("request") == request
    if is_same and earlier["input"] == str(job.path) and earlier["outputs"] == _sums(job.outputs()):
        return Outcome(job, "skipped", earlier["figures"], tuple(earlier["warnings"]))
    options = job.options
    result = classify(
        job.path,
        options.fs_hz,
        leads=options.leads,
        model=options.model,
        beats=options.annotator,
        labels=options.labels,
        waves=options.waves,
        threads=threads,
        progress=progress,
        start=options.start,
        events=options.events,
        timezone=options.timezone,
    )
    return_freed_memory(result.recording)
    figures = figures_of(result.summary)
    if options.report:
        from ecgdvc.report.index import thumbnail

        figures["trace"] = thumbnail(result)
    note = {"format_version": receipt.FORMAT_VERSION, "input": str(job.path), "request": request}
    _write_all(job, result, note | {"figures": figures, "warnings": result.warnings})
    return Outcome(job, "done", figures, result.warnings)


def _sums(paths: list[Path]) -> list[str | None]:
    return [receipt.checksum(path) if path.is_file() else None for path in paths]


def _write_all(job: Job, result: Classification, note: dict[str, Any]) -> None:
    """Write every file under a scratch name, and rename them only once all are whole."""
    targets = [*job.outputs(), receipt.receipt_path(job.out, job.name)]
    scratch = job.out / f".{job.name}.part"
    _make_empty(scratch)
    staged = [scratch / os.urandom(16).hex() for _ in targets]
    try:
        sums = list(map(_write, staged, _contents(job, result)))
        _write(staged[-1], [json.dumps(note | {"outputs": sums}).encode("ascii")])
        for target, is_written in zip(targets, [*sums, True], strict=True):
            if is_written:
                os.replace(staged[0], target)
            else:
                target.unlink(missing_ok=True)  # an earlier ECG's of this name
            del staged[0]
    except OSError as error:
        raise EcgdvcError(
            f"cannot write to {job.out}: {error.strerror}; free some space or change --out"
        ) from error
    finally:
        for path in staged:
            path.unlink(missing_ok=True)
        with suppress(OSError):
            scratch.rmdir()


def _make_empty(folder: Path) -> None:
    try:
        folder.mkdir(parents=True)
    except FileExistsError:
        for left_by_a_killed_run in folder.iterdir():
            left_by_a_killed_run.unlink(missing_ok=True)


def _write(path: Path, pieces: Iterable[bytes] | None) -> str | None:
    """Gives the new file's checksum."""
    if pieces is None:
        return None
    with path.open("wb") as file:
        return receipt.checksum_of(piece for piece in pieces if file.write(piece))


def _contents(job: Job, result: Classification) -> Iterator[Iterable[bytes] | None]:
    """The bytes of each of the job's outputs, in their order."""
    options, beats, has_labels = job.options, result.beats, not isinstance(result, Unlabelled)
    yield beat_table(beats, result.waves, options.table_format == "csv") if has_labels else None
    yield beat_marks(beats) if has_labels else None
    yield [summary_text(result.summary).encode("ascii")]
    yield beat_marks(beats, rhythms=True) if has_labels else None
    if options.report:
        from ecgdvc.report.page import render_report

        page = render_report(result.recording, beats, result.summary, result.waves)
        yield [page.encode("utf-8", errors="replace")]
    if options.nn:
        yield nn_table(nn_intervals(beats))
    if options.hrv:
        rows = result.hrv_rows(options.hrv_window_s, options.segments, options.bands())
        named = ((row | {"recording": job.name}).values() for row in rows)
        yield [csv_text([HRV_COLUMNS, *named]).encode()]
