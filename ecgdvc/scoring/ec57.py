"""Beat-by-beat comparison by ANSI/AAMI EC57, with the counts that PhysioNet's `bxb` gives."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import CLASSES, F, Q, S, V

MATCH_WINDOW_S = 0.15
LEARNING_S = 300.0
# Rows and columns after the classes: no beat there, and no beat inside an unreadable span.
NO_BEAT, UNREADABLE = len(CLASSES), len(CLASSES) + 1
ROWS = (*CLASSES, "O", "X")
_NO_LEAD_READABLE = 0x30
_UNPAIRED = -1

Matrix = NDArray[np.int64]


def compare(
    reference: Annotations,
    test: Annotations,
    fs_hz: float,
    *,
    classes: str = "bxb",
    start_s: float = LEARNING_S,
    n_samples: int | None = None,
) -> Matrix:
    """Count beats by reference label (rows) and test label (columns), both in `ROWS` order."""
    true_at, true_class = _beats_outside_flutter(reference, classes)
    test_at, test_class = _beats_outside_flutter(test, classes)
    true_index, test_index = match(true_at, test_at, fs_hz, start_s).T

    # `_UNPAIRED` picks the filler at the end, which is never used.
    true_time, test_time = np.append(true_at, 0)[true_index], np.append(test_at, 0)[test_index]
    missed, extra = test_index == _UNPAIRED, true_index == _UNPAIRED
    rows = np.append(true_class, NO_BEAT)[true_index]
    columns = np.append(test_class, NO_BEAT)[test_index]
    rows[extra & _unreadable(reference, test_time)] = UNREADABLE
    columns[missed & _unreadable(test, true_time)] = UNREADABLE
    scored = ~(extra & _in_flutter(reference, test_time))
    if n_samples:
        scored &= np.where(extra, test_time, true_time) <= n_samples
    return count_pairs(rows[scored], columns[scored])


def count_pairs(rows: NDArray[np.integer], columns: NDArray[np.integer]) -> Matrix:
    """The matrix that counts each pair of a row and a column of `ROWS`."""
    cells = np.asarray(rows, np.int64) * len(ROWS) + columns
    return np.bincount(cells, minlength=len(ROWS) ** 2).reshape(len(ROWS), len(ROWS))


def match(
    reference: NDArray[np.int64], test: NDArray[np.int64], fs_hz: float, start_s: float = 0
) -> NDArray[np.int64]:
    """Rows of (reference index, test index) from `start_s` on, with -1 for no partner."""
    window, start = (int(seconds * fs_hz + 0.5) for seconds in (MATCH_WINDOW_S, start_s))
    pairs = list(_walk(reference.tolist(), test.tolist(), window, start))
    return np.array(pairs, np.int64).reshape(-1, 2)


def _walk(
    true: list[float], test: list[float], window: int, start: int
) -> Iterator[tuple[int, int]]:
    n_true, n_test = len(true), len(test)
    true, test = [*true, math.inf, math.inf], [*test, math.inf, math.inf]

    def is_match(x: float, x_next: float, y: float, y_next: float) -> bool:
        """Whether `x`, the earlier, pairs with `y`, unless its successor has the better claim."""
        rival = abs(x_next - y)
        return y - x <= window and (y - x < rival or abs(x_next - y_next) < rival)

    i, j = bisect_left(true, start), bisect_left(test, start)
    early_by = true[i] - test[j - 1] if j else math.inf
    if early_by <= window and early_by < abs(true[i] - test[j]):
        yield i, j - 1
        i += 1
    elif (
        start and test[j] - start <= window and abs(true[i] - test[j + 1]) < abs(true[i] - test[j])
    ):
        j += 1  # it belongs to a reference beat of the learning period
    while i < n_true or j < n_test:
        if test[j] < true[i]:
            paired = is_match(test[j], test[j + 1], true[i], true[i + 1])
            yield i if paired else _UNPAIRED, j
            i, j = i + paired, j + 1
        else:
            paired = is_match(true[i], true[i + 1], test[j], test[j + 1])
            yield i, j if paired else _UNPAIRED
            i, j = i + 1, j + paired


def false_positives(matrix: NDArray[np.integer]) -> NDArray[np.int64]:
    """For each class, of one matrix or a stack. F or Q called V, and Q called S, are excused."""
    counted = 1 - np.eye(len(ROWS), len(CLASSES), dtype=np.int64)
    counted[F, V] = counted[Q, V] = counted[Q, S] = 0
    return (matrix[..., : len(CLASSES)] * counted).sum(axis=-2)


def statistics(matrix: Matrix) -> dict[str, Any]:
    """The matrix by row, and each of bxb's ratios as [numerator, denominator]."""
    n = len(CLASSES)
    matched = int(matrix[:n, :n].sum())
    result: dict[str, Any] = {
        "matrix": {
            name: matrix[row, : len(ROWS) if row < n else n].tolist()
            for row, name in enumerate(ROWS)
        },
        "qrs_se": [matched, int(matrix[:n].sum())],
        "qrs_ppv": [matched, int(matrix[:, :n].sum())],
    }
    for name, index in (("veb", V), ("sveb", S)):
        hits = int(matrix[index, index])
        result[f"{name}_se"] = [hits, int(matrix[index].sum())]
        result[f"{name}_ppv"] = [hits, hits + int(false_positives(matrix)[index])]
    return result


def _beats_outside_flutter(
    annotations: Annotations, classes: str
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    samples, labels = annotations.beats(classes)
    outside = ~_in_flutter(annotations, samples)
    return samples[outside], labels[outside]


def _in_flutter(annotations: Annotations, samples: NDArray[np.int64]) -> NDArray[np.bool_]:
    marks = np.isin(annotations.symbols, ["[", "]"])
    return _inside(annotations.samples[marks], annotations.symbols[marks] == "[", samples)


def _unreadable(annotations: Annotations, samples: NDArray[np.int64]) -> NDArray[np.bool_]:
    marks = annotations.symbols == "~"
    opens = annotations.subtypes[marks] & _NO_LEAD_READABLE == _NO_LEAD_READABLE
    return _inside(annotations.samples[marks], opens, samples)


def _inside(
    marks: NDArray[np.int64], opens: NDArray[np.bool_], samples: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Which `samples` lie in a span, ends included, given the marks that open or close one."""
    is_open = np.append(False, opens)
    return (
        is_open[marks.searchsorted(samples, "left")] | is_open[marks.searchsorted(samples, "right")]
    )
