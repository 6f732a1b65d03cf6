"""One recording under review: the model's beats and rhythms, with the journal's edits applied."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.adaptation import adapt, suggest
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.findings.rejection import MEASURES
from ecgdvc.analysis.rhythm.names import KINDS, RHYTHMS
from ecgdvc.analysis.summary import summarise
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.core.rhythm_classes import CONDUCTION
from ecgdvc.errors import EcgdvcError, unknown_choice
from ecgdvc.report.traces import shown_leads
from ecgdvc.review.beat_rhythms import BeatRhythms
from ecgdvc.review.groups import Group, Grouping, changed_group
from ecgdvc.review.journal import BEAT_ACTIONS, SPAN_ACTIONS, Edit, Journal, kinds_of
from ecgdvc.review.relabelling import Relabelling, Stretch
from ecgdvc.review.reviewed import ReviewedBeats, is_standing, reviewed_beats, without_conduction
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
        suggested = nearest(self.standing["sample"], self._suggested, 0)
        lists = {
            "changed": changed_group(self.standing),
            "suggested": Group("", "Worth labelling", suggested[suggested != NONE], 0),
        }
        kept = {key: group for key, group in lists.items() if len(group.rows)}
        rows = np.flatnonzero(is_standing(self.table, self.spans))
        return {
            key: replace(group, rows=rows[group.rows])
            for key, group in (kept | self.grouping.groups(self.standing)).items()
        }

    @cached_property
    def standing(self) -> Table:
        """The beats that are shown, counted and exported. `table` keeps the hidden ones too."""
        return self.table[is_standing(self.table, self.spans)]

    @cached_property
    def spans(self) -> Spans:
        """The rhythms. What the reviewer has set stands, whatever becomes of the beats."""
        spans = first_spans(self._beat_rhythms.of(self.table))
        for edit in self.journal.steps(*SPAN_ACTIONS):
            spans = apply_span_edit(spans, edit)
        return spans

    def reviewed(self) -> ReviewedBeats:
        """The beats and rhythms as they now stand."""
        return self._reviewed

    @cached_property
    def _reviewed(self) -> ReviewedBeats:
        beats = reviewed_beats(self.beats, self.table, self.spans)
        return without_conduction(beats, [self.journal.noted(key)["reject"] for key in CONDUCTION])

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Of the reviewed labels. The page and the report take their findings from it."""
        rejected = {key: self.journal.noted(key)["reject"] for key in MEASURES}
        return summarise(self.reviewed(), self.recording, waves=True, rejected=rejected)

    def span_at(self, sample: int) -> np.void:
        self._check_inside(sample)
        return self.spans[index_at(self.spans, sample)]

    def set_rhythm(self, sample: int, rhythm: str, kind: str | None = None) -> None:
        """Relabel the span that holds `sample`."""
        span = self.span_at(sample)
        self.mark([(span["start"], span["stop"])], rhythm, kind)

    def mark(
        self, extents: Iterable[tuple[int, int]], rhythm: str, kind: str | None = None
    ) -> None:
        """Give a rhythm to each pair of a first sample and one past the last."""
        if rhythm not in RHYTHMS:
            raise unknown_choice("rhythm", rhythm, RHYTHMS)
        if kind not in (kinds := kinds_of(rhythm)):
            remedy = f"choose from: {', '.join(filter(None, kinds))}" if kinds[1:] else "give none"
            raise EcgdvcError(f"{rhythm} has no kind {kind!r}; {remedy}")
        self.relabel([Stretch(*each, RHYTHMS.index(rhythm), KINDS.index(kind)) for each in extents])

    def relabel(self, stretches: list[Stretch]) -> None:
        """As one edit, which takes in the slivers beside them and makes their beats agree."""
        limit = self.recording.n_samples
        if not stretches or not all(0 <= each.start < each.stop <= limit for each in stretches):
            raise EcgdvcError(
                "that stretch is empty or outside the recording; mark one on the trace"
            )
        relabelling = self._relabelling()
        self.record(*relabelling.edits(map(relabelling.with_slivers, stretches)))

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
        gained = Stretch(min(edge, to), max(edge, to), int(grown["rhythm"]), int(grown["kind"]))
        self.record(*self._relabelling().edits([gained]))

    def split(self, sample: int) -> None:
        """Part a span in two, so that each can have a rhythm of its own."""
        if self.span_at(sample)["start"] == sample:
            raise EcgdvcError("a span begins there already; click on the paper inside one")
        self.record({"action": "split", "samples": [sample]})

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
        if nearest(self.standing["sample"], np.array([sample]), reach)[0] != NONE:
            raise EcgdvcError(
                "there is a beat there already; click on the paper where one is missing"
            )
        self._label([sample], label)

    def delete(self, rows: NDArray[np.intp]) -> None:
        self.record({"action": "delete", "samples": np.sort(self.table["sample"][rows]).tolist()})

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
        self.record({"action": "adapt", "samples": samples, "labels": labels})

    def suggest(self) -> None:
        rows = (
            suggest(self._model_on_table(), self._given(), _SUGGESTIONS) if len(self.table) else []
        )
        self._suggested = self.table["sample"][rows]
        vars(self).pop("groups", None)

    def record(self, first: Edit, *others: Edit) -> None:
        """Journal and apply edits, which are saved and undone as one."""
        batch = {"action": "batch", "samples": first["samples"][:1], "steps": [first, *others]}
        # A long recording takes seconds to summarise, so not where nothing in it can change.
        changes_nothing = first["action"] == "sign" or (
            first["action"] == "accept" and not self.journal.noted(first["finding"])["reject"]
        )
        self.journal.append(batch if others else first)
        if changes_nothing:
            return
        table = self.table
        for edit in (first, *others):
            table = apply_edit(table, edit, self.recording.fs_hz)
        self._show(table)

    def _check_inside(self, sample: int) -> None:
        if not 0 <= sample < self.recording.n_samples:
            raise EcgdvcError("that place is outside the recording; choose one on the trace")

    def _relabelling(self) -> Relabelling:
        return Relabelling(self.table, self.spans, self.recording.fs_hz)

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
        self.record({"action": "label", "samples": samples, "labels": label})

    def _replayed(self) -> Table:
        table = first_table(self.beats)
        for edit in self.journal.steps("rhythm", *BEAT_ACTIONS):
            table = apply_edit(table, edit, self.recording.fs_hz)
        return table

    def _show(self, table: Table) -> None:
        self.table = table
        for stale in ("groups", "spans", "standing", "_reviewed", "summary"):
            vars(self).pop(stale, None)
