"""What several measures need of a recording's beats, worked out once."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.heart_rate import WINDOW_INTERVALS, heart_rate, running_rate
from ecgdvc.analysis.rhythm import names
from ecgdvc.analysis.rhythm.episodes import PAUSE_S, RUN_BEATS, find_episodes, readable_intervals
from ecgdvc.core.labels import CLASSES
from ecgdvc.signal.rows import among

Rate = dict[str, Any]  # see `heart_rate`
_CHUNK = 1 << 16  # intervals


class TimedBeats:
    """Labelled beats on a scale of seconds."""

    def __init__(self, beats: LabelledBeats) -> None:
        self.beats = beats
        self.duration_s = int(beats.n_samples) / float(beats.fs_hz)
        self.times_s = beats.samples / float(beats.fs_hz)
        self.classes = beats.classes.astype(np.int8)
        self.readable = readable_intervals(beats.samples, beats.interruptions)
        # Where VT was known by its waves, beats that were not found make no pause.
        long = np.flatnonzero(np.diff(beats.samples) >= PAUSE_S * beats.fs_hz)
        gaps_s = np.column_stack([self.times_s[long], self.times_s[long + 1]])
        self.readable[long[self.time_in_s(names.VT, gaps_s) >= PAUSE_S / 2]] = False

    @cached_property
    def episodes(self) -> list[dict[str, Any]]:
        """Pauses, runs, couplets, bigeminy and trigeminy."""
        fs_hz = float(self.beats.fs_hz)
        return find_episodes(self.beats.samples, self.classes, self.readable, fs_hz)

    def of_kind(self, kind: str) -> list[dict[str, Any]]:
        """The episodes of one kind."""
        return [episode for episode in self.episodes if episode["kind"] == kind]

    def rows(self, start_s: float, end_s: float) -> slice:
        """The beats from `start_s` up to `end_s`."""
        return slice(*self.times_s.searchsorted([start_s, end_s]).tolist())

    def counts(self, rows: slice | NDArray[np.bool_]) -> dict[str, int]:
        """Of each class."""
        counts = np.bincount(self.classes[rows], minlength=len(CLASSES))
        return dict(zip(CLASSES, counts.tolist(), strict=True))

    @cached_property
    def whole_rate(self) -> Rate:
        """Over all the readable intervals. In a strip, most periods and rhythms are the whole."""
        return self._with_runs(heart_rate(self.times_s, self.readable), slice(None))

    def rate(self, rows: slice) -> Rate:
        """Over the intervals that end at those beats."""
        if rows == slice(0, len(self.times_s)):
            return dict(self.whole_rate)
        before = max(rows.start - 1, 0)
        readable = self.readable[before : max(rows.stop - 1, 0)]
        rate = heart_rate(self.times_s[before : rows.stop], readable)
        runs = slice(*self._runs[0].searchsorted([rows.start, rows.stop]))
        return self._within_whole(self._with_runs(rate, runs))

    def rate_of(self, chosen: NDArray[np.bool_]) -> Rate:
        """Over the intervals between two `chosen` beats."""
        if chosen.all():
            return dict(self.whole_rate)
        goes_on = np.append(self.readable & chosen[1:], False)
        rate = heart_rate(self.times_s[chosen], goes_on[chosen][:-1])
        return self._within_whole(self._with_runs(rate, chosen[self._runs[0]]))

    @cached_property
    def interval_bpm(self) -> NDArray[np.float32]:
        """Each interval's rate: that of its short run, or of the 8 around it. NaN if unreadable."""
        bpm = np.full(len(self.readable), np.nan, np.float32)
        at_s, running_bpm = running_rate(self.times_s, self.readable)
        for first in range(0, len(bpm) if len(at_s) else 0, _CHUNK):
            times_s = self.times_s[first:][: _CHUNK + 1]
            middles_s = (times_s[1:] + times_s[:-1]) / 2
            bpm[first:][:_CHUNK] = np.interp(middles_s, at_s, running_bpm).round(1)
        for first, last, run_bpm in zip(*(each.tolist() for each in self._runs), strict=True):
            bpm[first:last] = run_bpm
        bpm[~self.readable] = np.nan
        return bpm

    @cached_property
    def _runs(self) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]:
        """The first and last beat, and the rate, of each run or span too short for a window."""
        spans, samples = self.beats.rhythm_spans, self.beats.samples
        spans = spans[~among(spans["rhythm"], (names.SINUS, *names.BEATLESS))]
        ends = [
            (e["start_sample"], e["end_sample"] + 1) for e in self.episodes if "run" in e["kind"]
        ]
        ends += zip(spans["start"].tolist(), spans["stop"].tolist(), strict=True)
        firsts, stops = samples.searchsorted(np.reshape(sorted(ends), (-1, 2))).T
        kept = (stops - firsts >= RUN_BEATS) & (stops - firsts <= WINDOW_INTERVALS)
        kept[kept] = samples[stops[kept] - 1] > samples[firsts[kept]]
        firsts, lasts = firsts[kept], stops[kept] - 1
        bpm = 60 * (lasts - firsts) / (self.times_s[lasts] - self.times_s[firsts])
        return firsts, lasts, bpm.round(1)

    def _with_runs(self, rate: Rate, runs: slice | NDArray[np.bool_]) -> Rate:
        """Three beats may be the fastest or the slowest of all."""
        firsts, lasts, bpm = (each[runs] for each in self._runs)
        for end, sign in (("lowest", -1), ("highest", 1)) if len(bpm) and rate["mean_bpm"] else ():
            run = (sign * bpm).argmax()
            if sign * (bpm[run] - rate[f"{end}_bpm"]) > 0:
                at_s = round(float(self.times_s[[firsts[run], lasts[run]]].mean()), 3)
                rate |= {f"{end}_bpm": float(bpm[run]), f"{end}_at_s": at_s}
        return rate

    def _within_whole(self, rate: Rate) -> Rate:
        """A part with only a few intervals in a row cannot show a rate that the whole does not."""
        lowest, highest = self.whole_rate["lowest_bpm"], self.whole_rate["highest_bpm"]
        if rate["mean_bpm"] is None or not lowest <= rate["mean_bpm"] <= highest:
            return dict.fromkeys(rate)
        ends = max(rate["lowest_bpm"], lowest), min(rate["highest_bpm"], highest)
        return rate | {"lowest_bpm": ends[0], "highest_bpm": ends[1]}

    def time_in_s(self, rhythm: int, stretches_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """How much of each row of start and end is spent in `rhythm`."""
        if rhythm not in self.beats.rhythm_spans["rhythm"]:
            return np.zeros(len(stretches_s))
        spans_s = self.beats.spans_of(rhythm) / self.beats.fs_hz
        so_far_s = np.append(0, np.cumsum(np.diff(spans_s))).repeat(2)[1:-1]
        return np.diff(np.interp(stretches_s, spans_s.ravel(), so_far_s))[:, 0]
