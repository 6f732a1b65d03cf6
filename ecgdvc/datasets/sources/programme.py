"""Which rhythm a simulated patient is in at each moment, and the marks that say so."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

from ecgdvc.errors import EcgdvcError, unknown_choice

# Each rhythm that can be simulated, and its note in the MIT-BIH databases.
RHYTHM_NOTES = {
    "sinus": "(N",
    "af": "(AFIB",
    "flutter": "(AFL",
    "svt": "(SVTA",
    "vt": "(VT",
    "idioventricular": "(IVR",
    "vf": "(VF",
    "asystole": "(ASYS",
    "junctional": "(NOD",
    "av_block": "(BII",
    "wenckebach": "(BII",
    "second_degree": "(BII",
    "complete": "(B3",
}
SHORTEST_EPISODE_S = 1.0
_PACED_NOTE = "(P"

Programme = Sequence[tuple[str, float]]  # rhythms and their seconds, in order


class Episode(NamedTuple):
    """A stretch of one rhythm."""

    rhythm: str
    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        """Its length."""
        return self.end_s - self.start_s


def check_programme(programme: Programme) -> None:
    """Refuse an empty programme, an unknown rhythm or an impossible length."""
    if not programme:
        raise EcgdvcError("the list of rhythms is empty; give at least one, such as ('af', 60)")
    for rhythm, seconds in programme:
        if rhythm not in RHYTHM_NOTES:
            raise unknown_choice("rhythm", rhythm, RHYTHM_NOTES)
        if not SHORTEST_EPISODE_S <= seconds < math.inf:
            raise EcgdvcError(
                f"{rhythm} cannot last {seconds:g} s; give {SHORTEST_EPISODE_S:g} s or more"
            )


def schedule(programme: Programme, duration_s: float) -> list[Episode]:
    """Repeat or cut `programme` to `duration_s`. Neighbours in one rhythm become one episode."""
    check_programme(programme)
    episodes: list[Episode] = []
    entries, end_s = cycle(programme), 0.0
    while end_s < duration_s:
        rhythm, seconds = next(entries)
        start_s, end_s = end_s, end_s + seconds
        if duration_s - end_s < SHORTEST_EPISODE_S:  # no room for another
            end_s = duration_s
        if episodes and episodes[-1].rhythm == rhythm:
            start_s = episodes.pop().start_s
        episodes.append(Episode(rhythm, start_s, end_s))
    return episodes


def rhythm_marks(episodes: list[Episode], paced: bool, fs_hz: float) -> list[tuple[int, str, str]]:
    """Rows of sample, symbol and note: a `+` where each episode starts, and `[` `]` around VF."""
    notes = RHYTHM_NOTES | {"sinus": _PACED_NOTE} if paced else RHYTHM_NOTES
    marks = []
    for rhythm, start_s, end_s in episodes:
        first, last = round(start_s * fs_hz), round(end_s * fs_hz) - 1
        marks.append((first, "+", notes[rhythm]))
        if rhythm == "vf":
            marks += [(first, "[", ""), (last, "]", "")]
    return marks
