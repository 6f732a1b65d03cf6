"""Pauses, couplets, runs, bigeminy and trigeminy. No episode bridges an unreadable span or VF."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.labels import N, S, V
from ecgdvc.core.rhythm_classes import RUN_BEATS as RUN_BEATS

PAUSE_S: Final = 2.0
PATTERN_ECTOPICS: Final = 3  # the fewest ectopic beats that make bigeminy or trigeminy
ECTOPIC: Final = {V: "v", S: "s"}
PATTERNS: Final = {2: "bigeminy", 3: "trigeminy"}  # by beats from one ectopic beat to the next
KINDS: Final = (
    "pause",
    *(f"{x}_{form}" for x in ECTOPIC.values() for form in ("run", "couplet", *PATTERNS.values())),
)


def readable_intervals(
    samples: NDArray[np.int64], unreadable: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """For each pair of neighbouring beats, whether all the signal between them could be read."""
    spans = unreadable.reshape(-1, 2)
    # A span touches the intervals from the one that it starts in up to the one that it ends in.
    firsts = np.maximum(samples.searchsorted(spans[:, 0], "right") - 1, 0)
    stops = samples.searchsorted(spans[:, 1], "left")
    touching = np.zeros(len(samples) + 1, np.int32)
    np.add.at(touching, firsts, 1)
    np.add.at(touching, stops, -1)
    return np.cumsum(touching, out=touching)[: max(len(samples) - 1, 0)] <= 0


def episode(kind: str, first: int, last: int, beats: int | None, fs_hz: float) -> dict[str, Any]:
    """The record of an episode from sample `first` to `last`. A pause has no count of `beats`."""
    duration_s = (last - first) / fs_hz
    found: dict[str, Any] = {
        "kind": kind,
        "start_sample": first,
        "end_sample": last,
        "start_s": round(first / fs_hz, 3),
        "end_s": round(last / fs_hz, 3),
        "duration_s": round(duration_s, 3),
    }
    if beats:
        found["beats"] = beats
        found["rate_bpm"] = round(60 * (beats - 1) / duration_s, 1) if duration_s else None
    return found


def run_kind(ectopic: int, beats: int) -> str:
    """What two or more consecutive beats of an ectopic class are called."""
    return f"{ECTOPIC[ectopic]}_{'run' if beats >= RUN_BEATS else 'couplet'}"


def find_episodes(
    samples: NDArray[np.int64],
    classes: NDArray[np.integer],
    readable: NDArray[np.bool_],
    fs_hz: float,
) -> list[dict[str, Any]]:
    """Every episode, in order of its start. `readable` comes from `readable_intervals`."""
    if len(samples) < 2:
        return []
    pauses = np.flatnonzero(readable & (np.diff(samples) >= PAUSE_S * fs_hz))
    found = [episode("pause", samples.item(i), samples.item(i + 1), None, fs_hz) for i in pauses]
    found += [
        episode(kind, samples.item(first), samples.item(last), last - first + 1, fs_hz)
        for ectopic in ECTOPIC
        for first, last, kind in _ectopic_episodes(classes, readable, ectopic)
    ]
    return sorted(found, key=itemgetter("start_sample"))


def _ectopic_episodes(
    classes: NDArray[np.integer], readable: NDArray[np.bool_], ectopic: int
) -> Iterator[tuple[int, int, str]]:
    member = classes == ectopic
    if not member.any():
        return
    paired = member[:-1] & member[1:] & readable
    for first, last in chains(paired).tolist():
        yield first, last, run_kind(ectopic, last - first + 1)

    in_run = np.append(paired, False) | np.append(False, paired)
    singles = np.flatnonzero(member & ~in_run)
    steps = np.diff(singles)
    only_normal_between = np.diff(np.flatnonzero(classes != N).searchsorted(singles)) == 1
    unbroken = np.diff(np.flatnonzero(~readable).searchsorted(singles)) == 0
    for period, pattern in PATTERNS.items():
        bounds = chains((steps == period) & only_normal_between & unbroken)
        long_enough = bounds[:, 1] - bounds[:, 0] + 1 >= PATTERN_ECTOPICS
        for first, last in singles[bounds[long_enough]].tolist():
            yield first, last, f"{ECTOPIC[ectopic]}_{pattern}"


def chains(links: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Rows of (first, last) item of each chain, where `links[i]` joins item i to item i + 1."""
    padded = np.zeros(len(links) + 2, bool)
    padded[1:-1] = links
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
