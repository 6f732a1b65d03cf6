"""The rhythm spans under review, and what each edit does to them."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN
from ecgdvc.analysis.rhythm.names import KINDS, RHYTHMS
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
    rhythm, kind = RHYTHMS.index(edit["rhythm"]), KINDS.index(edit.get("kind"))
    is_like = (spans["rhythm"] == rhythm) & (spans["kind"] == kind)
    first, last = np.searchsorted(spans["start"], list(edit["samples"])).tolist()
    first -= first > 0 and is_like[first - 1]
    last += last < len(spans) and is_like[last]
    start, stop = spans["start"][first], spans["stop"][last - 1]
    whole = np.array([(rhythm, start, stop, 1, kind, True)], _ROW)
    return np.concatenate([spans[:first], whole, spans[last:]])


def joined(spans: Spans) -> Spans:
    """Without the splits that part two spans of one rhythm and kind."""
    labels = spans[["rhythm", "kind"]]
    opens = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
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
