"""AF and VF episodes by ANSI/AAMI EC57, with the counts that PhysioNet's `epicmp` gives."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.annotations import Annotations

Spans = NDArray[np.int64]  # rows of start and stop, in samples


def compare_episodes(
    reference: Annotations, test: Annotations, fs_hz: float, start: int, stop: int
) -> dict[str, list[float]]:
    """Se and +P between two samples, each as [matched, all]: in episodes, and in seconds."""
    counts: dict[str, list[float]] = {}
    for rhythm, find in (("af", _af_episodes), ("vf", _vf_episodes)):
        true, found = find(reference, start, stop), find(test, start, stop)
        for ratio, defining, other in (("se", true, found), ("ppv", found, true)):
            overlaps = [_length(other.clip(first, last)) for first, last in defining]
            seconds = [round(total / fs_hz, 3) for total in (sum(overlaps), _length(defining))]
            counts[f"{rhythm}_episode_{ratio}"] = [sum(map(bool, overlaps)), len(defining)]
            counts[f"{rhythm}_duration_{ratio}"] = seconds
    return counts


def _af_episodes(annotations: Annotations, start: int, stop: int) -> Spans:
    marks = annotations.symbols == "+"
    opens = np.strings.startswith(annotations.notes[marks], "(AFIB")  # flutter is not AF here
    return _spans(annotations.samples[marks], opens, start, stop)


def _vf_episodes(annotations: Annotations, start: int, stop: int) -> Spans:
    marks = np.isin(annotations.symbols, ["[", "]"])
    return _spans(annotations.samples[marks], annotations.symbols[marks] == "[", start, stop)


def _spans(marks: NDArray[np.int64], opens: NDArray[np.bool_], start: int, stop: int) -> Spans:
    """From each mark that opens to the next that does not, clipped to `start` and `stop`."""
    is_open = np.concatenate([[False], opens, [False]])
    edges = np.append(marks, stop)[is_open[1:] != is_open[:-1]]
    spans = edges.reshape(-1, 2).clip(start, stop)
    return spans[spans[:, 0] < spans[:, 1]]


def _length(spans: Spans) -> int:
    return int(np.diff(spans).sum())
