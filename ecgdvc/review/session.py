"""One recording under review: the model's beats and rhythms, with the journal's edits applied."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.adaptation import adapt, suggest
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.rhythm.names import KINDS, RHYTHMS
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError, unknown_choice
from ecgdvc.report.traces import shown_leads
from ecgdvc.review.groups import Group, Grouping, changed_group
from ecgdvc.review.journal import SPAN_ACTIONS, Edit, Journal, kinds_of
from ecgdvc.review.reviewed import BeatRhythms, reviewed_beats
from ecgdvc.review.spans import Spans, apply_span_edit, first_spans, index_at
from ecgdvc.review.table import NONE, REVIEWER, SAME_BEAT_S, Table, apply_edit, first_table, nearest

_SUGGESTIONS = 20


class Session:
    """Every change goes into the journal before it shows in `table` or `spans`."""

    def __init__(
        self,
        recording: Recording,
        beats: LabelledBeats,
        journal: Journal,
        label_at: Callable[[NDArray[np.int64]], LabelledBeats],
    ) -> None:
        """`label_at` runs the model on given positions, once beats are added or deleted."""
        self.recording, self.beats, self.journal = recording, beats, journal
        self.leads = shown_leads(recording, beats.samples)
        self.grouping = Grouping(recording, beats, self.leads)
        self._label_at = label_at
        self._suggested = np.empty(0, np.int64)
        self._beat_rhythms = BeatRhythms(beats, first_table(beats))
        self.table = self._replayed()

    @cached_property
    def groups(self) -> dict[str, Group]:
        """By name: what adapting changed, what was suggested, then every beat once."""
        suggested = nearest(self.table["sample"], self._suggested, 0)
        lists = {
            "changed": changed_group(self.table),
            "suggested": Group("", "Worth labelling", suggested[suggested != NONE], 0),
        }
        kept = {key: group for key, group in lists.items() if len(group.rows)}
        return kept | self.grouping.groups(self.table)

    @cached_property
    def spans(self) -> Spans:
        """The rhythms. What the reviewer has set stands, whatever becomes of the beats."""
        spans = first_spans(self._beat_rhythms.of(self.table))
        for edit in self.journal.edits:
            if edit["action"] in SPAN_ACTIONS:
                spans = apply_span_edit(spans, edit)
        return spans

    def reviewed(self) -> LabelledBeats:
        """The beats and rhythms as they now stand."""
        return reviewed_beats(self.beats, self.table, self.spans)

    def span_at(self, sample: int) -> np.void:
        self._check_inside(sample)
        return self.spans[index_at(self.spans, sample)]

    def set_rhythm(self, sample: int, rhythm: str, kind: str | None = None) -> None:
        """Relabel the span that holds `sample`."""
        if rhythm not in RHYTHMS:
            raise unknown_choice("rhythm", rhythm, RHYTHMS)
        if kind not in (kinds := kinds_of(rhythm)):
            remedy = f"choose from: {', '.join(filter(None, kinds))}" if kinds[1:] else "give none"
            raise EcgdvcError(f"{rhythm} has no kind {kind!r}; {remedy}")
        span = self.span_at(sample)
        self._paint(span["start"], span["stop"], rhythm, kind)

    def move_edge(self, edge: int, to: int) -> None:
        """Move the place at which one span gives way to the next, as far as they reach."""
        if not 0 < edge < self.recording.n_samples:
            raise EcgdvcError("that end is the recording's own; split the span and relabel a part")
        before, after = self.span_at(edge - 1), self.span_at(edge)
        if after["start"] != edge:
            raise EcgdvcError("no span begins there; choose the end of one")
        to = int(np.clip(to, before["start"], after["stop"]))
        if to == edge:
            raise EcgdvcError("that end is there already; click on the paper where it should be")
        grown = before if to > edge else after
        self._paint(min(edge, to), max(edge, to), RHYTHMS[grown["rhythm"]], KINDS[grown["kind"]])

    def split(self, sample: int) -> None:
        """Part a span in two, so that each can have a rhythm of its own."""
        if self.span_at(sample)["start"] == sample:
            raise EcgdvcError("a span begins there already; click on the paper inside one")
        self._record({"action": "split", "samples": [sample]})

    def rows_of(self, group: str) -> NDArray[np.intp]:
        if group not in self.groups:
            raise EcgdvcError("that group has no beats any more; choose another")
        return self.groups[group].rows

    def row_at(self, sample: int) -> NDArray[np.intp]:
        rows = nearest(self.table["sample"], np.array([sample]), 0)
        if rows[0] == NONE:
            raise EcgdvcError("there is no beat there; select one")
        return rows

    def label(self, rows: NDArray[np.intp], label: str) -> None:
        self._label(np.sort(self.table["sample"][rows]).tolist(), label)

    def add(self, sample: int, label: str) -> None:
        self._check_inside(sample)
        reach = SAME_BEAT_S * self.recording.fs_hz
        if nearest(self.table["sample"], np.array([sample]), reach)[0] != NONE:
            raise EcgdvcError(
                "there is a beat there already; click on the paper where one is missing"
            )
        self._label([sample], label)

    def delete(self, rows: NDArray[np.intp]) -> None:
        self._record({"action": "delete", "samples": np.sort(self.table["sample"][rows]).tolist()})

    def undo(self) -> Edit:
        if not self.journal.edits:
            raise EcgdvcError("there is nothing to undo")
        undone = self.journal.edits[-1]
        self.journal.append({"action": "undo"})
        self._show(self._replayed())
        return undone

    def adapt(self) -> None:
        """Relabel the other beats from the reviewer's. What changes is journalled as an edit."""
        given = self._given()
        if not given:
            raise EcgdvcError("there is nothing to learn from yet; label a few beats first")
        classes = adapt(self._model_on_table(), given).classes
        changed = classes != self.table["label"]
        labels = "".join(CLASSES[index] for index in classes[changed])
        samples = self.table["sample"][changed].tolist()
        self._record({"action": "adapt", "samples": samples, "labels": labels})

    def suggest(self) -> None:
        rows = (
            suggest(self._model_on_table(), self._given(), _SUGGESTIONS) if len(self.table) else []
        )
        self._suggested = self.table["sample"][rows]
        self._show(self.table)

    def _check_inside(self, sample: int) -> None:
        if not 0 <= sample < self.recording.n_samples:
            raise EcgdvcError("that place is outside the recording; choose one on the trace")

    def _paint(self, start: int, stop: int, rhythm: str, kind: str | None) -> None:
        edit = {"action": "rhythm", "samples": [int(start), int(stop)], "rhythm": rhythm}
        self._record(edit | {"kind": kind} if kind else edit)

    def _given(self) -> dict[int, str]:
        rows = np.flatnonzero(self.table["source"] == REVIEWER).tolist()
        return {
            row: CLASSES[index] for row, index in zip(rows, self.table["label"][rows], strict=True)
        }

    def _model_on_table(self) -> LabelledBeats:
        samples = self.table["sample"].copy()
        if np.array_equal(samples, self.beats.samples):
            return self.beats
        return self._label_at(samples)

    def _label(self, samples: list[int], label: str) -> None:
        if label not in CLASSES:
            raise unknown_choice("label", label, CLASSES)
        self._record({"action": "label", "samples": samples, "labels": label})

    def _record(self, edit: Edit) -> None:
        self.journal.append(edit)
        self._show(apply_edit(self.table, edit, self.recording.fs_hz))

    def _replayed(self) -> Table:
        table = first_table(self.beats)
        for edit in self.journal.edits:
            table = apply_edit(table, edit, self.recording.fs_hz)
        return table

    def _show(self, table: Table) -> None:
        self.table = table
        for stale in ("groups", "spans"):
            vars(self).pop(stale, None)
