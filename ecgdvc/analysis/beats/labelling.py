"""From a recording's samples to its labelled beats."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.artefacts import find_artefacts, hidden_frames
from ecgdvc.analysis.beats.blas import one_blas_thread
from ecgdvc.analysis.beats.blocks import Block, frame_ranges, map_ahead, read_block
from ecgdvc.analysis.beats.doubts import doubts
from ecgdvc.analysis.beats.gathering import Gathered, return_freed_memory
from ecgdvc.analysis.beats.judging import judge_beats
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.model_choice import load_other_model
from ecgdvc.analysis.beats.undecoded import Undecoded
from ecgdvc.analysis.rhythm.settings import shipped_settings
from ecgdvc.analysis.rhythm.spans import frames_of
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.core.rhythm_classes import CONDUCTION
from ecgdvc.core.threads import usable_cores
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.context import shipped
from ecgdvc.models.context.inputs import GROUP, intervals_s
from ecgdvc.models.context.timing import REACH
from ecgdvc.signal.conditioning import to_conditioned
from ecgdvc.signal.windows import WIDTH

if TYPE_CHECKING:
    from ecgdvc.models.store import StoredModel

_CHUNK = 64 * GROUP  # beats classified in one job
_CHUNK_MARGIN = REACH + GROUP  # holds the network's reach too, and keeps the groups aligned
_MOST_THREADS = 8

# Each beat's windows, RR interval and leads set aside, and which of the beats are wanted.
Chunk = tuple[NDArray[np.float32], NDArray[np.float64], NDArray[np.bool_], slice]


def label_beats(
    recording: Recording,
    *,
    model: str | Path | None = None,
    positions: NDArray[np.int64] | None = None,
    embed: bool = False,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
    block_frames: int | None = None,
    waves: bool = False,
) -> LabelledBeats:
    """Find a recording's beats and rhythms and classify them, in bounded memory.

    Args:
        recording: The ECG.
        model: A trained model's folder or name, in place of the shipped classifier.
        positions: Ascending sample numbers to classify, in place of detected beats.
        embed: Keep what adaptation needs.
        threads: How many to use; by default, one for each core. It changes no label.
        progress: Is called with the share done.
        block_frames: How much signal is read at once. It changes no label.
        waves: Find each beat's `wave_lags` too, while its signal is at hand.
    """
    other = load_other_model(model)
    beats = read_undecoded(
        recording, positions, other, embed, waves, threads, progress, block_frames
    ).decoded(shipped_settings())
    return_freed_memory(recording)
    warnings = list(doubts(beats))
    if other and other.simulated:
        warnings.append(f"the model {other.name} was trained on simulated data")
    return replace(beats, warnings=tuple(warnings))


def read_undecoded(
    recording: Recording,
    positions: NDArray[np.int64] | None = None,
    other: "StoredModel | None" = None,
    embed: bool = False,
    waves: bool = False,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
    block_frames: int | None = None,
) -> Undecoded:
    """Run the networks, with `other` for the shipped classifier. See `label_beats`."""
    ranges = frame_ranges(recording, block_frames)
    threads = min(threads or min(usable_cores(), _MOST_THREADS), len(ranges)) or 1
    fs_hz = recording.fs_hz
    marks = None if positions is None else to_conditioned(_checked(positions, recording), fs_hz)

    def noted(blocks: Iterable[Block]) -> Iterator[Block]:
        for done, block in enumerate(blocks, 1):
            gathered.add(block)
            if progress:
                progress(done / len(ranges))
            yield block

    # The pool starts no thread until it is given a job, and a strip is over too soon to limit.
    limit = one_blas_thread() if ranges[1:] else nullcontext()
    judge = partial(judge_beats, embed=embed, names=recording.leads)
    with Gathered(recording) as gathered:
        with limit, ThreadPoolExecutor(threads) as pool:
            spread: Any = partial(map_ahead, pool, ahead=2 * threads) if threads > 1 else map
            blocks = noted(spread(partial(read_block, recording, marks=marks, waves=waves), ranges))
            if other is None or embed:  # adaptation needs the shipped classifier's embeddings
                chunks = _chunks(blocks, len(recording.leads), bridge_gaps=marks is not None)
                for judged in spread(lambda chunk: judge(*chunk), chunks):
                    gathered.add_judged(judged)
            else:
                for _ in blocks:
                    pass
        return_freed_memory(recording)
        return _assembled(gathered, recording, other, positions is not None, embed, waves)


def _assembled(
    gathered: Gathered,
    recording: Recording,
    other: "StoredModel | None",
    are_given: bool,
    embed: bool,
    waves: bool,
) -> Undecoded:
    """What was `gathered`, less the marks that the shipped classifier takes for artefact."""
    samples, evidence = gathered.samples.array(), gathered.evidence.array()
    kept = np.ones(len(samples), bool)
    if not are_given and other is None:
        frames = frames_of(samples, recording.fs_hz, len(evidence))
        kept = ~find_artefacts(frames, gathered.artefact.array(), evidence)
        evidence["unreadable"] |= hidden_frames(frames, ~kept, evidence)
        del frames
    samples = samples[kept]
    chances = other.predict(recording, samples) if other else gathered.probabilities.array()[kept]
    beats = LabelledBeats(
        samples=samples,
        probabilities=chances.reshape(-1, len(CLASSES)),
        quality=gathered.quality.array()[kept],
        unreadable=np.empty((0, 2), np.int64),
        fs_hz=recording.fs_hz,
        n_samples=recording.n_samples,
        model=other.name if other else shipped.NAME,
        embeddings=gathered.embeddings.array()[kept] if embed else None,
        evidence=evidence if embed else None,
        leads_set_aside_s=gathered.leads_set_aside_s(),
        fine_rr_s=None if are_given else gathered.fine_rr_s.array()[kept],
        wave_lags=gathered.wave_lags.array()[kept] if waves else None,
        p_waves=gathered.p_waves.array(),
        conduction=gathered.conduction.array().reshape(-1, len(CONDUCTION))[kept],
    )
    ectopy = None if other else gathered.ectopy.array().reshape(-1, 2)[kept]
    return Undecoded(beats, evidence, ectopy, are_given)


def _checked(positions: NDArray[np.int64], recording: Recording) -> NDArray[np.int64]:
    positions = np.asarray(positions, np.int64)
    if (np.diff(positions) < 0).any():
        raise EcgdvcError("the given beat positions are not in time order; sort them")
    if len(positions) and (positions[0] < 0 or positions[-1] >= recording.n_samples):
        raise EcgdvcError(
            f"the given beats run from sample {positions[0]} to {positions[-1]}, but the recording "
            f"has {recording.n_samples} samples; check that they belong together"
        )
    return positions


def _chunks(blocks: Iterable[Block], leads: int, bridge_gaps: bool) -> Iterator[Chunk]:
    """Regroup beats by their count from the start, so that block edges leave no trace."""
    windows, rr_s = np.empty((0, leads, WIDTH), np.float32), np.empty(0)
    aside = np.empty((0, leads), bool)
    previous, gaps_at_previous, gaps, done = np.nan, 0, 0, 0
    for block in blocks:
        gaps_by_frame = gaps + np.cumsum(block.unreadable)
        gaps = gaps_by_frame[-1]
        if len(block.positions) == 0:
            continue
        gaps_by_beat = gaps_by_frame[block.beat_frames]
        block_rr_s = intervals_s(np.append(previous, block.positions))[1:]
        if not bridge_gaps and gaps > gaps_at_previous:
            block_rr_s[np.diff(gaps_by_beat, prepend=gaps_at_previous) > 0] = np.nan
        previous, gaps_at_previous = block.positions[-1], gaps_by_beat[-1]
        windows, rr_s = np.concatenate([windows, block.windows]), np.append(rr_s, block_rr_s)
        aside = np.concatenate([aside, block.aside.T[block.beat_frames]])
        while len(rr_s) >= (end := done + _CHUNK + _CHUNK_MARGIN):
            yield windows[:end], rr_s[:end], aside[:end], slice(done, done + _CHUNK)
            keep = end - 2 * _CHUNK_MARGIN
            windows, rr_s, aside, done = windows[keep:], rr_s[keep:], aside[keep:], _CHUNK_MARGIN
    if len(rr_s) > done:
        yield windows, rr_s, aside, slice(done, len(rr_s))
