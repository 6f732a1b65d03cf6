"""What a few labels of each DS2 patient are worth, on the beats whose labels were not given."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.adaptation import adapt_with_rhythms, suggest
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.core.labels import CLASSES
from ecgdvc.scoring.ec57 import Matrix
from ecgdvc.scoring.metrics import confusion, scores
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.context.settings import study_params
from studies.protocol import real_records

Given = dict[int, str]


def main(params: Params) -> None:
    settings = study_params().value("adaptation")
    without = list(map(str, params.value("evaluate.without")))
    trials: dict[tuple[str, int], dict[str, Matrix]] = {}
    for record in real_records("mitdb", "test"):
        beats = label_beats(record.recording, positions=record.beats, embed=True)
        for choice, count, given in _label_sets(beats, record.classes, settings):
            pair = before_and_after(beats, record.classes, given)
            trials.setdefault((choice, count), {})[record.name] = pair
    rows = []
    for (choice, count), by_record in trials.items():
        rest = [pair for name, pair in by_record.items() if name not in without]
        row = {"choice": choice, "labels": count, "all": gains(list(by_record.values()))}
        rows.append(row | {"without": gains(rest)})
    write_json(Path("metrics/adaptation.json"), {"rows": rows})


def _label_sets(
    beats: LabelledBeats, classes: NDArray[np.int64], settings: dict[str, Any]
) -> Iterator[tuple[str, int, Given]]:
    answer = partial(answers, classes)
    for count in settings["first_beats"]:
        yield "first", count, answer(range(count))
    given: Given = {}
    for count in settings["picked_beats"]:
        while len(given) < count:
            wanted = min(settings["picked_at_once"], count - len(given))
            given = given | answer(suggest(beats, given, wanted))
        yield "picked", count, given
    for index, name in enumerate(CLASSES[:3]):
        yield f"only {name}", 20, answer(np.flatnonzero(classes == index)[:20])


def answers(classes: NDArray[np.int64], indices: Iterable[int]) -> Given:
    """The reference's labels of some beats."""
    return {int(index): CLASSES[classes[index]] for index in indices}


def before_and_after(beats: LabelledBeats, classes: NDArray[np.int64], given: Given) -> Matrix:
    """Two confusion matrices, of the beats whose labels were not given."""
    scored = np.setdiff1d(np.arange(len(classes)), list(given))
    both = (beats, adapt_with_rhythms(beats, given))
    return np.array([confusion(classes[scored], each.classes[scored]) for each in both])


def gains(pairs: list[Matrix]) -> dict[str, Any]:
    """The pooled scores of several `before_and_after`."""
    before, after = np.sum(pairs, axis=0)
    return {"unadapted": scores(before), "adapted": scores(after)}


if __name__ == "__main__":
    run(main, needs_device=False)
