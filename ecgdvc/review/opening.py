"""Labels a recording, and opens its review with the edits made so far."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.beats.model_choice import model_warnings
from ecgdvc.analysis.beats.plausibility import rate_warnings
from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.intervals import IntervalSeries
from ecgdvc.review.journal import open_journal
from ecgdvc.review.session import Session


@contextmanager
def open_review(
    recording: Recording,
    out: Path,
    model: str | None = None,
    progress: AbstractContextManager[Callable[[float], None]] | None = None,
) -> Iterator[Session]:
    """`progress` is entered while the beats are labelled."""
    if isinstance(recording, IntervalSeries):
        raise EcgdvcError(f"{recording.name} holds RR intervals and no ECG, so no beat to review")
    label = partial(label_beats, recording, model=model, embed=True)
    with open_journal(out / f"{recording.name}.review.jsonl", recording) as journal:
        with progress or nullcontext() as tell:
            beats = label(progress=tell)
        warnings = (
            *recording.warnings,
            *rate_warnings(recording, beats),
            *beats.warnings,
            *model_warnings(model),
        )
        beats = replace(beats, warnings=warnings)
        yield Session(recording, beats, journal, lambda samples: label(positions=samples))
