"""The scorecard's short form, for exploring: brief training, no test set, and no file to commit."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ecgdvc.core.threads import usable_cores
from ecgdvc.errors import EcgdvcError
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.pages.markup import table
from studies.pages.scorecard import headline_rows
from studies.scorecard.folds import NETWORKS
from studies.scorecard.observe import read_observations
from studies.scorecard.summing import held_out_figures

RESULT = Path("data/scorecard/short.json")


def main(params: Params, *networks: str) -> None:
    """`networks` are trained again. With none named, both are."""
    folds = range(params.value("rhythm.data.folds"))
    with ThreadPoolExecutor(usable_cores()) as pool:
        trainings = [(f"train_{name}", fold) for name in networks or NETWORKS for fold in folds]
        list(pool.map(_step, trainings))
        list(pool.map(_step, [("observe", fold) for fold in folds]))
    result = held_out_figures([read_observations("short", fold) for fold in folds], "validation")
    write_json(RESULT, result)
    print(table(["With validation strips", "Held out"], headline_rows(result)))
    print(f"\nEvery figure is in {RESULT}.")


def _step(step: tuple[object, ...]) -> None:
    script, *arguments = map(str, step)
    command = [sys.executable, "-m", f"studies.scorecard.{script}", "short", *arguments]
    if subprocess.run(command).returncode:
        raise EcgdvcError(f"`{' '.join(command[1:])}` failed, for the reason given above")


if __name__ == "__main__":
    run(main)
