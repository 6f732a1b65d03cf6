"""Scores spans by the time that they share."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Spans = NDArray[np.float64]  # rows of (start, end) in seconds, which do not overlap each other


def as_spans(pairs: Iterable[tuple[float, float]]) -> Spans:
    """`pairs` of a start and an end, of which there may be none."""
    return np.array(list(pairs), np.float64).reshape(-1, 2)


def total_s(spans: Spans) -> float:
    """The time that `spans` cover."""
    return float(np.diff(spans).sum())


def shared_s(first: Spans, second: Spans) -> float:
    """The time that both sets cover."""
    overlaps = np.minimum(first[:, 1:], second[:, 1]) - np.maximum(first[:, :1], second[:, 0])
    return float(overlaps.clip(0).sum())
