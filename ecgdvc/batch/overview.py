"""The page that shows a whole batch."""

import os
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from ecgdvc.batch.job import Outcome
from ecgdvc.batch.own_files import write_own
from ecgdvc.report.index import OPENING, Entry, render_index


def write_index(out: Path, outcomes: Sequence[Outcome]) -> Path:
    """Write index.html, with a link to each recording's report."""
    entries = [
        Entry(each.job.name, each.figures, _href(each), each.error, each.warnings)
        for each in outcomes
    ]
    return write_own(out, "index.html", OPENING, render_index(entries))


def _href(outcome: Outcome) -> str:
    return quote(os.fsencode(f"{outcome.job.name}.html"))
