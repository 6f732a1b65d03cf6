"""The beats under review as one structured array, and what each edit does to it."""

from bisect import bisect_left
from dataclasses import replace
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.rhythm.names import BEATLESS, RHYTHMS
from ecgdvc.core.labels import CLASSES
from ecgdvc.review.journal import BEAT_ACTIONS, Edit

SAME_BEAT_S: Final = 0.1  # an edit applies to the nearest beat within this time
SOURCES: Final = ("model", "adapted", "reviewer")
MODEL, ADAPTED, REVIEWER = range(len(SOURCES))
NONE: Final = -1
_ROW = np.dtype(
    [
        ("sample", np.int64),
        ("original", np.int32),  # the index among the model's beats, or NONE for an added beat
        ("label", np.int8),
        ("source", np.int8),
        ("was", np.int8),  # the label before the last adaptation, or NONE if that left it alone
        ("is_overruled", np.bool_),  # since it was labelled, by a rhythm that has no beats
    ],
    align=True,
)

Table = NDArray[np.void]


def first_table(beats: LabelledBeats) -> Table:
    """The model's beats, before any edit."""
    table = _rows(beats.samples)
    table["original"], table["label"] = np.arange(len(table)), beats.classes
    return table


def as_beats(beats: LabelledBeats, table: Table) -> LabelledBeats:
    """The model's `beats`, with a row for each of the table's in place of their own."""
    samples, originals = table["sample"].copy(), table["original"]
    is_added, is_models = originals == NONE, table["source"] == MODEL
    probabilities = np.eye(len(CLASSES), dtype=np.float32)[table["label"]]
    probabilities[is_models] = beats.probabilities[originals[is_models]]

    def carried(values: NDArray[np.float32], for_added: float) -> NDArray[np.float32]:
        return np.append(values, np.float32(for_added))[originals]  # NONE reads the last row

    conduction = None
    if beats.conduction is not None and len(beats.samples):
        # It is read from seconds of signal, so an added beat has that of the nearest one.
        rows = np.where(is_added, nearest(beats.samples, samples, np.inf), originals)
        conduction = beats.conduction[rows]
    return replace(
        beats,
        samples=samples,
        probabilities=probabilities,
        quality=carried(beats.quality, 1),
        fine_rr_s=None if beats.fine_rr_s is None else carried(beats.fine_rr_s, np.nan),
        conduction=conduction,
        wave_lags=None,
        embeddings=None,
        evidence=None,
    )


def apply_edit(table: Table, edit: Edit, fs_hz: float) -> Table:
    """The table after `edit`. `table` itself may be changed."""
    if edit["action"] == "rhythm" and RHYTHMS.index(edit["rhythm"]) in BEATLESS:
        first, stop = (bisect_left(table["sample"], sample) for sample in edit["samples"])
        table["is_overruled"][first:stop] = True
    if edit["action"] not in BEAT_ACTIONS:
        return table
    samples = np.array(edit["samples"], np.int64)
    rows = nearest(table["sample"], samples, SAME_BEAT_S * fs_hz)
    found = rows != NONE
    if edit["action"] == "delete":
        return np.delete(table, rows[found])
    labels = np.resize([CLASSES.index(label) for label in edit["labels"]], len(samples))
    if edit["action"] == "adapt":
        found[found] = table["source"][rows[found]] != REVIEWER
        table["was"] = NONE
        table["was"][rows[found]] = table["label"][rows[found]]
    table["label"][rows[found]] = labels[found]
    table["source"][rows[found]] = ADAPTED if edit["action"] == "adapt" else REVIEWER
    table["is_overruled"][rows[found]] = False
    if edit["action"] == "adapt" or found.all():
        return table
    # A label says that there is a beat, whether or not this model found it.
    added = _rows(samples[~found])
    added["label"], added["source"] = labels[~found], REVIEWER
    added.sort(order="sample")
    return np.insert(table, np.searchsorted(table["sample"], added["sample"]), added)


def nearest(beats: NDArray[np.int64], samples: NDArray[np.int64], reach: float) -> NDArray[np.intp]:
    """For each of `samples`, the index of the nearest of the sorted `beats` in reach, or NONE."""
    if len(beats) == 0:
        return np.full(len(samples), NONE)
    after = np.searchsorted(beats, samples).clip(max=len(beats) - 1)
    before = np.maximum(after - 1, 0)
    rows = np.where(samples - beats[before] < beats[after] - samples, before, after)
    return np.where(np.abs(beats[rows] - samples) <= reach, rows, NONE)


def _rows(samples: NDArray[np.int64]) -> Table:
    rows = np.zeros(len(samples), _ROW)
    rows["sample"], rows["original"], rows["was"] = samples, NONE, NONE
    return rows
