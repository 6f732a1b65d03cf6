"""The rhythm spans under review, and what each edit does to them."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN
from ecgdvc.analysis.rhythm.names import NO_KIND, RHYTHMS
from ecgdvc.review.journal import Edit

_ROW: Final = np.dtype([*SPAN.descr, ("is_reviewed", bool)])

Spans = NDArray[np.void]  # they cover the recording, in order


def first_spans(rhythms: NDArray[np.void]) -> Spans:
    """The model's spans, before any edit."""
    spans = np.zeros(len(rhythms), _ROW)
    spans[list(SPAN.names or ())] = rhythms
    return spans


def index_at(spans: Spans, sample: int) -> int:
    """The span that holds `sample`."""
    return int(spans["start"].searchsorted(sample, "right")) - 1


def apply_span_edit(spans: Spans, edit: Edit) -> Spans:
    """The spans after `edit`. Like neighbours join, except at a split that the edit leaves be."""
    for sample in edit["samples"]:
        spans = _split(spans, sample)
    if edit["action"] == "split":
        return spans
    (start, stop), rhythm = edit["samples"], RHYTHMS.index(edit["rhythm"])
    first, last = spans["start"].searchsorted([start, stop]).tolist()
    first -= first > 0 and spans["rhythm"][first - 1] == rhythm
    last += last < len(spans) and spans["rhythm"][last] == rhythm
    whole = np.array(
        [(rhythm, spans["start"][first], spans["stop"][last - 1], 1, NO_KIND, True)], _ROW
    )
    return np.concatenate([spans[:first], whole, spans[last:]])


def joined(spans: Spans) -> Spans:
    """Without the splits that part two spans of one rhythm."""
    opens = np.flatnonzero(np.diff(spans["rhythm"].astype(int), prepend=-1))
    whole = spans[opens]
    whole["stop"] = np.append(whole["start"][1:], spans["stop"][-1])
    whole["is_reviewed"] = np.logical_or.reduceat(spans["is_reviewed"], opens)
    return whole


def _split(spans: Spans, sample: int) -> Spans:
    index = index_at(spans, sample)
    if not spans["start"][index] < sample < spans["stop"][index]:
        return spans
    spans = np.insert(spans, index, spans[index])
    spans["stop"][index] = spans["start"][index + 1] = sample
    return spans
