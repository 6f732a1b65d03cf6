"""EC57 scores of a folder of annotation files against a folder of references."""

import glob
import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.io.wfdb.header import read_header
from ecgdvc.scoring import ec57
from ecgdvc.scoring.rhythms import RhythmCounts, compare_rhythms, sum_rhythms

RATIOS = ("qrs_se", "qrs_ppv", "veb_se", "veb_ppv", "sveb_se", "sveb_ppv")


def score(
    reference_dir: str | Path,
    test_dir: str | Path,
    *,
    reference: str = "atr",
    test: str = "aami",
    classes: str = "bxb",
    start: float = ec57.LEARNING_S,
    fs: float | None = None,
) -> dict[str, Any]:
    """Compare two folders of WFDB annotation files, as ANSI/AAMI EC57 prescribes.

    Args:
        reference_dir: The true annotations, and their headers.
        test_dir: The annotations to score. A record on one side only gives a warning.
        reference: The extension of the true files.
        test: The extension of the scored files.
        classes: `bxb` counts escape beats as S, and `chazal` as N.
        start: The seconds left unscored at the start of each record.
        fs: The sampling rate in Hz, where no file states it.

    Returns:
        `gross` and each of `records` hold the matrix, and each ratio as [numerator, denominator].
        The ratios are those of beats, and of the runs and episodes that `compare_rhythms` lists.
        `average` weighs each record's beat ratios alike, in percent.

    Example:
        >>> found, true = ecgdvc.score("mitdb", "results")["gross"]["qrs_se"]
    """
    if not 0 <= start < math.inf:
        raise EcgdvcError(f"the start cannot be {start}; give seconds, 0 or more")
    if fs is not None and not 0 < fs < math.inf:
        raise EcgdvcError(f"the sampling rate cannot be {fs}; give it in Hz")
    references, tests = _files(Path(reference_dir), reference), _files(Path(test_dir), test)
    if not references.keys() & tests.keys():
        raise EcgdvcError(
            f"no record has both a .{reference} file in {reference_dir} and a .{test} file in "
            f"{test_dir}; check the folders, --reference and --test"
        )
    for side, names in (
        ("reference", tests.keys() - references),
        ("test", references.keys() - tests),
    ):
        if names:
            listed = ", ".join(sorted(names)[:5]) + (", ..." if len(names) > 5 else "")
            warnings.warn(f"{len(names)} not scored, with no {side} file: {listed}", stacklevel=2)
    matrices, rhythms = {}, {}
    for name in sorted(references.keys() & tests.keys()):
        matrices[name], rhythms[name] = _compare(references[name], tests[name], classes, start, fs)
    gross = np.sum(list(matrices.values()), axis=0)
    if not gross.any():
        warnings.warn(f"no beat lies after {start:g} s; --start 0 scores them all", stacklevel=2)
    records = {name: ec57.statistics(matrix) | rhythms[name] for name, matrix in matrices.items()}
    return {
        "classes": classes,
        "start_s": start,
        "gross": ec57.statistics(gross) | sum_rhythms(rhythms.values()),
        "average": {key: _average([row[key] for row in records.values()]) for key in RATIOS},
        "records": records,
    }


def rhythms_lie_in_ec57_files(test_dir: str | Path, test: str) -> bool:
    """Whether the `test` files hold no rhythm marks, while `.ec57` files lie beside them."""
    tests, others = (_files(Path(test_dir), annotator) for annotator in (test, "ec57"))
    paths = [path for name, path in tests.items() if name in others and others[name] != path]
    has_marks = (np.isin(read_annotations(path).symbols, ["+", "["]).any() for path in paths)
    return bool(paths) and not any(has_marks)


def _files(folder: Path, annotator: str) -> dict[str, Path]:
    if not folder.is_dir():
        raise EcgdvcError(f"{folder} is not a folder; give the folder that holds the annotations")
    suffix = "." + annotator.removeprefix(".")
    if "/" in suffix:
        raise EcgdvcError(f"the annotator cannot be {annotator!r}; give an extension, such as atr")
    paths = filter(Path.is_file, folder.glob(f"[!.]*{glob.escape(suffix)}"))
    return {path.name.removesuffix(suffix): path for path in paths}


def _compare(
    reference_path: Path, test_path: Path, classes: str, start_s: float, given_hz: float | None
) -> tuple[ec57.Matrix, RhythmCounts]:
    reference, test = read_annotations(reference_path), read_annotations(test_path)
    header_path = reference_path.with_suffix(".hea")
    header = read_header(header_path) if header_path.is_file() else None
    fs_hz = (header and header.frame_hz) or reference.fs_hz or given_hz or test.fs_hz
    if not fs_hz:
        raise EcgdvcError(f"the rate of {reference_path} is unknown; add its header, or give --fs")
    reference, test = reference.at_rate(fs_hz), test.at_rate(fs_hz)
    n_samples = header.n_frames if header else None
    return (
        ec57.compare(reference, test, fs_hz, classes=classes, start_s=start_s, n_samples=n_samples),
        compare_rhythms(reference, test, fs_hz, n_samples, classes=classes, start_s=start_s),
    )


def _average(ratios: list[list[int]]) -> float | None:
    defined = [100 * hits / total for hits, total in ratios if total]
    return round(float(np.mean(defined)), 2) if defined else None
