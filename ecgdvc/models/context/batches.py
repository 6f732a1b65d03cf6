"""Training batches for `context`: windows of beats from a pool of excerpts that is kept fresh."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import N, S
from ecgdvc.datasets.composition.augmentation.marks import Marks, detector_marks, noise_at_beats
from ecgdvc.datasets.composition.excerpts.noisy import NoisyExcerpt, NoisyExcerpts
from ecgdvc.datasets.composition.excerpts.source import ExcerptSource
from ecgdvc.models.context.inputs import BeatContext, describe, intervals_s
from ecgdvc.models.context.timing import EARLINESS
from ecgdvc.signal.windows import cut_windows

IGNORED = -100  # the class of padding, and of beats that would only mislead
_POOL = 256
_WINDOWS_PER_EXCERPT = 7  # describing an excerpt costs more than one window's gradient
_ONE_LEAD_SHARE = 0.4
_LIVE_SHARE = 0.15  # of the excerpts, which end just after the beats that are taught
_SPOILED = 1.2  # noise this many QRS heights tall leaves nothing to judge a beat by


@dataclass(frozen=True, eq=False)
class Described:
    """An excerpt as the network sees it, and the truth about each mark."""

    context: BeatContext
    classes: NDArray[np.int64]
    is_false: NDArray[np.bool_]  # the marks that are on no beat
    noise: NDArray[np.float32]  # under each mark, by lead
    kind: int
    is_live: bool = False

    def window(self, beats: int, one_lead: bool, rng: Generator) -> dict[str, NDArray]:
        """Consecutive marks, mostly around a beat of the kind that the excerpt was drawn for."""
        wanted = np.flatnonzero(self.classes == (self.kind if rng.random() < 0.8 else N))
        if self.is_false.any() and rng.random() < 0.15:
            wanted = np.flatnonzero(self.is_false)
        centre = int(rng.choice(wanted)) if len(wanted) else 0
        centre = len(self.classes) + beats if self.is_live else centre
        start = min(max(centre - int(rng.integers(beats)), 0), max(len(self.classes) - beats, 0))
        rows, leads = slice(start, start + beats), slice(None)
        inputs = self.context.inputs(start, start + beats)
        if one_lead:
            leads = slice(0, 1) if rng.random() < 0.8 else slice(1, 2)
            inputs |= {name: inputs[name][:, leads] for name in ("shapes", "templates")}
        spoiled = self.noise[rows, leads].min(axis=1) > _SPOILED
        classes = np.where(spoiled, N, self.classes[rows])
        return inputs | {"classes": classes, "is_false": self.is_false[rows]}


def context_batches(
    source: ExcerptSource,
    windows: int,
    window_beats: int,
    supplements: Mapping[str, NDArray] | None = None,
) -> Iterator[dict[str, NDArray]]:
    """Endless batches of `windows` runs of `window_beats` consecutive marks, with their truth."""
    rng, excerpts = source.rng, NoisyExcerpts(source, supplements or {})
    pool = deque((_describe(excerpts.draw(), rng) for _ in range(2 * windows)), maxlen=_POOL)
    fresh = max(windows // _WINDOWS_PER_EXCERPT, 1)
    while True:
        pool.extend(_describe(excerpts.draw(), rng) for _ in range(fresh))
        one_lead = rng.random() < _ONE_LEAD_SHARE
        chosen = (pool[index] for index in rng.integers(len(pool), size=windows))
        yield _stack([each.window(window_beats, one_lead, rng) for each in chosen], window_beats)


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


def _describe(excerpt: NoisyExcerpt, rng: Generator) -> Described:
    heart = excerpt.heart
    positions = heart.centred_positions() if rng.random() < 0.5 else heart.positions
    positions = positions + rng.normal(0, 1.2) + rng.normal(0, rng.uniform(0, 0.4), len(positions))
    marks = detector_marks(positions, excerpt.noise, rng)
    if is_live := rng.random() < _LIVE_SHARE:
        marks = _as_in_a_stream(marks, heart.classes == excerpt.kind, rng)
    windows = cut_windows(excerpt.signal, marks.positions)
    context = describe(windows, intervals_s(marks.positions))
    # A false mark counts as N, so that one which is not dropped raises no alarm.
    classes = np.where(marks.beats < 0, N, heart.classes[marks.beats])
    # Deep inside a long run nothing shows that a beat is S, and learning it would only mislead.
    unproven = (classes == S) & (context.rhythm[:, EARLINESS] < 0.08)
    noise = noise_at_beats(excerpt.noise, marks.positions)
    classes = np.where(unproven, IGNORED, classes)
    return Described(context, classes, marks.beats < 0, noise, excerpt.kind, is_live)


def _as_in_a_stream(marks: Marks, wanted: NDArray[np.bool_], rng: Generator) -> Marks:
    """The marks up to a little after one of the `wanted` beats, since a stream sees no further."""
    later = np.flatnonzero(wanted[marks.beats])
    later = later[len(later) // 2 :]
    stop = rng.choice(later) + rng.integers(3, 16) if len(later) else None
    return Marks(marks.positions[:stop], marks.beats[:stop])
