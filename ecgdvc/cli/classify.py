"""`ecgdvc classify`: label files or folders of recordings."""

import argparse
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ecgdvc.batch.job import Job, Options, Outcome
from ecgdvc.cli.diary_options import add_diary_options
from ecgdvc.cli.hrv_options import add_hrv_options, hrv_options
from ecgdvc.cli.input_options import FORMATS, add_input_options
from ecgdvc.cli.loading import first_imports
from ecgdvc.core.labels import CLASSES
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import clock, plain, progress, say, say_table, warn

EPILOG = f"""{FORMATS}

For each recording it writes NAME.beats.csv, NAME.aami, NAME.ec57 and NAME.summary.json,
and for a batch, batch.csv. Exit status: 0 done, 1 some of a batch failed, 2 bad input or usage.

examples:
  ecgdvc classify holter.edf --out results --report
  ecgdvc classify patch.csv --start "4 March 2026 9:30" --events diary.csv --out results --report
  ecgdvc classify strip.csv --fs 250 --waves --out results
  ecgdvc classify study --segments conditions.csv --out results
  ecgdvc classify mitdb/208 --beats atr --labels corrections.csv --out results
  ecgdvc classify archive --jobs 4 --format parquet --out results
  ecgdvc classify /data/archive --scheduler tcp://127.0.0.1:8786 --out /data/results"""
_MOST_ROWS = 12
_MOST_ALIKE = 10  # recordings for which one kind of warning is printed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EPILOG
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="INPUT", help="a recording, or a folder of them")
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    add_input_options(parser)
    add("--model", metavar="NAME_OR_DIR", help="a trained model in place of the shipped one")
    add("--beats", metavar="ANNOTATOR", help="take the positions in NAME.ANNOTATOR, not its labels")
    add("--labels", type=Path, metavar="FILE", help="a CSV of sample,label to adapt from")
    add("--waves", action="store_true", help="add the P, QRS and T marks, PR, QRS and QT")
    add_diary_options(parser)
    add("--nn", action="store_true", help="write NAME.nn.csv, the clean N-to-N intervals")
    add_hrv_options(parser)
    add("--report", action="store_true", help="write NAME.html too, and a batch's index.html")
    add("--format", choices=("csv", "parquet"), default="csv", help="of the beats (default: csv)")
    add("--force", action="store_true", help="label again what has not changed")
    spread = parser.add_mutually_exclusive_group().add_argument
    spread("--jobs", type=int, default=1, metavar="N", help="label N recordings at once")
    spread("--scheduler", metavar="ADDRESS", help="label on this Dask cluster")


def run(arguments: argparse.Namespace) -> int:
    if arguments.jobs < 1:
        raise EcgdvcError(f"--jobs is {arguments.jobs}; give 1 or more")
    with first_imports():
        from ecgdvc.batch.plan import plan

    options = Options(
        model=arguments.model,
        fs_hz=arguments.fs,
        leads=tuple(arguments.lead or ()),
        annotator=arguments.beats,
        labels=arguments.labels,
        waves=arguments.waves,
        report=arguments.report,
        table_format=arguments.format,
        start=arguments.start,
        events=arguments.events and arguments.events.absolute(),
        nn=arguments.nn,
        timezone=arguments.timezone,
        **hrv_options(arguments),
    )
    jobs = plan(arguments.inputs, arguments.out, options, arguments.force)
    _check_diary(options, jobs)
    finished: dict[Job, Outcome] = {}
    warned: Counter[str] = Counter()
    with progress(f"Labelling {len(jobs):,} recording(s)") as tell:

        def tell_within(share: float) -> None:
            tell((len(finished) + share) / len(jobs))

        for outcome in _outcomes(jobs, arguments, tell_within):
            if outcome.error and len(jobs) == 1:
                raise EcgdvcError(_failure(outcome))
            finished[outcome.job] = outcome
            _say_trouble(outcome, warned)
            tell_within(0)
    outcomes = [finished[job] for job in jobs]
    is_batch = len(jobs) > 1 or arguments.inputs[0].is_dir()
    tables = list(_write_for_all(outcomes)) if is_batch else []
    if unsaid := sum(max(count - _MOST_ALIKE, 0) for count in warned.values()):
        warn(f"{unsaid:,} more warning(s) of these kinds are in {tables[0]}", "note")
    _say_results(outcomes, tables)
    return int(any(outcome.error for outcome in outcomes))


def _write_for_all(outcomes: Sequence[Outcome]) -> Iterator[Path]:
    from ecgdvc.batch.table import write_batch_table, write_hrv_table

    job = outcomes[0].job
    yield write_batch_table(job.out, outcomes)
    if job.options.hrv:
        yield write_hrv_table(job.out, outcomes)
    if job.options.report:
        from ecgdvc.batch.overview import write_index

        yield write_index(job.out, outcomes)


def _check_diary(options: Options, jobs: Sequence[Job]) -> None:
    for flag, value in (("--start", options.start), ("--events", options.events)):
        if value is not None and len(jobs) > 1:
            raise EcgdvcError(f"{flag} belongs to one recording, and {len(jobs)} were given")
    if options.events and not options.events.is_file():
        raise EcgdvcError(
            f"{options.events} is not a file; --events takes a diary as text or a workbook"
        )
    if options.events and options.events.resolve() in jobs[0].outputs():
        raise EcgdvcError(f"{options.events} is an input and must stay; choose another --out")


def _outcomes(
    jobs: Sequence[Job], arguments: argparse.Namespace, tell: Callable[[float], None]
) -> Iterator[Outcome]:
    if arguments.scheduler or min(arguments.jobs, len(jobs)) > 1:
        from ecgdvc.batch.spread import on_cluster, on_processes

        address = arguments.scheduler
        yield from on_cluster(jobs, address) if address else on_processes(jobs, arguments.jobs)
        return
    from ecgdvc.batch.work import run_jobs

    yield from run_jobs(jobs, progress=tell)


def _failure(outcome: Outcome) -> str:
    path = str(outcome.job.path)
    text = outcome.error if outcome.error.startswith(path) else f"{path}: {outcome.error}"
    return plain(text)


def _say_trouble(outcome: Outcome, warned: Counter[str]) -> None:
    """Thousands of warnings that differ only in their figures would bury a rare one."""
    kinds = [re.sub(r"\d[\d.,:]*", "", warning) for warning in outcome.warnings]
    for warning, kind in zip(outcome.warnings, kinds, strict=True):
        if warned[kind] < _MOST_ALIKE:
            warn(f"{outcome.job.name}: {warning}")
    warned.update(set(kinds))
    if outcome.error:
        warn(_failure(outcome), "error")


def _say_results(outcomes: Sequence[Outcome], tables: list[Path]) -> None:
    rows = [
        [
            "recording",
            "length",
            "beats",
            *CLASSES,
            "bpm",
            "unreadable",
            "mostly",
            "verdict",
            "status",
        ]
    ]
    say_table(rows + [_row(outcome) for outcome in outcomes[:_MOST_ROWS]])
    if len(outcomes) > _MOST_ROWS:
        say(f"and {len(outcomes) - _MOST_ROWS:,} more")
    _say_findings(outcomes)
    done, skipped, failed = (
        [outcome.job for outcome in outcomes if outcome.status == status]
        for status in ("done", "skipped", "failed")
    )
    say("")
    if len(outcomes) > 1:
        say(f"{len(done):,} done, {len(skipped):,} skipped as unchanged, {len(failed):,} failed")
    elif skipped:
        say("Input, model and options are unchanged; --force labels it again.")
    for verb, jobs in (("wrote", done), ("kept", skipped)):
        if len(jobs) > 3:
            suffixes = ", ".join(f"NAME{suffix}" for suffix in jobs[0].options.suffixes())
            say(f"{verb} {suffixes} for {len(jobs):,} recordings in {jobs[0].out}")
        else:
            for path in (path for job in jobs for path in job.outputs() if path.exists()):
                say(f"{verb} {path}")
    for path in tables:
        say(f"wrote {path}")


def _say_findings(outcomes: Sequence[Outcome]) -> None:
    """Every recording's, however long the batch: a grave one must not hide behind "and more"."""
    say("")
    for outcome in outcomes:
        if finding := outcome.figures.get("gravest_finding"):
            say(f"{outcome.job.name}: {finding}")
    say("Not a diagnosis: a model can both miss a rhythm and mistake one.")


def _row(outcome: Outcome) -> list[str]:
    figures = outcome.figures
    if not figures:
        return [outcome.job.name, *[""] * (len(CLASSES) + 6), outcome.status]
    return [
        outcome.job.name,
        clock(figures["duration_s"]),
        *("-" if figures[name] is None else f"{figures[name]:,}" for name in ("beats", *CLASSES)),
        f"{figures['mean_bpm']:.0f}" if figures["mean_bpm"] else "-",
        "-" if figures["unreadable_s"] is None else clock(figures["unreadable_s"]),
        figures["dominant_rhythm"] or "-",
        figures["verdict"] or "-",
        outcome.status,
    ]
