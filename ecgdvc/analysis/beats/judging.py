"""The shipped classifier's verdict on a run of beats, as `classify` and the stream both get it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.lead_choice import on_good_leads
from ecgdvc.analysis.beats.plain import stand_ins
from ecgdvc.analysis.beats.spoiled import spare_spoiled
from ecgdvc.models.context import shipped
from ecgdvc.models.context.inputs import Usual, describe
from ecgdvc.signal.masks import Mask


def judge_beats(
    windows: NDArray[np.float32],
    rr_s: NDArray[np.float64],
    aside: Mask,
    wanted: slice,
    *,
    usual: Usual | None = None,
    embed: bool = False,
    names: Sequence[str] = (),
) -> shipped.Judgement:
    """Judge the `wanted` beats. The others are their context.

    Args:
        windows: Consecutive beats, as `cut_windows` gives them.
        rr_s: The interval before each, and NaN where it is unknown.
        aside: For each, the leads that are set aside.
        wanted: At least one beat.
        usual: See `describe`.
        embed: Give the points that adaptation needs as `features`, which is otherwise empty.
        names: Of the leads, if they have any.
    """
    context = on_good_leads(describe(windows, rr_s, usual), aside, names)
    # Adaptation tells beats apart by their own shapes, so there it reads them all once more.
    judged = shipped.judge(context, wanted.start, wanted.stop, stand_ins(context))
    points = judged.features[:, :0]
    if embed:
        features = shipped.run_classifier(context, wanted.start, wanted.stop)[1]
        points = shipped.embeddings(features, context, wanted).astype(np.float32)
    probabilities = spare_spoiled(judged.probabilities, context, wanted.start)
    return shipped.Judgement(probabilities, points, judged.artefact)
