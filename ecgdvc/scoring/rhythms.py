"""EC57's run and episode statistics, for one record and for many."""

from collections.abc import Iterable

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import CLASS_MAPS
from ecgdvc.errors import unknown_choice
from ecgdvc.scoring.ec57 import LEARNING_S
from ecgdvc.scoring.episodes import compare_episodes
from ecgdvc.scoring.runs import compare_runs

RhythmCounts = dict[str, list[float]]  # each ratio as [numerator, denominator]


def compare_rhythms(
    reference: Annotations,
    test: Annotations,
    fs_hz: float,
    n_samples: int | None,
    *,
    classes: str = "bxb",
    start_s: float = LEARNING_S,
) -> RhythmCounts:
    """One record's runs and episodes, as PhysioNet's `rxr` and `epicmp` count them.

    Args:
        reference: The true marks.
        test: The marks to score.
        fs_hz: The rate at which both count their samples.
        n_samples: The record's length. If unknown, it ends at the last mark of either side.
        classes: `bxb` counts escape beats as S, and `chazal` as N.
        start_s: The seconds left unscored at the start.

    Returns:
        `{v,s}_{couplet,short_run,long_run}_{se,ppv}` and `{af,vf}_{episode,duration}_{se,ppv}`.
        Durations are in seconds, to the millisecond.
    """
    if classes not in CLASS_MAPS:
        raise unknown_choice("class map", classes, CLASS_MAPS)
    start = int(start_s * fs_hz + 0.5)
    stop = n_samples or max(int(side.samples.max(initial=0)) for side in (reference, test))
    runs = compare_runs(reference, test, fs_hz, start, stop, classes)
    return runs | compare_episodes(reference, test, fs_hz, start, stop)


def sum_rhythms(records: Iterable[RhythmCounts]) -> RhythmCounts:
    """The gross counts of several results of `compare_rhythms`."""
    gross: RhythmCounts = {}
    for record in records:
        for key, (matched, total) in record.items():
            matched_before, total_before = gross.get(key, [0, 0])
            gross[key] = [round(matched_before + matched, 3), round(total_before + total, 3)]
    return gross
