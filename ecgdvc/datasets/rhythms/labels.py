"""Turns each database's marks into the labels of the span table, which docs/data.md explains."""

from collections.abc import Mapping

import numpy as np

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import N

Labelled = tuple[float, float, str, str]  # start and end in seconds, the label, and the note


def _by_note(**notes_by_label: str) -> dict[str, str]:
    return {f"({note}": label for label, notes in notes_by_label.items() for note in notes.split()}


NOTE_LABELS = _by_note(
    sinus="N NSR SBR PREX BI",
    ectopic="B T AB",
    af="AFIB",
    flutter="AFL",
    av_block="BII B3",
    svt="SVTA",
    vt="VT",
    vf="VF VFIB VFL",
    asystole="ASYS",
    paced="P PM",
    junctional="NOD",
    idioventricular="IVR VER",
    noisy="NOISE",
)
# vfdb marks what the ventricles do. Its other notes say little of the atria, and its
# supraventricular tachyarrhythmia includes slow rhythms.
VFDB_NOTE_LABELS = NOTE_LABELS | _by_note(organised="N B HGEA", atrial="SVTA")
STRIP_LABELS = {"N": "sinus", "A": "af", "O": "not_af", "~": "too_noisy"}
# An alarm of cinc2015, and what its being false or true says of the seconds before it.
ALARM_LABELS = {
    "Ventricular_Tachycardia": ("not_vt", "some_vt"),
    "Ventricular_Flutter_Fib": ("not_vf", "some_vf"),
    "Asystole": ("not_asystole", "some_asystole"),
    "Tachycardia": ("unknown", "tachycardia"),
    "Bradycardia": ("unknown", "not_vt"),
}
BEFORE_ALARM_S = (84.0, 100.0)

_SEGMENT_S = 30
_STEADY = 0.05  # the median change between intervals of N beats; fibrillation's is above 0.1


def noted_spans(
    marks: Annotations, fs_hz: float, duration_s: float, labels: Mapping[str, str] = NOTE_LABELS
) -> list[Labelled]:
    """A span from each rhythm note to the next."""
    noted = (marks.symbols == "+") & np.strings.startswith(marks.notes, "(")
    edges_s = np.append(marks.samples[noted] / fs_hz, duration_s).tolist()
    return [
        (start_s, end_s, labels.get(note, "unknown"), note)
        for start_s, end_s, note in zip(edges_s, edges_s[1:], marks.notes[noted], strict=False)
        if end_s > start_s
    ]


def spans_from_beats(marks: Annotations, fs_hz: float, duration_s: float) -> list[Labelled]:
    """For a record with no rhythm notes: where its N beats are steady, it is not in AF."""
    samples, classes = marks.beats()
    change = np.abs(np.diff(np.log(np.maximum(np.diff(samples), 1))))
    among_normal = (classes[:-2] == N) & (classes[1:-1] == N) & (classes[2:] == N)
    segments = samples[1:-1] / fs_hz // _SEGMENT_S
    spans = []
    for segment, start_s in enumerate(np.arange(0.0, duration_s, _SEGMENT_S).tolist()):
        changes = change[among_normal & (segments == segment)]
        label = "not_af" if len(changes) >= 5 and np.median(changes) < _STEADY else "organised"
        spans.append((start_s, min(start_s + _SEGMENT_S, duration_s), label, ""))
    return spans
