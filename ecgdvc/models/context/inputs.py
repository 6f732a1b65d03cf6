"""What `context` sees of each beat: its shape, its patient's usual shapes, and its timing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgdvc.models.context.timing import complete_log_rr, timing_features
from ecgdvc.signal.resample import FS_HZ
from ecgdvc.signal.windows import BEFORE

QRS = slice(BEFORE - 10, BEFORE + 12)
GROUP = 64  # consecutive beats that share templates
NETWORK_REACH = 32  # beats on either side that the network reads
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
    """Put consecutive beats in their context.

    Args:
        windows: The beats as `cut_windows` gives them.
        rr_s: The interval before each beat, and NaN where it is unknown.
    """
    log_rr = complete_log_rr(rr_s)
    # Only half relative to the local rate, or the slower beats of a fast run would count as late.
    local = np.convolve(np.pad(log_rr, 4, "symmetric"), np.full(9, 1 / 9), "valid")
    lateness = log_rr - local / 2
    heights = np.abs(windows[:, :, QRS]).max(axis=2)

    shapes = np.empty_like(windows)
    templates = []
    for start in range(0, len(windows), GROUP):
        group = slice(start, start + GROUP)
        near = np.arange(
            max(start - _TEMPLATE_REACH, 0), min(group.stop + _TEMPLATE_REACH, len(windows))
        )
        late = _latest(near, lateness)
        low, late_median, high = _quartiles(windows[late])
        overall_median = _quartiles(windows[_scattered(near)])[1]
        gain = _upright_gain(late_median, _quartiles(heights[late])[1])
        np.multiply(windows[group], gain, out=shapes[group])
        rows = [late_median * gain, overall_median * gain, (high - low) * np.abs(gain)]
        templates.append(np.stack(rows, axis=1))
    return BeatContext(
        np.clip(shapes, -_LARGEST, _LARGEST, out=shapes),
        np.clip(templates, -_LARGEST, _LARGEST),
        timing_features(log_rr),
    )


def _latest(beats: NDArray[np.intp], lateness: NDArray[np.float64]) -> NDArray[np.intp]:
    """Those after the longest intervals, which are seldom ectopic even where most beats are."""
    count = min(max(len(beats) // 3, 5), len(beats), _TEMPLATE_BEATS)
    whole = beats[:-1] if count < len(beats) else beats  # the last beat may be cut short
    return whole[np.argsort(-lateness[whole], kind="stable")[:count]]


def _scattered(beats: NDArray[np.intp]) -> NDArray[np.intp]:
    """A sample in golden-ratio steps, which cannot lock on to bigeminy as even steps would."""
    return beats[np.argsort(np.arange(len(beats)) * 0.618034 % 1)[:_TEMPLATE_BEATS]]


def _upright_gain(
    template: NDArray[np.float32], heights: NDArray[np.float32]
) -> NDArray[np.float32]:
    """For each lead, as a column, the factor that makes its QRS point up and be 1 high."""
    skew = (template[:, QRS].astype(np.float64) ** 3).sum(axis=1)
    sign = np.where(skew < 0, -1, 1)
    return (sign / np.where(heights > 0, heights, np.inf)).astype(np.float32)[:, None]


def _quartiles(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """Over the first axis. numpy's vectorised sort is several times quicker than its quantiles."""
    ordered = np.array(rows.reshape(len(rows), -1).T, order="C")
    ordered.sort(axis=1)
    ranks = [len(rows) // 4, len(rows) // 2, (3 * len(rows) - 1) // 4]
    return ordered[:, ranks].T.reshape(3, *rows.shape[1:])
