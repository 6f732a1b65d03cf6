"""From a recording's samples to its labelled beats."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgdvc.analysis.beats.blocks import Block, frame_ranges, map_ahead, read_block
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.lead_choice import on_good_leads
from ecgdvc.analysis.beats.model_choice import load_other_model
from ecgdvc.analysis.rhythm.evidence import EVIDENCE
from ecgdvc.analysis.rhythm.names import BEATLESS, VF
from ecgdvc.analysis.rhythm.spans import with_rhythms
from ecgdvc.analysis.rhythm.standstill import QrsHeights
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording
from ecgdvc.core.threads import usable_cores
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.context import shipped
from ecgdvc.models.context.inputs import GROUP, describe, intervals_s
from ecgdvc.models.context.timing import REACH
from ecgdvc.networks.detector.detection import to_samples
from ecgdvc.networks.rhythm.inference import RhythmNetwork, shipped_network
from ecgdvc.signal.conditioning import to_conditioned
from ecgdvc.signal.resample import FRAME_S
from ecgdvc.signal.windows import WIDTH

_CHUNK = 64 * GROUP  # beats classified in one job
_CHUNK_MARGIN = REACH + GROUP  # holds the network's reach too, and keeps the groups aligned
_MOST_THREADS = 8
_LONGEST_STRIP_S, _SMALL_QRS_MV = 61.0, 0.25
_NOTABLE_SHARE_ASIDE = 0.25
_BEATS_TO_TRUST_S = 50  # a 30 s strip at rest has fewer

# Each beat's windows, RR interval and leads set aside, and which of the beats are wanted.
Chunk = tuple[NDArray[np.float32], NDArray[np.float64], NDArray[np.bool_], slice]


class _Growing:
    """Rows gathered in one buffer. Thousands of small arrays would each pin freed memory."""

    def __init__(self, dtype: DTypeLike) -> None:
        self.dtype, self.buffer = np.dtype(dtype), bytearray()
        self.row_shape: tuple[int, ...] = ()
        self.rows = 0

    def add(self, rows: NDArray) -> None:
        self.buffer += rows.astype(self.dtype).tobytes()
        self.rows, self.row_shape = self.rows + len(rows), rows.shape[1:]

    def array(self) -> NDArray:
        return np.frombuffer(self.buffer, self.dtype).reshape(self.rows, *self.row_shape)


def label_beats(
    recording: Recording,
    *,
    model: str | Path | None = None,
    positions: NDArray[np.int64] | None = None,
    embed: bool = False,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
    block_frames: int | None = None,
    rhythm_network: RhythmNetwork = shipped_network,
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
        rhythm_network: Replaces the shipped one.
    """
    other = load_other_model(model)
    fs_hz = recording.fs_hz
    marks = None if positions is None else to_conditioned(_checked(positions, recording), fs_hz)
    ranges = frame_ranges(recording, block_frames)
    threads = threads or min(usable_cores(), _MOST_THREADS)
    samples, quality, evidence = _Growing(np.int64), _Growing(np.float32), _Growing(EVIDENCE)
    probabilities, embeddings = _Growing(np.float32), _Growing(np.float16)

    heights = QrsHeights(len(recording.leads), _assumed_qrs_mv(recording))

    frames_aside = np.zeros(len(recording.leads), np.int64)

    def noted(blocks: Iterable[Block]) -> Iterator[Block]:
        for done, block in enumerate(blocks, 1):
            samples.add(to_samples(block.positions, fs_hz, recording.n_samples))
            quality.add(block.quality)
            block.evidence["still"] = heights.still_frames(
                block.evidence, block.peaks, block.has_beat
            )
            evidence.add(block.evidence)
            frames_aside[:] += block.aside.sum(axis=1)
            if progress:
                progress(done / len(ranges))
            yield block

    with ThreadPoolExecutor(threads) as pool:
        read = partial(read_block, recording, marks=marks, rhythm_network=rhythm_network)
        blocks = map_ahead(pool, read, ranges, threads)
        chunks = _chunks(noted(blocks), len(recording.leads), bridge_gaps=marks is not None)
        if other is None or embed:  # adaptation needs the shipped classifier's embeddings
            for chances, points in map_ahead(
                pool, partial(_classify, embed=embed), chunks, threads
            ):
                probabilities.add(chances)
                embeddings.add(points)
        else:
            for _ in noted(blocks):
                pass

    beats = LabelledBeats(
        samples=samples.array(),
        probabilities=probabilities.array().reshape(-1, len(CLASSES)),
        quality=quality.array(),
        unreadable=np.empty((0, 2), np.int64),
        fs_hz=fs_hz,
        n_samples=recording.n_samples,
        model=shipped.NAME,
        embeddings=embeddings.array() if embed else None,
        evidence=evidence.array() if embed else None,
        leads_set_aside_s=_seconds_by_lead(frames_aside, recording),
    )
    if other:
        beats = replace(
            beats, model=other.name, probabilities=other.predict(recording, beats.samples)
        )
    # Another model's labels stay as it gave them, since they are what its user is studying.
    beats = with_rhythms(beats, evidence.array(), slice(None) if other else ())
    if positions is None:
        beats = beats.without(np.isin(beats.beat_rhythms, BEATLESS))
    simulated = (
        (f"the model {other.name} was trained on simulated data",)
        if other and other.simulated
        else ()
    )
    return replace(beats, warnings=(*_warnings(beats), *_lead_warnings(beats), *simulated))


def _seconds_by_lead(frames: NDArray[np.int64], recording: Recording) -> dict[str, float]:
    seconds = np.minimum(frames * FRAME_S, recording.duration_s).round(3).tolist()
    return {
        lead: total_s for lead, total_s in zip(recording.leads, seconds, strict=True) if total_s
    }


def _assumed_qrs_mv(recording: Recording) -> float:
    """A strip may hold only asystole. A long recording that opens quietly is not yet worn."""
    is_strip = recording.duration_s <= _LONGEST_STRIP_S
    return _SMALL_QRS_MV if is_strip and recording.units == "mV" else np.nan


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
        if not bridge_gaps:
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


def _classify(chunk: Chunk, embed: bool) -> tuple[NDArray[np.float32], NDArray[np.float16]]:
    windows, rr_s, aside, wanted = chunk
    context = on_good_leads(describe(windows, rr_s), aside)
    probabilities, features = shipped.run_classifier(context, wanted.start, wanted.stop)
    if not embed:
        return probabilities, np.empty((len(features), 0), np.float16)
    return probabilities, shipped.embeddings(features, context, wanted)


def _warnings(labelled: LabelledBeats) -> tuple[str, ...]:
    beats = len(labelled.samples)
    if beats == 0 and not len(labelled.spans_of(VF)):
        return ("no heartbeat was found; check the lead, the sampling rate and the electrodes",)
    if 0 < beats < _BEATS_TO_TRUST_S:
        return (f"with only {beats} beat(s), the context is too short to trust S labels",)
    return ()


def _lead_warnings(beats: LabelledBeats) -> list[str]:
    shares = {
        lead: s * beats.fs_hz / beats.n_samples for lead, s in beats.leads_set_aside_s.items()
    }
    listed = [
        f"{lead} ({share:.0%})" for lead, share in shares.items() if share >= _NOTABLE_SHARE_ASIDE
    ]
    if not listed:
        return []
    return [f"set aside as flat, missing or noisy, for that share of the time: {', '.join(listed)}"]
