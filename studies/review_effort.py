"""How many actions bring a record to its reference in review.

    python -m studies.review_effort RECORD...

Each RECORD is the path of a WFDB record with an `.atr` file. docs/review.md says what counts as
an action, and when the reviewer stops.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.given import annotation_path
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import chains
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import CLASSES, N
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.rhythms.labels import noted_spans
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.read import read
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.review import decisions
from ecgdvc.review.findings import findings
from ecgdvc.review.journal import Journal
from ecgdvc.review.session import Session
from ecgdvc.review.spans import joined
from ecgdvc.scoring import ec57

_LONGEST_SLIP_S = 3.0
_MOST_WRONG_BEATS = 0.01  # of the reference's
_MOST_ACTIONS = 500
_RHYTHM_OF = {"ectopic": "sinus", "flutter": "af", "noisy": "unreadable"}
_NO_BEAT = len(CLASSES)


class Reviewer:
    """Knows the reference, and mends the largest fault first with the fewest keys."""

    def __init__(self, session: Session, reference: Annotations) -> None:
        self.session, self.actions = session, Counter[str]()
        recording = session.recording
        self._samples, self._classes = reference.beats()
        # For each sample, a bit for each rhythm that the reference allows there.
        self._allowed = np.full(recording.n_samples, -1, np.int16)
        self._spans: list[tuple[int, int, int]] = []
        for *times_s, label, _ in noted_spans(reference, recording.fs_hz, recording.duration_s):
            if label == "unknown":
                continue
            start, stop = (round(time_s * recording.fs_hz) for time_s in times_s)
            rhythm = names.RHYTHMS.index(_RHYTHM_OF.get(label, label))
            # A note of bigeminy or trigeminy does not say what the atria do.
            self._allowed[start:stop] = 1 << rhythm | (label == "ectopic") << names.AF
            if self._spans and self._spans[-1][1:] == (start, rhythm):
                start = self._spans.pop()[0]
            self._spans.append((start, stop, rhythm))

    def review(self) -> Counter[str]:
        """The actions taken, by what they were spent on."""
        while self._mend_finding() or self._mend_span() or self._mend_beats():
            if self.actions.total() > _MOST_ACTIONS:
                name = self.session.recording.name
                raise EcgdvcError(f"{_MOST_ACTIONS} actions did not bring {name} to its reference")
        while left := [each for each in findings(self.session) if each.is_due]:
            decisions.accept(self.session, left[0], decisions.chosen(left[0], None))
            self.actions["accepting"] += 1
        return self.actions

    def _is_wrong(self) -> NDArray[np.bool_]:
        spans = self.session.spans
        shown = spans["rhythm"].astype(np.int16).repeat(spans["stop"] - spans["start"])
        return self._allowed >> shown & 1 == 0

    def _faults(self) -> NDArray[np.bool_]:
        """The wrong samples of each false or missed episode, and of each long disagreement."""
        is_wrong, spans = self._is_wrong(), joined(self.session.spans)
        shown = spans[["start", "stop", "rhythm"]].tolist()
        is_fault = np.zeros_like(is_wrong)
        for start, stop, rhythm in (*shown, *self._spans):
            if rhythm not in (names.SINUS, names.UNREADABLE) and is_wrong[start:stop].mean() > 0.5:
                is_fault[start:stop] = True
        for start, stop in chains(is_wrong).tolist():
            is_fault[start:stop] |= stop - start >= _LONGEST_SLIP_S * self.session.recording.fs_hz
        return is_fault & is_wrong

    def _mend_finding(self) -> bool:
        """Where most of a finding is one other rhythm: accept the rest, and relabel all."""
        is_wrong = self._is_wrong()
        for finding in filter(lambda each: each.rhythm is not None, findings(self.session)):
            extents = finding.extents[~finding.is_checked]
            is_false = np.array([is_wrong[slice(*each)].mean() > 0.5 for each in extents], bool)
            truths = {self._truth(*extent) for extent in extents[is_false]}
            if len(truths) == 1 and is_false.sum() > (~is_false).sum() + 1:
                for extent in extents[~is_false]:
                    decisions.accept(self.session, finding, extent[None])
                rhythm = names.RHYTHMS[truths.pop()]
                decisions.relabel(self.session, finding, extents[is_false], rhythm, None)
                self.actions["rhythms"] += int((~is_false).sum()) + 1
                return True
        return False

    def _truth(self, start: int, stop: int) -> int:
        return max(self._spans, key=lambda span: min(span[1], stop) - max(span[0], start))[2]

    def _mend_span(self) -> bool:
        session, is_fault = self.session, self._faults()
        if not is_fault.any():
            return False
        start, stop, rhythm = max(self._spans, key=lambda span: is_fault[span[0] : span[1]].sum())
        first, last = (start + np.flatnonzero(is_fault[start:stop])[[0, -1]] + [0, 1]).tolist()
        span, slip = session.span_at(first), _LONGEST_SLIP_S * session.recording.fs_hz
        spill = max(start - span["start"], span["stop"] - stop)
        is_one_span = last <= span["stop"]
        if is_one_span and spill < min(slip, (last - first) / 2):
            session.set_rhythm(first, names.RHYTHMS[rhythm])
        elif is_one_span and first == span["start"] and self._shows(first - 1, rhythm):
            session.move_edge(first, last)
        elif last == span["stop"] and self._shows(last, rhythm):
            session.move_edge(last, first)
        else:
            session.mark([(first, last)], names.RHYTHMS[rhythm])
            self.actions["rhythms"] += 1  # to open the calipers
        self.actions["rhythms"] += 1
        return True

    def _shows(self, sample: int, rhythm: int) -> bool:
        is_inside = 0 <= sample < self.session.recording.n_samples
        return is_inside and self.session.span_at(sample)["rhythm"] == rhythm

    def _mend_beats(self) -> bool:
        session, table = self.session, self.session.table
        shown = table["sample"].searchsorted(session.standing["sample"])
        true, found = ec57.match(self._samples, table["sample"][shown], session.recording.fs_hz).T
        truths = np.full(len(table), _NO_BEAT)
        is_paired = (true >= 0) & (found >= 0)
        truths[shown[found[is_paired]]] = self._classes[true[is_paired]]
        wrong, missed = shown[truths[shown] != table["label"][shown]], true[found < 0]
        if len(wrong) + len(missed) <= _MOST_WRONG_BEATS * len(self._samples):
            return False

        def gain(rows: NDArray[np.intp]) -> int:
            return np.bincount(truths[rows]).max() - (truths[rows] == table["label"][rows]).sum()

        self.actions["beats"] += 1
        if len(wrong) == 0:
            sample, beat_class = int(self._samples[missed[0]]), self._classes[missed[0]]
            session.add(sample, CLASSES[beat_class])
            self.actions["beats"] += int(beat_class != N)  # a beat is added as N
            return True
        rows = max([wrong[:1], *(group.rows for group in session.groups.values())], key=gain)
        if (truth := np.bincount(truths[rows]).argmax()) == _NO_BEAT:
            session.delete(rows)
        else:
            session.label(rows, CLASSES[truth])
        return True


def effort(recording: Recording, beats: LabelledBeats, reference: Annotations) -> Counter[str]:
    """The actions on `rhythms`, on `beats`, and for `accepting` the findings that remain."""
    with tempfile.TemporaryDirectory() as folder:
        journal = Journal(Path(folder, "edits.jsonl"), recording)
        return Reviewer(Session(recording, beats, journal, lambda _: beats), reference).review()


def main() -> None:
    parser = argparse.ArgumentParser(description="Count the actions that a review takes.")
    parser.add_argument("records", nargs="+", type=Path, metavar="RECORD")
    for path in parser.parse_args().records:
        try:
            recording = read(path)
            reference = read_annotations(annotation_path(path, "atr")).at_rate(recording.fs_hz)
            taken = effort(recording, label_beats(recording, embed=True), reference)
        except (EcgdvcError, OSError) as error:
            parser.exit(2, f"{error}\n")
        print(
            f"{recording.name}: {taken['rhythms'] + taken['beats']} to correct it "
            f"({taken['rhythms']} on rhythms, {taken['beats']} on beats), "
            f"and {taken['accepting']} to accept its findings"
        )


if __name__ == "__main__":
    main()
