"""Which recordings a set of networks is scored on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ecgdvc.core.recording import Recording
from ecgdvc.datasets.rhythms import ptbxl
from ecgdvc.datasets.rhythms.span_table import Span
from stages.shipped.recordings import load_recording

Table = dict[tuple[str, str], list[Span]]

STRIP_DATABASES = ("cinc2017", "ptbxl")
ALL_LEADS, LEAD_I = "all_leads", "lead_i"


@dataclass(frozen=True)
class Case:
    """A record with its reference spans, as seen in all its leads or in the first."""

    spans: list[Span]
    view: str = ALL_LEADS

    def recording(self) -> Recording:
        whole = load_recording(self.spans[0].dataset, self.spans[0].record)
        if self.view == ALL_LEADS:
            return whole
        return replace(whole, source=whole.signal[:, :1], leads=whole.leads[:1])


def cases(table: Table, fold: int | None, with_tests: bool) -> Iterator[Case]:
    """The people of `fold`, and those whom no network trains on.

    Args:
        table: The span table.
        fold: The one that the networks left out. With None, the people of every fold are taken.
        with_tests: Take the test sets. Otherwise the validation strips stand in for them.
    """
    splits = ("test", "reserved") if with_tests else ("validation",)
    for spans in table.values():
        first = spans[0]
        if first.fold is None:
            is_wanted = first.split in splits
        else:
            is_shown = with_tests or first.split in ("train", "validation")
            is_wanted = is_shown and fold in (None, first.fold)
        if is_wanted and _is_scored(first, splits[0]):
            yield Case(spans)
            if first.dataset == "ptbxl":
                yield Case(spans, LEAD_I)


def _is_scored(span: Span, strip_split: str) -> bool:
    """Outside their test set, only the resting ECGs with a rare statement enter any figure."""
    if span.dataset != "ptbxl" or span.split == strip_split:
        return True
    return bool((ptbxl.RARE | ptbxl.BLOCK).intersection(span.note.split()))
