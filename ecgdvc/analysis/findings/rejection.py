"""A reviewer's word against a measure, which no change of labels would take away."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.findings.catalogue import Finding
from ecgdvc.analysis.findings.subject import Subject
from ecgdvc.analysis.findings.wording import counted
from ecgdvc.analysis.measures.rhythms import span_between
from ecgdvc.errors import unknown_choice

Rejected = Mapping[str, Iterable[Sequence[int]]]  # by finding, pairs of a start and an end sample

_EXTREMES = ("very_slow_rate", "very_slow_rate_at_night", "very_fast_rate")
MEASURES: Final = (
    *_EXTREMES,
    *("slow_rate", "fast_rate", "first_degree_block", "wide_qrs", "long_qt", "very_long_qt"),
    "too_noisy",
)


def sift(
    subject: Subject, found: list[Finding], rejected: Rejected
) -> tuple[list[Finding], list[Finding]]:
    """What stands, and what is rejected. One finding may have episodes in each."""
    if unknown := rejected.keys() - MEASURES:
        raise unknown_choice("measure to reject", min(unknown), MEASURES)
    standing, struck = [], []
    for each in found:
        # With no beats there is nothing to judge, whatever is said of the noise.
        if each["finding"] not in rejected or not subject.summary["beats"]:
            standing.append(each)
            continue
        extents = np.array(each["episodes"] or [(0, subject.timed.beats.n_samples)])
        is_rejected = is_mostly_in(extents, rejected[each["finding"]])
        if is_rejected.all():
            struck.append(each)
        elif is_rejected.any():
            standing.append(_narrowed(subject, each, extents[~is_rejected].tolist()))
            title = f"{each['name']}: {is_rejected.sum():,} of {counted(len(extents), 'episode')}."
            episodes = extents[is_rejected].tolist()
            struck.append(each | {"title": title, "text": "", "episodes": episodes})
        else:
            standing.append(each)
    return standing, struck


def is_mostly_in(
    extents: NDArray[np.int64], stretches: Iterable[Sequence[int]]
) -> NDArray[np.bool_]:
    """Whether `stretches` cover over half of each of `extents`, whose ends edits may move."""
    starts, stops = np.array(sorted(map(tuple, stretches)), np.int64).reshape(-1, 2).T
    if len(starts) == 0:
        return np.zeros(len(extents), bool)
    stops = np.maximum.accumulate(stops)
    starts[1:] = np.maximum(starts[1:], stops[:-1])  # so that no sample counts twice
    so_far = np.append(0, np.cumsum(stops - starts)).repeat(2)[1:-1]
    inside = np.diff(np.interp(extents, np.column_stack([starts, stops]).ravel(), so_far))
    return (inside / np.diff(extents).clip(1))[:, 0] > 0.5


def _narrowed(subject: Subject, finding: Finding, episodes: list[list[int]]) -> Finding:
    """An extreme of rate is worded by its episodes, and the others by the whole recording."""
    if finding["finding"] not in _EXTREMES:
        return finding | {"episodes": episodes}
    spans = [span_between(subject.timed.beats, start, end) for start, end in episodes]
    return next(subject.episodic(finding["finding"], spans, finding["name"]))
