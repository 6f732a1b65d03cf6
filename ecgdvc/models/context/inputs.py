"""What `context` sees of each beat: its shape, its patient's usual shapes, and its timing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, percentile_filter, uniform_filter1d

from ecgdvc.signal.resample import FS_HZ
from ecgdvc.signal.windows import BEFORE

QRS = slice(BEFORE - 10, BEFORE + 12)
GROUP = 64  # consecutive beats that share templates
REACH = 128  # beats on either side of a group that can affect its description
NETWORK_REACH = 32  # beats on either side that the network reads
RHYTHM_FEATURES = 22
EARLINESS = -1  # the rhythm feature: log of how much longer the slowest intervals nearby are
_BATCH = 384  # beats: few enough to stay in the processor's cache
_TEMPLATE_REACH = 96
_TEMPLATE_BEATS = 47
_LARGEST = 8.0  # in QRS heights


@dataclass(frozen=True, eq=False)
class BeatContext:
    """The network's inputs, in units of each lead's usual QRS height, turned upright."""

    shapes: NDArray[np.float32]  # (beats, leads, WIDTH)
    # (groups, leads, 3, WIDTH): the median of late beats and of all beats, and the former's spread
    templates: NDArray[np.float32]
    rhythm: NDArray[np.float32]  # (beats, RHYTHM_FEATURES)

    def inputs(self, start: int, stop: int) -> dict[str, NDArray[np.float32]]:
        """Beats from `start` up to `stop`, by the names that the network gives its inputs."""
        groups = np.arange(start, min(stop, len(self.shapes))) // GROUP
        return {
            "shapes": self.shapes[start:stop],
            "templates": self.templates[groups],
            "rhythm": self.rhythm[start:stop],
        }

    def batches(
        self, start: int, stop: int
    ) -> Iterator[tuple[dict[str, NDArray[np.float32]], slice]]:
        """Inputs of one window each, and which of its beats are wanted and not mere context."""
        for first in range(start, stop, _BATCH):
            last = min(first + _BATCH, stop)
            lead_in = min(first, NETWORK_REACH)
            inputs = self.inputs(first - lead_in, last + NETWORK_REACH)
            window = {name: values[None] for name, values in inputs.items()}
            yield window, slice(lead_in, lead_in + last - first)


def intervals_s(positions: NDArray[np.float64]) -> NDArray[np.float64]:
    """The RR interval before each beat, NaN for the first."""
    return np.diff(positions, prepend=np.nan) / FS_HZ


def describe(windows: NDArray[np.float32], rr_s: NDArray[np.float64]) -> BeatContext:
    """Put beats in context. `rr_s` is the interval before each, and NaN where it is unknown."""
    log_rr = _complete_log_rr(rr_s)
    # Only half relative to the local rate, or the slower beats of a fast run would count as late.
    local = np.convolve(np.pad(log_rr, 4, "symmetric"), np.full(9, 1 / 9), "valid")
    lateness = log_rr - local / 2
    heights = np.abs(windows[:, :, QRS]).max(axis=2)
    shapes = np.empty_like(windows)
    templates = []
    for start in range(0, len(windows), GROUP):
        near = np.arange(
            max(start - _TEMPLATE_REACH, 0), min(start + GROUP + _TEMPLATE_REACH, len(windows))
        )
        # A beat that follows a long interval is seldom ectopic, even where most beats are.
        count = min(max(len(near) // 3, 5), len(near), _TEMPLATE_BEATS)
        whole = near[:-1] if count < len(near) else near  # the last beat may be cut short
        late = whole[np.argsort(-lateness[whole], kind="stable")[:count]]
        # Golden-ratio steps cannot lock on to bigeminy or trigeminy, as even steps would.
        spread = near[np.argsort(np.arange(len(near)) * 0.618034 % 1)[:_TEMPLATE_BEATS]]
        low, usual, high = _quartiles(windows[late])
        height = _quartiles(heights[late])[1]
        upright = np.where((usual[:, QRS].astype(np.float64) ** 3).sum(axis=1) < 0, -1, 1)
        gain = (upright / np.where(height > 0, height, np.inf)).astype(np.float32)[:, None]
        np.multiply(windows[start : start + GROUP], gain, out=shapes[start : start + GROUP])
        rows = [usual * gain, _quartiles(windows[spread])[1] * gain, (high - low) * np.abs(gain)]
        templates.append(np.stack(rows, axis=1))
    return BeatContext(
        np.clip(shapes, -_LARGEST, _LARGEST, out=shapes),
        np.clip(templates, -_LARGEST, _LARGEST),
        _rhythm(log_rr),
    )


def _quartiles(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """Over the first axis. numpy's vectorised sort is several times quicker than its quantiles."""
    ordered = np.array(rows.reshape(len(rows), -1).T, order="C")
    ordered.sort(axis=1)
    ranks = [len(rows) // 4, len(rows) // 2, (3 * len(rows) - 1) // 4]
    return ordered[:, ranks].T.reshape(3, *rows.shape[1:])


def _complete_log_rr(rr_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """An unknown interval takes its neighbours' median, so it is neither early nor late."""
    known = np.log(np.clip(rr_s, 0.15, 4.0))
    log_rr = known.copy()
    for beat in np.flatnonzero(np.isnan(known)):
        near = known[max(beat - 8, 0) : beat + 9]
        near = near[~np.isnan(near)]
        log_rr[beat] = np.median(near) if len(near) else np.log(0.8)
    return log_rr


def _rhythm(log_rr: NDArray[np.float64]) -> NDArray[np.float32]:
    pad = REACH - 8
    padded = np.pad(log_rr, pad, "symmetric")
    core = slice(pad, -pad)
    near, wide, far = (median_filter(padded, size)[core] for size in (9, 65, 2 * pad - 1))
    slow = percentile_filter(padded, 85, 33)[core]
    slowest = percentile_filter(padded, 90, 2 * pad - 1)[core]
    previous = padded[pad - 1 : -pad - 1]
    steps = np.abs(np.diff(padded, prepend=padded[0]))
    unrest = median_filter(steps, 17)[core] + 0.01
    calmest = percentile_filter(steps, 25, 65)[core] + 0.01
    before, after = log_rr, np.append(log_rr[1:], near[-1])
    ratios = [
        *(before - level for level in (near, wide, far, slow, previous)),
        *(after - level for level in (near, wide, slow, before)),
        np.logaddexp(before, after) - np.log(2) - near,
        near - far,
    ]
    columns = [
        *np.arcsinh(10 * np.array(ratios)),
        np.arcsinh((before - near) / unrest / 2),
        np.arcsinh((before - wide) / calmest / 2),
        np.log(unrest) + 3,
        np.log(calmest) + 3.5,
        *(4 * uniform_filter1d(share, 97)[core] - 1 for share in _disorder(padded, steps)),
        2 * before + 0.5,
        2 * after + 0.5,
        np.maximum.reduce([slowest, slow, previous]) - before,
    ]
    return np.stack(columns, axis=1).astype(np.float32)


def _disorder(log_rr: NDArray[np.float64], steps: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """Signs that tell fibrillation from ectopy, whose intervals fall on a few recurring values."""
    nearest = np.min([np.abs(log_rr - np.roll(log_rr, lag)) for lag in (1, 2, 3, 4)], axis=0)
    signs = [steps < 0.04, (steps > 0.07) & (steps < 0.25), steps > 0.5, nearest > 0.04]
    return [sign.astype(np.float64) for sign in signs]
