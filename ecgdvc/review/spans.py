"""The rhythm spans under review, and what each edit does to them."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import SPAN
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.names import KINDS, RHYTHMS
from ecgdvc.review.journal import Edit

_ROW: Final = np.dtype([*SPAN.descr, ("is_reviewed", bool)])
_LASTING: Final = (names.SINUS, names.AF, names.AV_BLOCK, names.PACED)
_NEAR_SPANS = 2  # of a lasting rhythm, on each side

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


def overlaid(spans: Spans, other: Spans, start: int, stop: int) -> Spans:
    """`spans`, with those of `other` from `start` up to `stop`."""
    spans, other = (_split(_split(each, start), stop) for each in (spans, other))
    inside = other[(other["start"] >= start) & (other["stop"] <= stop)]
    return np.concatenate([spans[spans["stop"] <= start], inside, spans[spans["start"] >= stop]])


def underlying(spans: Spans, index: int) -> tuple[int, int]:
    """The rhythm and kind that go on around a span, and would go on through it were it false."""
    own = spans["rhythm"][index]
    beside = set(spans["rhythm"][index - 1 : index + 2 : 2].tolist() if index else ())
    if beside in ({names.VF}, {names.UNREADABLE}):
        return beside.pop(), names.NO_KIND
    lasting = np.flatnonzero(np.isin(spans["rhythm"], _LASTING) & (spans["rhythm"] != own))
    after = int(lasting.searchsorted(index))
    nearest = spans[lasting[max(after - 1, 0) : after + 1]]
    if len(nearest) == 0:
        return names.OTHER if own == names.SINUS else names.SINUS, names.NO_KIND
    if len(nearest) == 1 or nearest["rhythm"][0] != nearest["rhythm"][1]:
        # A brief false AF often lies beside a false run, so one neighbour does not decide.
        nearest = spans[lasting[max(after - _NEAR_SPANS, 0) : after + _NEAR_SPANS]]
    longest = nearest[(nearest["stop"] - nearest["start"]).argmax()]
    return int(longest["rhythm"]), int(longest["kind"])


def _split(spans: Spans, sample: int) -> Spans:
    index = index_at(spans, sample)
    if not spans["start"][index] < sample < spans["stop"][index]:
        return spans
    spans = np.insert(spans, index, spans[index])
    spans["stop"][index] = spans["start"][index + 1] = sample
    return spans
