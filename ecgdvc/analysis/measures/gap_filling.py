"""Stands in for the intervals that ectopic beats and noise leave out, without losing their power.

A straight line across a gap has no swing, so it lowers every band. Here an autoregressive model of
the series predicts what is missing, and the power that it cannot predict is counted apart
(expectation-maximisation; Janssen et al. 1986, Dempster et al. 1977).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.measures.nn import NnIntervals

_ORDER = 20  # beats, which span the slowest LF wave
_LAGS = np.abs(np.arange(_ORDER) - np.arange(_ORDER)[:, None])
_SHARE_PER_ROUND = 0.025  # of the series: the more is missing, the more rounds the model needs


class Filled(NamedTuple):
    """A value for every beat that the sinus node would have made."""

    times_s: NDArray[np.float64]
    swings_ms: NDArray[np.float64]  # about the mean
    missing: NDArray[np.intp]  # those that were predicted
    covariance: NDArray[np.float64]  # of the predictions' errors


def filled(nn: NnIntervals, start_s: float, end_s: float) -> Filled:
    """The series from `start_s` to `end_s`, between which lie all of `nn`: at least two."""
    mean_s = nn.lengths_ms.mean() / 1000
    steps = np.where(nn.follows[1:], 1, np.rint(np.diff(nn.times_s) / mean_s).clip(2))
    # The first clean interval begins a whole beat before its time.
    before = max(int((nn.times_s[0] - start_s) / mean_s) - 1, 0)
    known = before + np.append(0, np.cumsum(steps)).astype(np.intp)
    beats = np.arange(known[-1] + 1 + int((end_s - nn.times_s[-1]) / mean_s))
    outside = beats - beats.clip(known[0], known[-1])
    times_s = np.interp(beats, known, nn.times_s) + mean_s * outside
    swings_ms = np.interp(beats, known, nn.lengths_ms - 1000 * mean_s)

    missing = np.delete(beats, known)
    covariance = np.zeros((len(missing),) * 2)
    apart = np.abs(missing - missing[:, None]).clip(max=_ORDER + 1)
    can_model = len(beats) > 2 * _ORDER and swings_ms.any()
    for _ in range(can_model * int(np.ceil(len(missing) / len(beats) / _SHARE_PER_ROUND))):
        covariance = _predict(swings_ms, missing, apart, covariance)
    return Filled(times_s, swings_ms, missing, covariance)


def _predict(
    series: NDArray[np.float64],
    missing: NDArray[np.intp],
    apart: NDArray[np.intp],
    covariance: NDArray[np.float64],
) -> NDArray[np.float64]:
    """Fit the model to `series`, put its predictions there, and give their errors' covariance."""
    products = np.correlate(np.append(series, np.zeros(_ORDER)), series, "valid")
    unseen = np.bincount(apart.ravel(), covariance.ravel(), _ORDER + 2)[: _ORDER + 1]
    products += np.append(unseen[0], unseen[1:] / 2)  # each pair stands twice in the matrix
    products[0] *= 1 + 1e-6
    weights = np.linalg.solve(products[_LAGS], products[1:])
    innovation = (products[0] - weights @ products[1:]) / len(series)
    whitening = np.append(1, -weights)
    precision = np.correlate(whitening, whitening, "full")
    inverse = np.linalg.inv(np.append(precision[_ORDER:], 0)[apart])
    series[missing] = 0
    series[missing] = -inverse @ np.convolve(series, precision, "same")[missing]
    return innovation * inverse
