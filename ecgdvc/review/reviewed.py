"""The table and spans under review as labelled beats again, for the findings and the report."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN, LabelledBeats
from ecgdvc.analysis.findings.wording import duration
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import PAUSE_S
from ecgdvc.review.beat_rhythms import BeatRhythms as BeatRhythms
from ecgdvc.review.spans import Spans, joined
from ecgdvc.review.table import REVIEWER, Table, as_beats

_NO_CHANCE_LOGIT = -10


@dataclass(frozen=True, eq=False)
class ReviewedBeats(LabelledBeats):
    """A reviewer can name a rhythm where the model marked no beats. That is no pause."""

    unmarked: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 2), np.int64))

    @property
    def interruptions(self) -> NDArray[np.int64]:
        rows = np.concatenate([super().interruptions, self.unmarked])
        return rows[rows[:, 0].argsort()]


def is_standing(table: Table, spans: Spans) -> NDArray[np.bool_]:
    """For each beat, whether it counts. In a rhythm that has none, only one set there since."""
    rhythms = spans["rhythm"][spans["start"].searchsorted(table["sample"], "right") - 1]
    return ~np.isin(rhythms, names.BEATLESS) | (
        (table["source"] == REVIEWER) & ~table["is_overruled"]
    )


def reviewed_beats(beats: LabelledBeats, table: Table, spans: Spans) -> ReviewedBeats:
    """As `classify` would give them."""
    rhythms = joined(spans)[list(SPAN.names or ())].astype(SPAN)
    edited = replace(as_beats(beats, table[is_standing(table, spans)]), rhythms=rhythms)
    edited = replace(edited, unreadable=edited.spans_of(names.UNREADABLE)).without_stray_p_waves()
    unmarked = _unmarked(beats, edited)
    if len(unmarked):
        warning = (
            f"no beats are marked in {duration(np.diff(unmarked).sum() / beats.fs_hz)} whose "
            "rhythm was set in review, so that time is left out of counts, rates and pauses"
        )
        edited = replace(edited, warnings=(*edited.warnings, warning))
    return ReviewedBeats(**vars(edited), unmarked=unmarked)


def without_conduction(beats: ReviewedBeats, rejected: list[list[list[int]]]) -> ReviewedBeats:
    """`rejected` has, for each column of `conduction`, the stretches that do not show it."""
    if beats.conduction is None or not any(rejected):
        return beats
    logits = beats.conduction.copy()
    for column, stretches in enumerate(rejected):
        for start, last in stretches:
            logits[slice(*beats.samples.searchsorted([start, last + 1])), column] = _NO_CHANCE_LOGIT
    return replace(beats, conduction=logits)


def _unmarked(model: LabelledBeats, edited: LabelledBeats) -> NDArray[np.int64]:
    """The stretches that have been given a rhythm with beats, and still lack them."""
    edges = np.union1d(model.rhythm_spans["start"], edited.rhythm_spans["start"])
    was, now = model.rhythms_at(edges), edited.rhythms_at(edges)
    is_revived = np.isin(was, (names.VF, names.UNREADABLE)) & ~np.isin(now, names.BEATLESS)
    # Under a slow rhythm, the model's asystole stays the pause that it looked like.
    is_revived |= (was == names.ASYSTOLE) & np.isin(now, (names.VT, names.SVT))
    samples, gaps = edited.samples, []
    for start, stop in np.column_stack([edges, [*edges[1:], model.n_samples]])[is_revived].tolist():
        first, last = samples.searchsorted([start, stop]).tolist()
        before = samples[first - 1] if first else start
        after = samples[last] if last < len(samples) else stop
        marks = np.concatenate([[before], samples[first:last], [after]])
        is_gap = (np.diff(marks) >= PAUSE_S * model.fs_hz) | (first == last)
        gaps += np.column_stack([marks[:-1], marks[1:]])[is_gap].clip(start, stop).tolist()
    return np.array(gaps, np.int64).reshape(-1, 2)
