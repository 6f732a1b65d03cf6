"""The beats of a live signal that are settled, among which new ones are judged."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.judging import judge_beats
from ecgdvc.analysis.live.familiar import FamiliarShapes
from ecgdvc.models.context.inputs import GROUP, TEMPLATE_SPAN, Usual, usual_among
from ecgdvc.models.context.shipped import Judgement
from ecgdvc.models.context.timing import REACH
from ecgdvc.signal.masks import Mask
from ecgdvc.signal.rows import rolled
from ecgdvc.signal.windows import WIDTH

_BEATS_PER_TEMPLATE = 8
_ON_TIME = 0.88  # of the interval before


class PastBeats:
    """As many as `classify` makes a template from, though it takes half from the future."""

    def __init__(self, leads: int) -> None:
        self._windows, self._rr_s = np.empty((0, leads, WIDTH), np.float32), np.empty(0)
        self._aside = np.empty((0, leads), bool)
        self._usual: Usual | None = None
        self._beats_since_usual = 0
        self._familiar = FamiliarShapes(leads)

    def __len__(self) -> int:
        return len(self._rr_s)

    def judge(
        self, windows: NDArray[np.float32], rr_s: NDArray[np.float64], aside: Mask, settled: int
    ) -> Judgement:
        """Judge the beats that follow, given as to `judge_beats`. The first `settled` are kept."""
        past = len(self._rr_s)
        windows, rr_s = np.concatenate([self._windows, windows]), np.append(self._rr_s, rr_s)
        aside = np.concatenate([self._aside, aside])
        if past < GROUP or self._beats_since_usual >= _BEATS_PER_TEMPLATE:
            self._usual, self._beats_since_usual = usual_among(windows, rr_s), 0
        self._beats_since_usual += settled
        kept = slice(max(past + settled - TEMPLATE_SPAN, 0), past + settled)
        self._windows, self._rr_s, self._aside = windows[kept], rr_s[kept], aside[kept]

        first = min(max(len(rr_s) - REACH, 0), past)
        wanted = slice(past - first, len(rr_s) - first)
        judged = judge_beats(
            windows[first:], rr_s[first:], aside[first:], wanted, usual=self._usual
        )
        on_time = (rr_s > _ON_TIME * rolled(rr_s, 1))[past:]
        probabilities = self._familiar.spare(judged.probabilities, windows[past:], on_time)
        self._familiar.remember(probabilities[:settled], windows[past:][:settled])
        return judged._replace(probabilities=probabilities)
