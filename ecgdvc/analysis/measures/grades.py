"""Green, yellow or red for each stretch of a recording, by its abnormal beats and its rhythms.

Acharya et al. (2017) propose the three colours and give no limits. These limits are ours.
"""

import math
from collections.abc import Collection, Iterable
from itertools import groupby
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.rhythm.names import AF, AV_BLOCK, COMPLETE, DANGEROUS, JUNCTIONAL
from ecgdvc.core.labels import F, S, V
from ecgdvc.signal.rows import among

STRETCH_S: Final = 30
ABNORMAL: Final = (S, V, F)
GRADES: Final = ("green", "yellow", "red", "ungraded")
YELLOW_PERCENT, RED_PERCENT = 10, 30
FEWEST_BEATS: Final = 5
RULE: Final = (
    f"Every {STRETCH_S} s is graded by its share of S, V and F beats: green under "
    f"{YELLOW_PERCENT}%, yellow from {YELLOW_PERCENT}%, red from {RED_PERCENT}%, and ungraded "
    f"with fewer than {FEWEST_BEATS} beats. VT, VF, asystole or complete heart block makes it "
    "red. AF, other heart block or junctional rhythm makes it at least yellow. Rate and shorter "
    "pauses do not enter the grade, so green does not mean healthy."
)
_AT_LEAST_YELLOW = (AV_BLOCK, AF, JUNCTIONAL)


def grade(
    beats: int, abnormal: int, rhythms: Collection[int] = (), kinds: Collection[int] = ()
) -> str:
    """The colour of a stretch with `rhythms`, and `beats` of which `abnormal` are S, V or F.

    `rhythms` are indices into `names.RHYTHMS`, and `kinds` into `names.KINDS`.
    """
    is_graded = beats >= FEWEST_BEATS
    is_dangerous = COMPLETE in kinds or any(rhythm in DANGEROUS for rhythm in rhythms)
    if is_dangerous or (is_graded and 100 * abnormal >= RED_PERCENT * beats):
        return "red"
    is_notable = any(rhythm in _AT_LEAST_YELLOW for rhythm in rhythms)
    if is_notable or (is_graded and 100 * abnormal >= YELLOW_PERCENT * beats):
        return "yellow"
    return "green" if is_graded else "ungraded"


def grade_stretches(
    times_s: NDArray[np.float64],
    classes: NDArray[np.integer],
    duration_s: float,
    rhythms: Iterable[tuple[int, float, float] | tuple[int, float, float, int]] = (),
) -> list[dict[str, Any]]:
    """Stretches that cover the recording, with neighbours of one grade joined.

    `rhythms` are spans: an index into `names.RHYTHMS`, a start and an end in seconds, and
    optionally an index into `names.KINDS`.
    """
    starts_s = np.arange(0, duration_s, STRETCH_S, dtype=float)
    ends_s = np.minimum(starts_s + STRETCH_S, duration_s)
    # The last stretch may be a few beats long, so it is judged on a whole stretch's time too.
    first, stop = np.searchsorted(times_s, [ends_s - STRETCH_S, ends_s])
    abnormal_rows = np.flatnonzero(among(classes, ABNORMAL))
    abnormal = abnormal_rows.searchsorted(stop) - abnormal_rows.searchsorted(first)
    held: list[tuple[int, ...]] = [()] * len(starts_s)
    kinds = held.copy()
    for rhythm, start_s, end_s, *kind in rhythms:
        own = slice(int(start_s // STRETCH_S), math.ceil(end_s / STRETCH_S))
        held[own] = [(*others, rhythm) for others in held[own]]
        kinds[own] = [(*others, *kind) for others in kinds[own]]

    stretches, start_s = [], 0.0
    colours = map(grade, (stop - first).tolist(), abnormal.tolist(), held, kinds)
    for name, members in groupby(colours):
        end_s = min(start_s + STRETCH_S * len(list(members)), round(duration_s, 3))
        stretches.append({"grade": name, "start_s": start_s, "end_s": end_s})
        start_s = end_s
    return stretches
