"""PART (Frank and Witten 1998) for real-valued attributes: rules from partial C4.5 trees."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, entr

Values = NDArray[np.float64]
Condition = tuple[int, float, bool]  # an attribute, a threshold, and whether it must be exceeded
_CONFIDENCE = 0.25
_FEWEST = 2  # instances in a branch


@dataclass(frozen=True, eq=False)
class Rule:
    conditions: tuple[Condition, ...]
    counts: NDArray[np.float64]  # of the training instances covered, by class

    def covers(self, inputs: Values) -> NDArray[np.bool_]:
        covered = np.ones(len(inputs), bool)
        for attribute, threshold, above in self.conditions:
            covered &= (inputs[:, attribute] > threshold) == above
        return covered

    @property
    def expected_errors(self) -> float:
        """C4.5's pessimistic count: the upper confidence limit of the binomial error rate."""
        total, right = self.counts.sum(), self.counts.max()
        return total * betaincinv(total - right + 1, right, 1 - _CONFIDENCE)


class Part:
    """Takes the largest leaf of a partial tree as a rule, removes what it covers, and repeats."""

    def fit(self, inputs: Values, classes: NDArray[np.int64]) -> Self:
        self.rules: list[Rule] = []
        targets = np.eye(classes.max() + 1)[classes]
        while len(inputs):
            rule = max(_partial_tree(inputs, targets, ()), key=lambda leaf: leaf.counts.sum())
            self.rules.append(rule)
            left = ~rule.covers(inputs)
            inputs, targets = inputs[left], targets[left]
        return self

    def predict(self, inputs: Values) -> NDArray[np.int64]:
        # The last rule has no conditions, so one always applies.
        first = np.argmax([rule.covers(inputs) for rule in self.rules], axis=0)
        return np.array([rule.counts.argmax() for rule in self.rules])[first]


def _partial_tree(inputs: Values, targets: Values, path: tuple[Condition, ...]) -> list[Rule]:
    """Its leaves. Branches grow purest first, and growth ends at the first that stays a subtree."""
    leaf = Rule(path, targets.sum(axis=0))
    split = _best_split(inputs, targets)
    if split is None:
        return [leaf]
    sides = {above: (inputs[:, split[0]] > split[1]) == above for above in (False, True)}
    leaves: list[Rule] = []
    for above in sorted(sides, key=lambda side: float(_entropy(targets[sides[side]].sum(axis=0)))):
        branch = _partial_tree(
            inputs[sides[above]], targets[sides[above]], (*path, (*split, above))
        )
        leaves += branch
        if len(branch[0].conditions) > len(path) + 1:
            return leaves
    split_errors = sum(child.expected_errors for child in leaves)
    return [leaf] if leaf.expected_errors <= split_errors + 0.1 else leaves


def _best_split(inputs: Values, targets: Values) -> tuple[int, float] | None:
    """C4.5's choice: of the attributes with at least the mean gain, the best gain ratio."""
    count, totals = len(inputs), targets.sum(axis=0)
    if count < 2 * _FEWEST or totals.max() == count:
        return None
    order = inputs.argsort(axis=0)
    values = np.take_along_axis(inputs, order, axis=0)
    below = targets[order].cumsum(axis=0)[:-1]
    size = np.arange(1, count)[:, None]
    left = (size * _entropy(below) + (count - size) * _entropy(totals - below)) / count
    allowed = (values[1:] > values[:-1]) & (np.minimum(size, count - size) >= _FEWEST)
    gains = np.where(allowed, _entropy(totals) - left, -np.inf)
    cut = gains.argmax(axis=0)
    gain = gains.max(axis=0) - np.log(np.maximum(allowed.sum(axis=0), 1)) / count
    if not (gain > 0).any():
        return None
    ratio = gain / _entropy(np.column_stack([cut + 1, count - cut - 1]))
    best = int(np.where(gain >= gain[gain > 0].mean() - 1e-12, ratio, -np.inf).argmax())
    return best, float(values[cut[best], best])


def _entropy(counts: NDArray[np.number]) -> Values:
    return entr(counts / counts.sum(axis=-1, keepdims=True)).sum(axis=-1)
