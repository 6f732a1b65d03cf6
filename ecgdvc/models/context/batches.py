"""Training batches for `context`: windows of beats from a pool of excerpts that is kept fresh."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.labels import N, S
from ecgdvc.datasets.excerpts.rhythms import log_uniform
from ecgdvc.datasets.excerpts.source import ExcerptSource
from ecgdvc.models.context.inputs import BeatContext, describe, intervals_s
from ecgdvc.models.context.timing import EARLINESS
from ecgdvc.signal.windows import cut_windows

IGNORED = -100  # the class of padding and of false marks
_EXCERPT_BEATS = 192
_POOL = 256
_WINDOWS_PER_EXCERPT = 7  # describing an excerpt costs more than one window's gradient
_ONE_LEAD_SHARE = 0.4

Described = tuple[BeatContext, NDArray[np.int64], int]


def context_batches(
    source: ExcerptSource, windows: int, window_beats: int
) -> Iterator[dict[str, NDArray]]:
    """Endless batches of `windows` runs of `window_beats` consecutive beats, with their classes."""
    rng = source.rng
    pool = deque((_describe(source) for _ in range(2 * windows)), maxlen=_POOL)
    while True:
        pool.extend(_describe(source) for _ in range(max(windows // _WINDOWS_PER_EXCERPT, 1)))
        one_lead = rng.random() < _ONE_LEAD_SHARE
        rows = []
        for _ in range(windows):
            context, classes, kind = pool[rng.integers(len(pool))]
            wanted = np.flatnonzero(classes == (kind if rng.random() < 0.8 else N))
            centre = int(rng.choice(wanted)) if len(wanted) else 0
            start = max(centre - int(rng.integers(window_beats)), 0)
            start = min(start, max(len(classes) - window_beats, 0))
            row = context.inputs(start, start + window_beats)
            if one_lead:
                lead = [0] if rng.random() < 0.8 else [1]
                row |= {name: row[name][:, lead] for name in ("shapes", "templates")}
            rows.append(row | {"classes": classes[start : start + window_beats]})
        yield _stack(rows, window_beats)


def _stack(rows: list[dict[str, NDArray]], window_beats: int) -> dict[str, NDArray]:
    batch = {
        name: np.zeros((len(rows), window_beats, *first.shape[1:]), first.dtype)
        for name, first in rows[0].items()
    }
    batch["classes"][:] = IGNORED
    for index, row in enumerate(rows):
        for name, values in row.items():
            batch[name][index, : len(values)] = values
    return batch


def _describe(source: ExcerptSource) -> Described:
    rng = source.rng
    strip = rng.random() < 0.08
    excerpt, kind = source.draw(int(rng.integers(6, 48)) if strip else _EXCERPT_BEATS)
    positions = excerpt.centred_positions() if rng.random() < 0.5 else excerpt.positions
    positions = positions + rng.normal(0, 1.2) + rng.normal(0, rng.uniform(0, 0.4), len(positions))
    classes = excerpt.classes
    if rng.random() < 0.1 and not strip:
        positions, classes = _detector_faults(positions, classes, rng)

    signal = excerpt.signal
    for lead in signal:
        loud = rng.random() < 0.3
        level = log_uniform(rng, 0.03, 0.25) if loud else log_uniform(rng, 0.003, 0.025)
        lead += level * source.draw_noise(len(lead))
    if rng.random() < 0.08:
        start, stop = np.sort(rng.integers(-signal.shape[1], 2 * signal.shape[1], 2)).clip(0)
        lost = signal[1, start:stop]
        lost[:] = rng.choice([0, log_uniform(rng, 0.1, 3)]) * source.draw_noise(len(lost))
    context = describe(cut_windows(signal, positions), intervals_s(positions))
    # Deep inside a long run nothing shows that a beat is S, and learning it would only mislead.
    unproven = (classes == S) & (context.rhythm[:, EARLINESS] < 0.08)
    return context, np.where(unproven, IGNORED, classes), kind


def _detector_faults(
    positions: NDArray[np.float64], classes: NDArray[np.int64], rng: np.random.Generator
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Miss a few beats and invent a few, so that their neighbours learn to stay normal."""
    kept = rng.random(len(positions)) > 0.01
    invented = rng.uniform(positions[0], positions[-1], 2)
    positions = np.append(positions[kept], invented)
    order = np.argsort(positions)
    return positions[order], np.append(classes[kept], [IGNORED] * len(invented))[order]
