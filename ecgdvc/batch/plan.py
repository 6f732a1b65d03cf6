"""Turns the paths on a command line into jobs whose files clash with nothing."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import count
from pathlib import Path
from stat import S_ISDIR

from ecgdvc.analysis.beats.given import annotation_path
from ecgdvc.analysis.beats.model_choice import model_fingerprint, model_folder, model_warnings
from ecgdvc.analysis.diary.zones import zone_of
from ecgdvc.analysis.measures.variability_table import check_window, checked_bands
from ecgdvc.batch.job import Job, Options
from ecgdvc.batch.receipt import read_receipt
from ecgdvc.batch.table import is_batch_table
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.limits import check_rate
from ecgdvc.io.discovery import file_key, find_recordings
from ecgdvc.io.formats import locate, recording_name, split_part
from ecgdvc.io.read import files_of, naming, recordings_in
from ecgdvc.io.tables.corrections import read_corrections
from ecgdvc.terminal import warn

_LONGEST_NAME_BYTES = 200  # leaves room for a suffix within the usual 255


def plan(inputs: Sequence[Path], out: Path, options: Options, force: bool = False) -> list[Job]:
    """Refuses at once whatever would make every job fail."""
    if options.fs_hz is not None:
        check_rate(options.fs_hz)
    if options.timezone is not None:
        zone_of(options.timezone)
    check_window(options.hrv_window_s)
    checked_bands(options.bands())
    if options.labels:
        with naming(options.labels):
            read_corrections(options.labels)
        options = replace(options, labels=options.labels.resolve())
    for warning in model_warnings(options.model):
        warn(warning)
    # No job gets a bare name, which would depend on its worker's folder and warn once more.
    folder = model_folder(options.model)
    options = replace(options, model=str(folder.absolute()) if folder else None)
    out = out.resolve()
    existing = next(folder for folder in (out, *out.parents) if folder.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)):
        raise EcgdvcError(f"{existing} is not a folder that can be written to; change --out")
    paths = _recordings(inputs, out, {path.resolve() for path in options.tables_read().values()})
    if options.labels and len(paths) > 1:
        raise EcgdvcError(f"--labels belongs to one recording, and {len(paths)} were given")
    fingerprint = model_fingerprint(options.model)
    named = zip(paths, _names(paths, out), strict=True)
    jobs = [Job(path, name, out, options, fingerprint, force) for path, name in named]
    if not out.is_dir():
        return jobs
    protected = {_identity(file) for job in jobs for file in _known_inputs(job)} - {None}
    return [_guarded(job, protected) for job in jobs]


def input_files(job: Job) -> list[Path]:
    """Every file that the job reads, except `--labels`."""
    files = list(files_of(job.path))
    if job.options.annotator:
        files += filter(Path.is_file, [annotation_path(job.path, job.options.annotator)])
    return files


def _recordings(inputs: Sequence[Path], out: Path, tables: set[Path]) -> list[Path]:
    paths: dict[object, Path] = {}
    real_folder = cache(os.path.realpath)
    for given in inputs:
        found = [given]
        if given.is_dir():
            found = find_recordings(given, leave_out=out, note=partial(warn, kind="note"))
            found = [path for path in found if not is_batch_table(path)]
            found = [path for path in found if not tables or path.resolve() not in tables]
            if not found:
                raise EcgdvcError(f"{given} holds no recording; `--help` lists the formats")
        for path in (part for file in found for part in _parts(file)):
            path = Path(real_folder(path.parent), path.name)
            paths.setdefault(file_key(path), path)
    return list(paths.values())


def _parts(path: Path) -> list[Path]:
    """Each recording of the file. What cannot be read stays one job, which reports the cause."""
    with suppress(EcgdvcError, OSError):
        return recordings_in(path)
    with suppress(EcgdvcError, OSError):
        return [locate(path)]
    return [path]


def _names(paths: Sequence[Path], out: Path) -> list[str]:
    """A recording keeps its name unless another has it, in this run or in an earlier one."""
    plain = [_shortened(recording_name(path)) for path in paths]
    uses = Counter(map(_folded, plain))
    taken: set[str] = set()
    names = []
    for path, own in zip(paths, plain, strict=True):
        for name in _spellings(path, own):
            earlier = read_receipt(out, name).get("input")
            if earlier == str(path) and _folded(name) not in taken:
                break
            is_anothers = uses[_folded(name)] > (name == own) or _folded(name) in taken
            if not is_anothers and not (earlier and split_part(Path(earlier))[0].exists()):
                break
        taken.add(_folded(name))
        names.append(name)
    return names


def _spellings(path: Path, name: str) -> Iterator[str]:
    yield name
    fuller = _shortened(f"{path.parent.name}_{name}_{split_part(path)[0].suffix[1:]}".strip("._"))
    yield fuller
    yield from (f"{fuller}_{number}" for number in count(2))


def _shortened(name: str) -> str:
    return os.fsencode(name)[:_LONGEST_NAME_BYTES].decode(errors="ignore") or "recording"


def _folded(name: str) -> str:
    """Names that some file systems take for one."""
    return unicodedata.normalize("NFC", name).casefold()


def _known_inputs(job: Job) -> list[Path]:
    files = [job.path, *job.options.tables_read().values()]
    with suppress(EcgdvcError, OSError):
        files += input_files(job)
    return files


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _guarded(job: Job, protected: set[tuple[int, int] | None]) -> Job:
    for output in job.outputs():
        try:
            status = output.stat()
        except OSError:
            continue
        if (is_folder := S_ISDIR(status.st_mode)) or (status.st_dev, status.st_ino) in protected:
            what = "a folder" if is_folder else "an input"
            return replace(job, refusal=f"{output} is {what} and must stay; choose another --out")
    return job
