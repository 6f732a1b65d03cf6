"""Writes a WFDB record in format 16, block by block: `wfdb.wrsamp` needs it all in memory."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.atomic import atomic_path, write_text
from ecgdvc.core.recording import Recording

_BLOCK_VALUES = 2**21
_LARGEST, _MISSING = 32_767, -32_768


def blocks(recording: Recording) -> Iterator[NDArray[np.float32]]:
    """The whole recording in order, with one bit pattern for every missing sample."""
    step = _BLOCK_VALUES // len(recording.leads)
    for start in range(0, recording.n_samples, step):
        block = recording.block(start, start + step)
        yield np.where(np.isfinite(block), block, np.float32("nan"))


def write_record(folder: Path, name: str, recording: Recording, comments: Sequence[str]) -> None:
    """Write `name`.dat and `name`.hea. WFDB allows letters, digits, - and _ in a name."""
    gains, baselines = _scales(recording)
    sums, firsts = np.zeros(len(gains), np.int64), None
    with atomic_path(folder / f"{name}.dat") as scratch, scratch.open("wb") as file:
        for block in blocks(recording):
            counts = np.empty(block.shape, "<i2")
            for column, lead in enumerate(block.T):
                scaled = np.rint(lead * gains[column] + baselines[column])
                counts[:, column] = np.fmax(scaled, _MISSING)  # which a NaN becomes
                sums[column] += counts[:, column].sum()
            file.write(counts.tobytes())
            firsts = counts[0] if firsts is None else firsts
    assert firsts is not None
    rate = np.format_float_positional(float(recording.fs_hz), trim="-")
    lines = [f"{name} {len(gains)} {rate} {recording.n_samples}"]
    for column, lead in enumerate(recording.leads):
        gain = np.format_float_positional(gains[column], trim="-")
        scale = f"{gain}({baselines[column]:.0f})/{recording.units or 'NU'}"
        check = f"{firsts[column]} {sums.astype(np.int16)[column]}"
        lines.append(f"{name}.dat 16 {scale} 16 0 {check} 0 {' '.join(lead.split())}")
    lines += [f"# {' '.join(comment.split())}" for comment in comments]
    write_text(folder / f"{name}.hea", "\n".join(lines) + "\n")


def _scales(recording: Recording) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each lead, the largest gain of 1, 2 or 5 times a power of ten that fits it."""
    by_lead = (np.ascontiguousarray(block.T) for block in blocks(recording))  # reduces far faster
    ranges = np.array([(np.fmin.reduce(x, 1), np.fmax.reduce(x, 1)) for x in by_lead], float)
    low, high = np.nan_to_num([np.fmin.reduce(ranges[:, 0]), np.fmax.reduce(ranges[:, 1])])
    spread = np.maximum(high - low, 1e-4 * np.abs(high))  # keeps the baseline within 32 bits
    most = 2 * (_LARGEST - 1) / np.where(spread > 0, spread, 10)
    decade = 10 ** np.floor(np.log10(most))
    gains = decade * np.select([most >= 5 * decade, most >= 2 * decade], [5, 2], 1)
    return gains, np.rint(-(high + low) / 2 * gains) + 0.0
