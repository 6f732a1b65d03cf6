"""Run `classify`'s own code with one fold's networks, or the shipped ones, and note the results."""

import json
from dataclasses import asdict
from pathlib import Path

from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.core.atomic import write_text
from ecgdvc.datasets.rhythms.span_table import read_span_table
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.terminal import track
from stages.layout import SPAN_TABLE
from stages.params import Params
from stages.runner import run
from studies.scorecard.cases import cases
from studies.scorecard.folds import stand_ins
from studies.scorecard.observations import Observation, observe

SHIPPED = "shipped"


def observations_path(form: str, networks: int | str) -> Path:
    return Path(f"data/scorecard/{form}/{networks}.json")


def read_observations(form: str, networks: int | str) -> list[Observation]:
    return [
        Observation(**row) for row in json.loads(observations_path(form, networks).read_bytes())
    ]


def main(_: Params, form: str, networks: str) -> None:
    fold = None if networks == SHIPPED else int(networks)
    chosen = list(cases(read_span_table(SPAN_TABLE), fold, with_tests=form == "full"))
    rows = []
    with standing_in(**({} if fold is None else stand_ins(form, fold))):
        for case in track(chosen, "classify"):
            recording = case.recording()
            rows.append(asdict(observe(case, recording, label_beats(recording, threads=1))))
    write_text(observations_path(form, networks), json.dumps(rows))


if __name__ == "__main__":
    run(main, needs_device=False)
