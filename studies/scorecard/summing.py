"""Sum up the observations of the folds' networks, and of the shipped ones."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.scorecard.figures import figures
from studies.scorecard.observations import Observation
from studies.scorecard.observe import SHIPPED, read_observations

METRICS = Path("metrics/scorecard.json")


def held_out_figures(by_fold: Sequence[Sequence[Observation]], strip_split: str) -> dict[str, Any]:
    """The people in folds count once each. A test set's figure is the mean over the networks."""
    dealt = [each for own in by_fold for each in own if each.fold is not None]
    undealt = ([each for each in own if each.fold is None] for own in by_fold)
    return _mean([figures([*dealt, *own], strip_split) for own in undealt])


def _mean(trees: list[Any]) -> Any:
    """Leaf by leaf. A list of worst patients has no mean, and is the first networks'."""
    first = trees[0]
    if isinstance(first, dict):
        return {key: _mean([tree[key] for tree in trees]) for key in first}
    if isinstance(first, list) or all(tree == first for tree in trees):
        return first
    known = [tree for tree in trees if tree is not None]
    return round(sum(known) / len(known), 2)


def main(params: Params) -> None:
    folds = [read_observations("full", fold) for fold in range(params.value("rhythm.data.folds"))]
    shipped = figures(read_observations("full", SHIPPED), "test")
    write_json(METRICS, {"held_out": held_out_figures(folds, "test"), "shipped": shipped})


if __name__ == "__main__":
    run(main, needs_device=False)
