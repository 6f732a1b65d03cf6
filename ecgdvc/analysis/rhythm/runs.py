"""Runs of three or more V, S or Q beats, and the rhythm that each defines."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import RUN_BEATS, chains
from ecgdvc.analysis.rhythm.framed_beats import Beats
from ecgdvc.core.labels import Q, S, V
from ecgdvc.signal.masks import Mask


class Run(NamedTuple):
    beats: slice
    beat_class: int
    rhythm: int | None  # S beats define none unless they are fast, and begin abruptly
    is_abrupt: bool


def find_runs(beats: Beats, interrupted: Mask, abrupt_onset: float) -> Iterator[Run]:
    """Every run that no `interrupted` frame breaks."""
    spans = chains(interrupted)
    for beat_class in (Q, S, V):
        member = beats.classes == beat_class
        linked = member[:-1] & member[1:]
        if len(pairs := np.flatnonzero(linked)) < RUN_BEATS - 1:
            continue
        begun = spans[:, 0].searchsorted(beats.frames[pairs + 1], "right")
        is_unbroken = begun <= spans[:, 1].searchsorted(beats.frames[pairs], "right")
        rr_s = beats.times_s[pairs + 1] - beats.times_s[pairs]
        linked[pairs] = is_unbroken & (rr_s < names.ASYSTOLE_S)
        for first, last in chains(linked).tolist():
            if last - first + 1 < RUN_BEATS:
                continue
            own = slice(first, last + 1)
            is_abrupt = beats.step_near(first, 1, quickens=True) >= abrupt_onset
            is_abrupt = is_abrupt or bool(beats.fixed[own].any())
            if beat_class == S:
                is_svt = is_abrupt and beats.are_fast(own)
                yield Run(own, S, names.SVT if is_svt else None, is_abrupt)
            elif beat_class == V:
                for part in _by_rate(beats, own):
                    rhythm = names.VT if beats.are_fast(part) else names.IDIOVENTRICULAR
                    yield Run(part, V, rhythm, is_abrupt)
            else:
                yield Run(own, Q, names.PACED, is_abrupt)


def _by_rate(beats: Beats, own: slice) -> list[slice]:
    """VT often slows before it ends, so a run that is mostly fast is parted from its slow ends."""
    fast = beats.longest_fast(own)
    if fast.stop - fast.start < max(RUN_BEATS, (own.stop - own.start) / 2):
        return [own]
    parts = slice(own.start, fast.start), fast, slice(fast.stop, own.stop)
    return [part for part in parts if part.stop - part.start >= RUN_BEATS]
