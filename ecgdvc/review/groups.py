"""Beats grouped by label, shape and timing, with the most doubtful first."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.shapes import MIXED, shape_families
from ecgdvc.analysis.rhythm.episodes import readable_intervals
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.report.traces import Lead
from ecgdvc.review.table import NONE, REVIEWER, Table

_FAMILIES = 8
_TIMINGS = ("early", "on time", "late")
_ON_TIME = (0.85, 1.2)  # times the usual interval
_USUAL_OVER_BEATS = 31
_KINDS = (len(CLASSES), _FAMILIES + 1, len(_TIMINGS))  # the model's class, family, timing
_ADDED = int(np.prod(_KINDS))


@dataclass(frozen=True, eq=False)
class Group:
    """Beats that are shown, and can be labelled, together."""

    label: str
    name: str
    rows: NDArray[np.intp]  # of the table, most doubtful first
    doubt: float


class Grouping:
    """Shape and timing are found once. A relabelled beat moves to a group of its new label."""

    def __init__(self, recording: Recording, beats: LabelledBeats, leads: list[Lead]) -> None:
        columns = [lead.column for lead in leads]
        families = shape_families(recording, beats.samples, beats.classes, columns, _FAMILIES)
        kinds = np.ravel_multi_index((beats.classes, families - MIXED, _timings(beats)), _KINDS)
        # Added beats have the index NONE, so they read these last rows.
        self._kinds = np.append(kinds, _ADDED).astype(np.int16)
        self._probabilities = np.vstack([beats.probabilities, np.zeros(len(CLASSES), np.float32)])

    def doubts(self, table: Table) -> NDArray[np.float32]:
        """The model's probability that each label is wrong. A reviewer's is not in doubt."""
        wrong = 1 - self._probabilities[table["original"], table["label"]]
        return np.where(table["source"] == REVIEWER, np.float32(0), wrong.clip(1e-6))

    def groups(self, table: Table) -> dict[str, Group]:
        doubts = self.doubts(table)
        keys = self._kinds[table["original"]] * len(CLASSES) + table["label"]
        order = np.argsort(keys + (1 - doubts.astype(float)) / 2, kind="stable")
        groups = {}
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else ():
            kind, label = divmod(int(keys[rows[0]]), len(CLASSES))
            group = Group(CLASSES[label], _name(kind, label), rows, float(doubts[rows].mean()))
            groups[str(keys[rows[0]])] = group
        return dict(sorted(groups.items(), key=lambda item: -item[1].doubt))


def changed_group(table: Table) -> Group:
    """The beats that the last adaptation relabelled."""
    return Group("", "Changed by adapting", np.flatnonzero(table["was"] != NONE), 0)


def _name(kind: int, label: int) -> str:
    if kind == _ADDED:
        return "Added"
    model_class, family, timing = map(int, np.unravel_index(kind, _KINDS))
    name = f"{f'Shape {family}' if family else 'Mixed shapes'}, {_TIMINGS[timing]}"
    return name if model_class == label else f"{name}, was {CLASSES[model_class]}"


def _timings(beats: LabelledBeats) -> NDArray[np.intp]:
    timings = np.full(len(beats.samples), _TIMINGS.index("on time"))
    readable = readable_intervals(beats.samples, beats.interruptions)
    intervals = np.diff(beats.samples)[readable]
    if len(intervals) > 1:
        # The mean of two intervals is steady in bigeminy, where their median is not.
        pairs = (intervals + np.roll(intervals, 1)) / 2
        usual = median_filter(pairs, min(_USUAL_OVER_BEATS, len(pairs)))
        timings[1:][readable] = np.digitize(intervals / usual, _ON_TIME)
    return timings
