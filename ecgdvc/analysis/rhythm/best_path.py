"""The Viterbi algorithm, where a change costs what leaving one state and entering one do."""

import numpy as np
from numpy.typing import NDArray


def best_path(
    scores: NDArray[np.floating], change_costs: NDArray[np.floating], opening: int | None = None
) -> NDArray[np.uint8]:
    """The states whose scores, less their changes, sum highest.

    Args:
        scores: A row per step, and a column per state.
        change_costs: For each state, paid at both ends of a stay in it.
        opening: The state that is under way before the first step, if any.
    """
    totals = -np.asarray(change_costs, np.float64)
    if opening is not None:
        totals += totals[opening]
        totals[opening] = 0
    stayed, left = np.empty(scores.shape, bool), []
    for step, own in enumerate(scores):
        on_leaving = totals - change_costs
        left.append(best := int(on_leaving.argmax()))
        on_entering = on_leaving[best] - change_costs
        np.greater_equal(totals, on_entering, out=stayed[step])
        totals = np.maximum(totals, on_entering) + own

    path, state = np.empty(len(scores), np.uint8), int((totals - change_costs).argmax())
    for step in reversed(range(len(scores))):
        path[step] = state
        state = state if stayed[step, state] else left[step]
    return path
