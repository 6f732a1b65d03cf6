"""What edits to beats do to the model's rhythms."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN, LabelledBeats
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS, chains
from ecgdvc.analysis.rhythm.spans import with_rhythms
from ecgdvc.core.labels import N, S, V
from ecgdvc.review.spans import Spans, first_spans, index_at, joined, overlaid, underlying
from ecgdvc.review.table import MODEL, NONE, Table, as_beats

RUN_CLASSES: Final = {names.VT: V, names.IDIOVENTRICULAR: V, names.SVT: S}
_RUNS_BY_LOOKALIKE = {names.VF: names.VT, names.AV_BLOCK: names.IDIOVENTRICULAR}
_REACH_S = 1.0  # from an edited beat to a change of rhythm that it can have caused


class BeatRhythms:
    """The model's rhythms in the light of the edited beats: three V in a row are a run."""

    def __init__(self, beats: LabelledBeats, table: Table) -> None:
        self._beats, self._classes = beats, beats.classes
        self._unedited = self._latest = _bearing_on_rhythm(table), beats.rhythm_spans

    def of(self, table: Table) -> NDArray[np.void]:
        """Away from the edited beats they stay as the model gave them."""
        spans, edited = first_spans(self._unedited[1]), self._edited(table)
        if len(edited):
            decoded = first_spans(self._decoded(table))
            named = _as_runs(decoded, table)
            reach = _REACH_S * self._beats.fs_hz
            for start, stop in _disagreements(spans, decoded).tolist():
                if np.ptp(edited.searchsorted([start - reach, stop + reach])):
                    spans = overlaid(spans, named, start, stop)
            spans = _without_broken_runs(joined(spans), table)
        return joined(spans)[list(SPAN.names or ())].astype(SPAN)

    def _edited(self, table: Table) -> NDArray[np.int64]:
        """The sample of each beat that was relabelled, added or deleted."""
        is_changed = table["label"] != np.append(self._classes, NONE)[table["original"]]
        deleted = np.delete(self._beats.samples, table["original"][table["original"] != NONE])
        return np.sort(np.append(table["sample"][is_changed], deleted))

    def _decoded(self, table: Table) -> NDArray[np.void]:
        """Decoded again only when an edit could have changed them, since that takes a while."""
        key, evidence = _bearing_on_rhythm(table), self._beats.evidence
        if evidence is None or np.array_equal(key, self._unedited[0]):
            return self._unedited[1]
        if not np.array_equal(key, self._latest[0]):
            # A run that an edit completes is in no more doubt than the edit.
            decoded = with_rhythms(as_beats(self._beats, table), evidence, _in_edited_runs(table))
            self._latest = key, decoded.rhythm_spans
        return self._latest[1]


def _amid_runs(labels: NDArray[np.int8]) -> NDArray[np.intp]:
    middle = labels[1:-1]
    return np.flatnonzero((middle != N) & (middle == labels[:-2]) & (middle == labels[2:])) + 1


def _in_edited_runs(table: Table) -> list[int]:
    """The rows of each three like beats in a row of which one is not as the model gave it."""
    threes = _amid_runs(table["label"])[:, None] + np.array([-1, 0, 1])
    return np.unique(threes[(table["source"][threes] != MODEL).any(axis=1)]).tolist()


def _bearing_on_rhythm(table: Table) -> NDArray[np.int64]:
    """Where the beats are, and all that makes a run."""
    amid, samples = table[_amid_runs(table["label"])], table["sample"]
    runs = [amid["sample"], amid["label"], np.array(_in_edited_runs(table), np.int64)]
    return np.concatenate([[len(table), samples.sum()], *runs])


def _disagreements(first: Spans, second: Spans) -> NDArray[np.int64]:
    """Rows of (first sample, one past the last) in which the two name different rhythms."""
    edges = np.union1d(first["start"], second["start"])
    own, other = (
        spans["rhythm"][spans["start"].searchsorted(edges, "right") - 1]
        for spans in (first, second)
    )
    return np.append(edges, first["stop"][-1])[chains(own != other)]


def _as_runs(decoded: Spans, table: Table) -> Spans:
    """The decoder lets V beats speak for VF and block too. To label them says neither."""
    spans, samples = decoded.copy(), table["sample"].copy()
    for lookalike, rhythm in _RUNS_BY_LOOKALIKE.items():
        for index in np.flatnonzero(spans["rhythm"] == lookalike):
            rows = samples.searchsorted([spans["start"][index], spans["stop"][index]])
            if np.ptp(rows) >= RUN_BEATS and (table["label"][slice(*rows)] == V).all():
                spans["rhythm"][index], spans["kind"][index] = rhythm, names.NO_KIND
    return spans


def _without_broken_runs(spans: Spans, table: Table) -> Spans:
    """The network may insist on VT or SVT where the beats have been said not to make one."""
    samples = table["sample"].copy()
    for rhythm, start, stop, *_ in spans[np.isin(spans["rhythm"], list(RUN_CLASSES))].tolist():
        own = table[slice(*samples.searchsorted([start, stop]))]
        is_member = own["label"] == RUN_CLASSES[rhythm]
        in_run = is_member | (own["source"] == MODEL)
        for first, end in chains(in_run).tolist():
            in_run[first:end] = end - first >= RUN_BEATS
        edges = np.concatenate([[start], (own["sample"][1:] + own["sample"][:-1]) // 2, [stop]])
        if not in_run.all():
            around = spans[[index_at(spans, start)]]
            around["rhythm"], around["kind"] = underlying(spans, index_at(spans, start))
            for first, end in edges[chains(~in_run)].tolist():
                spans = overlaid(spans, around, first, end)
    return spans
