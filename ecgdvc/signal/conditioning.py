"""The signal that our own networks see: 128 Hz, low-passed, less spikes and baseline."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d

from ecgdvc.core.recording import SampleSource
from ecgdvc.signal.resample import FRAME, FS_HZ, frame_count, frame_starts, input_span, resample
from ecgdvc.signal.rows import median
from ecgdvc.signal.spikes import frame_ranges, remove_spikes, spike_frames

CUTOFF_HZ = 36.0
_MARGIN_FRAMES = 6  # the baseline filters reach 1.2 s
_BASELINE_STEP = 4  # medians at 32 Hz cost a quarter, and the baseline is far slower than that
_BASELINE_MEDIANS = (7, 19)  # 219 and 594 ms
_TREND_WIDTH = 25  # 781 ms
_DROWNED = 12  # a frame's range before the filters, over its range after them


@dataclass(frozen=True, eq=False)
class Conditioned:
    """Whole frames of a recording. Each array has a row per lead."""

    signal: NDArray[np.float32]
    missing: NDArray[np.bool_]  # frames that are mostly NaN; their signal is zero
    flat: NDArray[np.bool_]  # other frames in which the input never changes
    first_frame: int
    recording_s: float = np.inf  # the length of the whole recording
    had_spikes: bool = False  # which were taken out
    spikes: NDArray[np.bool_] | None = None  # frames with a pacing spike, taken out or not
    drowned: NDArray[np.bool_] | None = None  # frames with nearly nothing but hum


def condition(
    source: SampleSource,
    fs_hz: float,
    first: int = 0,
    stop: int | None = None,
    keep_spikes: bool = False,
) -> Conditioned:
    """Filter and resample part of a recording. A frame is the same whatever else is asked for.

    Args:
        source: The samples, with a column per lead and NaN where missing.
        fs_hz: Their rate.
        first: The first frame wanted.
        stop: One past the last; by default, the end. Frames that do not exist are left out.
        keep_spikes: Leave tall pacing spikes in, for a model that was trained on them.
    """
    total = frame_count(source.shape[0], fs_hz)
    first, stop = max(first, 0), total if stop is None else min(stop, total)
    wide = (first - _MARGIN_FRAMES, stop + _MARGIN_FRAMES)
    start, end = input_span(*wide, fs_hz)
    leads = np.array(source[max(start, 0) : min(end, source.shape[0])].T, np.float32, order="C")
    wide_edges = frame_starts(np.arange(wide[0], wide[1] + 1), fs_hz)[0] - start
    edges = np.minimum(wide_edges[_MARGIN_FRAMES:-_MARGIN_FRAMES] + min(start, 0), leads.shape[1])

    missing = np.zeros((len(leads), stop - first), bool)
    finite = np.isfinite(leads)
    for lead in np.flatnonzero(~finite.all(axis=1)):
        missing[lead] = _mostly(~finite[lead], edges)
        leads[lead] = fill_gaps(leads[lead])
    # A gap is filled with a flat line, but makes no jump that would hide the beat beside it.
    flat = _flat_frames(leads, edges) & ~missing

    leads = _extend(leads, max(-start, 0), max(end - source.shape[0], 0), fs_hz)
    signal = resample(leads, fs_hz, *wide, CUTOFF_HZ)
    ranges = frame_ranges(leads, wide_edges)
    spikes = spike_frames(leads, wide_edges, fs_hz, ranges)
    had_spikes = not keep_spikes and remove_spikes(leads, signal, wide_edges, fs_hz, ranges)
    if had_spikes:
        with_spikes, ranges = ranges, frame_ranges(leads, wide_edges)
        spikes |= ranges < with_spikes
        signal = resample(leads, fs_hz, *wide, CUTOFF_HZ)
    signal = remove_baseline(signal)
    own = np.s_[:, _MARGIN_FRAMES:-_MARGIN_FRAMES]
    kept = frame_ranges(signal, np.arange(0, signal.shape[1] + 1, FRAME))
    frames = signal.reshape(len(leads), -1, FRAME)[own].copy()
    frames[missing | flat] = 0
    return Conditioned(
        frames.reshape(len(leads), -1),
        missing,
        flat,
        first,
        recording_s=source.shape[0] / fs_hz,
        had_spikes=had_spikes,
        spikes=spikes[own],
        drowned=(ranges > _DROWNED * kept)[own],
    )


def remove_baseline(signal: NDArray[np.float32]) -> NDArray[np.float32]:
    """Subtract de Chazal's two running medians from rows at `FS_HZ`."""
    step = _BASELINE_STEP
    coarse = signal.reshape(len(signal), -1, step) @ np.full(step, 1 / step, np.float32)
    # On a steep slope a median follows the QRS too, so the slope is taken out meanwhile.
    trend = uniform_filter1d(coarse, _TREND_WIDTH, mode="nearest")
    trend = uniform_filter1d(trend, _TREND_WIDTH, mode="nearest")
    coarse -= trend
    for size in _BASELINE_MEDIANS:
        for lead in coarse:
            lead[:] = median_filter(lead, size, mode="nearest")
    coarse += trend
    baseline = _interpolated(coarse, step)
    return np.subtract(signal, baseline, out=baseline)


def _interpolated(coarse: NDArray[np.float32], step: int) -> NDArray[np.float32]:
    """Straight lines through values that each stand at the middle of `step` samples."""
    rise = np.zeros((len(coarse), coarse.shape[1] + 1), coarse.dtype)
    np.subtract(coarse[:, 1:], coarse[:, :-1], out=rise[:, 1:-1])
    fine = np.empty((len(coarse), coarse.shape[1] * step), coarse.dtype)
    for phase in range(step):
        lag = (phase - (step - 1) / 2) / step
        slope = rise[:, :-1] if lag < 0 else rise[:, 1:]
        fine[:, phase::step] = coarse + lag * slope
    return fine


def fill_gaps(lead: NDArray[np.float32]) -> NDArray[np.float32]:
    """Give each NaN the nearest real value, so that filters do not spread it."""
    known = np.flatnonzero(np.isfinite(lead))
    if len(known) == 0:
        return np.zeros_like(lead)
    nearest = np.interp(np.arange(len(lead)), known, np.arange(len(known))) + 0.5
    return lead[known[nearest.astype(np.intp)]]


def to_conditioned(samples: NDArray[np.int64], fs_hz: float) -> NDArray[np.float64]:
    """Sample numbers at `fs_hz` as fractional positions in the conditioned signal."""
    return np.asarray(samples, np.float64) * (FS_HZ / fs_hz)


def _mostly(mask: NDArray[np.bool_], edges: NDArray[np.int64]) -> NDArray[np.bool_]:
    """For each frame between `edges`, whether `mask` holds for over half of its samples."""
    so_far = np.concatenate([[0], np.cumsum(mask)])
    return np.diff(so_far[edges]) > np.diff(edges) / 2


def _flat_frames(leads: NDArray[np.float32], edges: NDArray[np.int64]) -> NDArray[np.bool_]:
    starts = np.minimum(edges[:-1], leads.shape[1] - 1)
    changed = np.zeros(leads.shape, bool)
    np.not_equal(leads[:, 1:], leads[:, :-1], out=changed[:, 1:])
    return ~np.logical_or.reduceat(changed[:, : edges[-1] + 1], starts, axis=1)


def _extend(leads: NDArray[np.float32], before: int, after: int, fs_hz: float) -> NDArray:
    """Pad with the local level. A mirror or the last value would hide a beat at the very edge."""
    if before == after == 0:
        return leads
    span = int(0.3 * fs_hz)
    opening, closing = (median(end)[:, None] for end in (leads[:, :span], leads[:, -span:]))
    return np.concatenate([opening.repeat(before, 1), leads, closing.repeat(after, 1)], axis=1)
