"""Where a finding shows best: which of its episodes, and which moment of a long one."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.nn import LEAST_QUALITY
from ecgdvc.analysis.rhythm.names import TACHYCARDIA_BPM
from ecgdvc.core.labels import CLASSES, N

_BEATS_IN_VIEW = 7


def clearest_episode(beats: LabelledBeats, episodes: NDArray[np.int64]) -> int:
    """The longest whose beats, with one on either side, are clear; failing that, the clearest."""
    firsts, stops = (
        (beats.samples.searchsorted(episodes + 1) + [-1, 1]).clip(0, len(beats.quality)).T
    )
    so_far = np.append(0, np.cumsum(beats.quality, dtype=np.float64))
    clarity = (so_far[stops] - so_far[firsts]) / np.maximum(stops - firsts, 1)
    return int(np.lexsort((-np.diff(episodes)[:, 0], -np.minimum(clarity, LEAST_QUALITY)))[0])


def clearest_moment_s(beats: LabelledBeats, start: int, end: int, label: str, fast: bool) -> float:
    """Amid the cleanest beats there that have `label`, and that are `fast` if that is asked."""
    rows = slice(*beats.samples.searchsorted([start, end]))
    if rows.stop - rows.start < _BEATS_IN_VIEW:
        return (start + end) / 2 / beats.fs_hz
    merit = beats.quality[rows] * (beats.probabilities[rows].argmax(axis=1) == CLASSES.index(label))
    if fast:
        merit[1:] *= np.diff(beats.samples[rows]) < 60 / TACHYCARDIA_BPM * beats.fs_hz
    best = np.convolve(merit, np.ones(_BEATS_IN_VIEW), "valid").argmax()
    return float(beats.samples[rows][best + _BEATS_IN_VIEW // 2] / beats.fs_hz)


def longest_gap_s(beats: LabelledBeats, start: int, end: int) -> float:
    """The middle of the longest time without a beat, where a blocked P wave shows best."""
    edges = np.insert(
        [start, end], 1, beats.samples[slice(*beats.samples.searchsorted([start, end]))]
    )
    longest = np.diff(edges).argmax()
    return float(edges[longest : longest + 2].mean() / beats.fs_hz)


def clearest_beat_s(beats: LabelledBeats, label: str) -> float:
    """The surest, cleanest beat of a class, among normal neighbours where there is one."""
    classes, index = beats.classes, CLASSES.index(label)
    normal = np.pad(classes == N, 2)
    calm = normal[:-4].astype(np.int8) + normal[1:-3] + normal[3:-1] + normal[4:]
    members = np.flatnonzero(classes == index)
    merit = calm[members] + beats.probabilities[members, index] * beats.quality[members]
    return float(beats.samples[members[merit.argmax()]] / beats.fs_hz)
