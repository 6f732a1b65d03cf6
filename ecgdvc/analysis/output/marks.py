"""A recording's rhythms as WFDB annotations, in the MIT-BIH databases' notation."""

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.rhythm import names
from ecgdvc.core.annotations import Annotations

NOTES = {
    names.VF: "(VF",
    names.ASYSTOLE: "(ASYS",
    names.VT: "(VT",
    names.AV_BLOCK: "(BII",
    names.AF: "(AFIB",
    names.SVT: "(SVTA",
    names.IDIOVENTRICULAR: "(IVR",
    names.JUNCTIONAL: "(NOD",
    names.OTHER: "(OTHER",
    names.PACED: "(P",
    names.SINUS: "(N",
    names.UNREADABLE: "(NOISE",
}
_NOTES_OF_KINDS = {names.FLUTTER: "(AFL", names.COMPLETE: "(B3"}
# The symbol and subtype that open and close a span. A `~` of -1 says that no lead can be read.
_BRACKETS = {names.VF: (("[", 0), ("]", 0)), names.UNREADABLE: (("~", -1), ("~", 0))}


def rhythm_marks(beats: LabelledBeats) -> Annotations:
    """A `+` with a note at each change of rhythm, `[` and `]` around VF, and `~` around noise."""
    marks = []
    for rhythm, start, stop, _, kind in beats.rhythm_spans.tolist():
        marks.append((start, "+", 0, _NOTES_OF_KINDS.get(kind, NOTES[rhythm])))
        if rhythm in _BRACKETS:
            opening, closing = _BRACKETS[rhythm]
            marks += [(start, *opening, ""), (stop - 1, *closing, "")]
    samples, symbols, subtypes, notes = map(np.array, zip(*marks, strict=True))
    return Annotations(samples, symbols, subtypes, notes=notes)


def joined(first: Annotations, second: Annotations, rows: slice = slice(None)) -> Annotations:
    """The `rows` of `first` and all of `second` in time order. At one sample, `first` leads."""
    samples, symbols, subtypes, notes = (
        np.concatenate([getattr(first, name)[rows], getattr(second, name)])
        for name in ("samples", "symbols", "subtypes", "notes")
    )
    return Annotations(samples, symbols, subtypes, notes=notes)
