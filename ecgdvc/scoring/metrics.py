"""Scores in percent, from matrices with a row per true class and a column per predicted one.

Every wrong label counts, whereas EC57 excuses some. A matrix may have EC57's extra rows and
columns, so that missed and invented beats count too.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.scoring.ec57 import Matrix, compare, count_pairs

SCORED = CLASSES[:4]  # the macro average leaves out Q, of which unpaced patients have almost none


def confusion(true: NDArray[np.integer], predicted: NDArray[np.integer]) -> Matrix:
    """Count beats by true class (rows) and predicted class (columns)."""
    return count_pairs(true, predicted)[: len(CLASSES), : len(CLASSES)]


def confusion_at_detected(
    reference: Annotations, found: Annotations, recording: Recording
) -> Matrix:
    """As `confusion`, from samples to labels: every beat counts, missed and invented ones too."""
    whole = {"start_s": 0, "n_samples": recording.n_samples}
    return compare(reference, found, recording.fs_hz, classes="chazal", **whole)


def scores(matrix: Matrix, classes: Sequence[str] = SCORED) -> dict[str, Any]:
    """`accuracy`, `macro_f1`, and `se`, `ppv` and `f1` under each class; None if it is absent."""
    return _map_values(_percentages(np.asarray(matrix), classes), _rounded)


def leaving_out(
    matrices: Sequence[Matrix], records: Sequence[str], without: Sequence[str | int]
) -> tuple[str, list[Matrix]]:
    """The key for S without some of the `records`, and the matrices of the others."""
    names = list(map(str, without))
    rest = [matrix for matrix, name in zip(matrices, records, strict=True) if name not in names]
    return "_".join(["S_without", *names]), rest


def percent(part: float, whole: float) -> float | None:
    """To two decimals, or None where there is no `whole`."""
    return round(100 * float(part) / float(whole), 2) if whole else None


def detection_scores(hits: float, true: float, calls: float) -> dict[str, float | None]:
    """Se, +P and F1 in percent, of counts or of seconds."""
    return {
        "se": percent(hits, true),
        "ppv": percent(hits, calls),
        "f1": percent(2 * hits, true + calls),
    }


def intervals(
    matrices: Sequence[Matrix], draws: int, seed: int = 0, classes: Sequence[str] = SCORED
) -> dict[str, Any]:
    """The 95% interval of each score, from drawing whole patients with replacement."""
    count = len(matrices)
    times_drawn = np.random.default_rng(seed).multinomial(count, [1 / count] * count, draws)

    def interval(values: NDArray[np.float64]) -> list[float | None] | None:
        defined = values[~np.isnan(values)]
        return list(map(_rounded, np.percentile(defined, [2.5, 97.5]))) if len(defined) else None

    pooled = np.tensordot(times_drawn, np.stack(matrices), 1)
    return _map_values(_percentages(pooled, classes), interval)


def precision_recall(
    is_member: NDArray[np.bool_], probability: NDArray[np.floating], points: int = 50
) -> list[tuple[float, float]]:
    """(Se, +P) at the highest thresholds that reach evenly spaced sensitivities."""
    members = np.sort(probability[is_member])[::-1]
    if len(members) == 0:
        return []
    ranks = np.ceil(np.linspace(1 / points, 1, points) * len(members)).astype(int) - 1
    thresholds = np.unique(members[ranks])[::-1]
    hits, calls = ((values >= thresholds[:, None]).sum(1) for values in (members, probability))
    curve = np.column_stack([hits / len(members), hits / calls]) * 100
    return [(se, ppv) for se, ppv in curve.round(2).tolist()]


def _percentages(matrices: NDArray[np.integer], classes: Sequence[str]) -> dict[str, Any]:
    """For one matrix or a stack of them. NaN marks a class with no true beats."""
    hits = matrices.diagonal(axis1=-2, axis2=-1)[..., : len(CLASSES)]
    true, called = (matrices.sum(axis)[..., : len(CLASSES)] for axis in (-1, -2))
    scale = np.where(true > 0, 100.0, np.nan)
    by_name = {
        "se": scale * hits / np.maximum(true, 1),
        "ppv": scale * hits / np.maximum(called, 1),
        "f1": scale * 2 * hits / np.maximum(true + called, 1),
    }
    f1 = by_name["f1"][..., : len(SCORED)]
    with np.errstate(invalid="ignore"):
        result = {
            "accuracy": 100 * hits.sum(-1) / matrices.sum((-2, -1)),
            "macro_f1": np.nansum(f1, -1) / (~np.isnan(f1)).sum(-1),
        }
    for name in classes:
        result[name] = {key: values[..., CLASSES.index(name)] for key, values in by_name.items()}
    return result


def _map_values(tree: dict[str, Any], change: Any) -> dict[str, Any]:
    return {
        k: _map_values(v, change) if isinstance(v, dict) else change(v) for k, v in tree.items()
    }


def _rounded(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 2)
