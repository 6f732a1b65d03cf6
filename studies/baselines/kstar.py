"""K* (Cleary and Trigg 1995) for real-valued attributes."""

from typing import Self

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
_SCALES = np.geomspace(1e-5, 1e2, 120)  # tried for each attribute, as multiples of its range


class KStar:
    """Each class scores the summed probability of turning the query into its instances.

    In one attribute that probability falls as exp(-distance / scale). The scale is set for each
    query so that the share `blend` of the instances counts, beyond the nearest.
    """

    def __init__(self, blend: float = 0.2) -> None:
        self.blend = blend

    def fit(self, inputs: Values, classes: NDArray[np.int64]) -> Self:
        self.inputs, self.classes = inputs.astype(np.float64), classes
        return self

    def predict(self, inputs: Values) -> NDArray[np.int64]:
        distance = np.zeros((len(inputs), len(self.inputs)))
        for stored, queries in zip(self.inputs.T, inputs.T, strict=True):
            if np.ptp(stored) > 0:
                scales = blended_scales(stored, queries, self.blend)
                distance += np.abs(queries[:, None] - stored) / scales[:, None]
        chance = np.exp(distance.min(axis=1, keepdims=True) - distance)
        return (chance @ np.eye(self.classes.max() + 1)[self.classes]).argmax(axis=1)


def blended_scales(stored: Values, queries: Values, blend: float) -> Values:
    """For each query, the scale at which (sum p)^2 / sum p^2 instances make up the blend."""
    stored = np.sort(stored)
    scales = _SCALES * np.ptp(stored)
    effective = np.exp(
        2 * _log_sums(stored, queries, scales) - _log_sums(stored, queries, scales / 2)
    )
    nearest = effective[0]
    wanted = nearest + blend * (len(stored) - nearest)
    found = [
        np.interp(count, curve, np.log(scales))
        for count, curve in zip(wanted, effective.T, strict=True)
    ]
    return np.exp(found)


def _log_sums(stored: Values, queries: Values, scales: Values) -> Values:
    """log sum exp(-|query - stored| / scale), a row per scale, from running sums on each side."""
    x, query = stored / scales[:, None], queries / scales[:, None]
    nothing = np.full((len(scales), 1), -np.inf)
    below = np.logaddexp.accumulate(np.hstack([nothing, x]), axis=1)
    above = np.logaddexp.accumulate(np.hstack([nothing, -x[:, ::-1]]), axis=1)[:, ::-1]
    place = np.searchsorted(stored, queries)
    return np.logaddexp(below[:, place] - query, above[:, place] + query)
