"""One lead at the rate that the five papers work at, and the stretches they cut around beats."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

from ecgdvc.core.recording import Recording

PAPER_FS_HZ = 360


def first_lead(
    recording: Recording, beats: NDArray[np.int64]
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The first lead at `PAPER_FS_HZ` with lines across its gaps, and the beats' places in it."""
    lead = recording.signal[:, 0].astype(np.float64)
    known = np.isfinite(lead)
    if not known.any():
        lead = np.zeros_like(lead)
    elif not known.all():
        lead = np.interp(np.arange(len(lead)), np.flatnonzero(known), lead[known])
    ratio = Fraction(PAPER_FS_HZ / recording.fs_hz).limit_denominator(2000)
    if ratio != 1:
        level = np.median(lead)  # the resampler would turn a large offset into ripple
        lead = level + resample_poly(lead - level, *ratio.as_integer_ratio(), padtype="edge")
    return lead, np.rint(beats * float(ratio)).astype(np.int64)


def cut_segments(
    lead: NDArray[np.floating], beats: NDArray[np.int64], before: int, length: int
) -> NDArray[np.float32]:
    """A row of `length` samples for each beat. Past either end, the end sample repeats."""
    indices = beats[:, None] + np.arange(-before, length - before)
    return lead.astype(np.float32).take(indices, mode="clip")


def z_score(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """Each row with mean 0 and deviation 1. A flat row becomes zeros."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / np.maximum(centred.std(axis=1, keepdims=True), 1e-6)


def unit_range(values: NDArray[np.floating]) -> NDArray[np.float32]:
    """The last axis scaled to [0, 1]. A flat row becomes zeros."""
    raised = values - values.min(axis=-1, keepdims=True)
    return (raised / np.maximum(raised.max(axis=-1, keepdims=True), 1e-9)).astype(np.float32)
