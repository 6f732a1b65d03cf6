"""The clean intervals: those between two N beats, in sinus rhythm and good signal."""

from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.rhythm.episodes import readable_intervals
from ecgdvc.analysis.rhythm.names import RHYTHMS, SINUS
from ecgdvc.core.labels import N

SHORTEST_S: Final = 0.3
LONGEST_S: Final = 2.0
LEAST_QUALITY: Final = 0.5
_LEAST_PROBABILITY = 0.7
_LOCAL_INTERVALS, _SPREAD_INTERVALS = 11, 91
_EARLY_SHARE, _EARLY_SPREADS = 0.2, 6.0
_DOUBLED = 1.85
_MOST_REFINED_MS = 9.5  # NeuroKit2 sees a gap where an interval is 10 ms off its beats' times


@dataclass(frozen=True, eq=False)
class NnIntervals:
    """A row per clean interval, in time order."""

    times_s: NDArray[np.float64]  # of the beat that ends it
    lengths_ms: NDArray[np.float64]
    follows: NDArray[np.bool_]  # whether it begins where the row before it ends

    def __len__(self) -> int:
        return len(self.lengths_ms)

    def within(self, start_s: float, end_s: float) -> "NnIntervals":
        """Those whose two beats both lie from `start_s` up to `end_s`."""
        first, stop = self.times_s.searchsorted([start_s, end_s]).tolist()
        if first < stop and self.times_s[first] - self.lengths_ms[first] / 1000 < start_s - 0.01:
            first += 1
        follows = self.follows[first:stop].copy()
        follows[:1] = False
        return NnIntervals(self.times_s[first:stop], self.lengths_ms[first:stop], follows)


def clean_intervals(beats: LabelledBeats) -> NDArray[np.bool_]:
    """For each pair of neighbouring beats, whether its interval counts for variability."""
    good = (beats.probabilities[:, N] >= _LEAST_PROBABILITY) & (beats.quality >= LEAST_QUALITY)
    not_sinus = beats.spans_of(*(r for r in range(len(RHYTHMS)) if r != SINUS))
    good &= beats.beat_rhythms == SINUS
    rr_s = (np.diff(beats.samples) / beats.fs_hz).astype(np.float32)
    clean = good[:-1] & good[1:] & readable_intervals(beats.samples, not_sinus)
    clean &= (rr_s >= SHORTEST_S) & (rr_s <= LONGEST_S)
    short, long = np.zeros((2, len(clean)), bool)
    short[clean], long[clean] = _outliers(rr_s[clean])
    # A beat that came far too early is no sinus beat, so the interval after it goes too.
    clean[1:] &= ~short[:-1]
    return clean & ~short & ~long


def nn_intervals(beats: LabelledBeats, clean: NDArray[np.bool_] | None = None) -> NnIntervals:
    """The intervals that `clean_intervals` chooses, to a microsecond."""
    clean = clean_intervals(beats) if clean is None else clean
    lengths_ms = 1000 * beats.rr_s[clean]
    coarse_ms = np.diff(beats.samples)[clean] * (1000 / beats.fs_hz)
    lengths_ms -= coarse_ms
    lengths_ms.clip(-_MOST_REFINED_MS, _MOST_REFINED_MS, out=lengths_ms)
    lengths_ms += coarse_ms
    times_s = np.divide(beats.samples[1:][clean], beats.fs_hz, out=coarse_ms)
    return NnIntervals(
        times_s, lengths_ms.round(3, lengths_ms), np.append(False, clean)[:-1][clean]
    )


def _outliers(rr_s: NDArray[np.float32]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Those that end in an early beat which passed for N, and those that hide a missed beat.

    What counts as early widens with the heart's own spread, so that sinus arrhythmia stays whole.
    """
    if len(rr_s) < _LOCAL_INTERVALS:
        return np.zeros(len(rr_s), bool), np.zeros(len(rr_s), bool)
    departure = rr_s / median_filter(rr_s, _LOCAL_INTERVALS, mode="mirror") - 1
    spread = median_filter(np.abs(departure), min(_SPREAD_INTERVALS, len(rr_s)), mode="mirror")
    return departure < -np.maximum(_EARLY_SHARE, _EARLY_SPREADS * spread), departure + 1 > _DOUBLED
