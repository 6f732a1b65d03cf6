"""Green, yellow or red for each stretch of a recording, by its abnormal beats and its findings.

Acharya et al. (2017) propose the three colours and give no limits. These limits are ours.
"""

import math
from collections.abc import Collection, Iterable
from itertools import groupby
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.findings.catalogue import CATALOGUE, key_of
from ecgdvc.analysis.rhythm.names import KINDS, OTHER, RHYTHMS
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
    "red. Any other finding of rhythm, rate, conduction or a pause makes it at least yellow. "
    "Green does not mean healthy."
)
# The least grade of a stretch in which a finding lies. Doubtful ones leave it to the beats.
_LEAST_GRADES = {
    key: "red" if kind.urgency == "emergency" or key == "vt" else "yellow"
    for key, kind in CATALOGUE.items()
    if kind.urgency != "none" and key != RHYTHMS[OTHER]
}


def grade(
    beats: int, abnormal: int, rhythms: Collection[int] = (), kinds: Collection[int] = ()
) -> str:
    """The colour of a stretch with `rhythms`, and `beats` of which `abnormal` are S, V or F.

    `rhythms` are indices into `names.RHYTHMS`, and `kinds` into `names.KINDS`.
    """
    keys = [key_of(RHYTHMS[rhythm], None) for rhythm in rhythms]
    return _colour(beats, abnormal, keys + [key_of("", KINDS[kind]) for kind in kinds])


def _colour(beats: int, abnormal: int, findings: Iterable[str]) -> str:
    least, is_graded = set(map(_LEAST_GRADES.get, findings)), beats >= FEWEST_BEATS
    for colour, percent in (("red", RED_PERCENT), ("yellow", YELLOW_PERCENT)):
        if colour in least or (is_graded and 100 * abnormal >= percent * beats):
            return colour
    return "green" if is_graded else "ungraded"


def grade_stretches(
    times_s: NDArray[np.float64],
    classes: NDArray[np.integer],
    duration_s: float,
    rhythms: Iterable[tuple[int | str, float, float]] = (),
) -> list[dict[str, Any]]:
    """Stretches that cover the recording, with neighbours of one grade joined.

    `rhythms` are spans: a finding's key or an index into `names.RHYTHMS`, then a start and an
    end in seconds.
    """
    starts_s = np.arange(0, duration_s, STRETCH_S, dtype=float)
    ends_s = np.minimum(starts_s + STRETCH_S, duration_s)
    # The last stretch may be a few beats long, so it is judged on a whole stretch's time too.
    first, stop = np.searchsorted(times_s, [ends_s - STRETCH_S, ends_s])
    abnormal_rows = np.flatnonzero(among(classes, ABNORMAL))
    abnormal = abnormal_rows.searchsorted(stop) - abnormal_rows.searchsorted(first)
    held: list[set[str]] = [set() for _ in starts_s]
    for key, start_s, end_s in rhythms:
        for keys in held[int(start_s // STRETCH_S) : math.ceil(end_s / STRETCH_S)]:
            keys.add(key if isinstance(key, str) else RHYTHMS[key])

    stretches, start_s = [], 0.0
    colours = map(_colour, (stop - first).tolist(), abnormal.tolist(), held)
    for name, members in groupby(colours):
        end_s = min(start_s + STRETCH_S * len(list(members)), round(duration_s, 3))
        stretches.append({"grade": name, "start_s": start_s, "end_s": end_s})
        start_s = end_s
    return stretches
