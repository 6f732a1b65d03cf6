"""Learns one recording from a few labelled beats.

The classifier's logits get a correction that is a Gaussian process over beat embeddings.
It fades with distance, so a label moves only the beats that resemble it, and a label that
the classifier already agreed with moves almost nothing.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.rhythm.spans import with_rhythms
from ecgdvc.core.labels import CLASSES, F, N, V
from ecgdvc.errors import EcgdvcError, unknown_choice

# Chosen on validation patients; docs/adaptation.md says how.
_VARIANCE = 30.0
_DOUBT_TEMPERATURE = 1.2
_PSEUDO_LABELS_PER_CLASS = 60
# What a pseudo-label is worth, in given labels. The last holds while all of those are of one class.
_NORMAL_WEIGHT, _ECTOPIC_WEIGHT, _ONE_SIDED_ECTOPIC_WEIGHT = 10.0, 0.2, 1.5
_MOST_FITTED_LABELS = 1000
_MOST_CANDIDATES = 2000
_ROWS = 8192
_FIT_STEPS = 150


def adapt(beats: LabelledBeats, given: Mapping[int, str]) -> LabelledBeats:
    """Relabel a recording's beats in the light of a few known labels.

    Args:
        beats: As `label_beats(..., embed=True)` gave them.
        given: A class letter by beat index. These beats keep their label.

    Returns:
        The same beats with new probabilities.
    """
    if not given:
        return beats
    indices, targets = _checked(beats, given)
    points, logits = _points(beats), np.log(np.maximum(beats.probabilities, 1e-5))
    kept = _most_surprising(beats.probabilities[indices], targets)
    pseudo, worth = _pseudo_labelled(beats, indices, targets)
    worth *= _discount(points, beats.classes, pseudo, indices[kept], targets[kept])
    fitted = np.append(indices[kept], pseudo)
    evidence = np.concatenate([targets[kept], beats.probabilities[pseudo] * worth[:, None]])
    centres = points[fitted]
    weights = _fit(_kernel(centres, centres), logits[fitted], evidence)
    for start in range(0, len(points), _ROWS):
        logits[start : start + _ROWS] += _kernel(points[start : start + _ROWS], centres) @ weights
    probabilities = softmax(logits, axis=1)
    probabilities[indices] = targets
    return replace(beats, probabilities=probabilities)


def adapt_with_rhythms(
    beats: LabelledBeats, given: Mapping[int, str], keep_all: bool = False
) -> LabelledBeats:
    """`adapt`, and decode again. No rhythm overrules a `given` beat or, with `keep_all`, any."""
    adapted = adapt(beats, given)
    if beats.evidence is None:
        return adapted
    return with_rhythms(adapted, beats.evidence, slice(None) if keep_all else given)


def suggest(beats: LabelledBeats, given: Mapping[int, str], count: int) -> list[int]:
    """Pick the beats whose labels would teach most: each stands for many doubtful ones.

    Args:
        beats: As the classifier labelled them, before any adaptation.
        given: The labels known so far, by beat index.
        count: How many to pick.

    Returns:
        Beat indices, the most useful first.
    """
    if len(beats.samples) == 0:
        return []
    points = _points(beats)
    softened = softmax(
        np.log(adapt(beats, given).probabilities + 1e-9) / _DOUBT_TEMPERATURE, axis=1
    )
    doubt = 1 - softened.max(axis=1)
    open_beats = np.setdiff1d(np.arange(len(points)), list(given))
    candidates = open_beats[np.argsort(-doubt[open_beats], kind="stable")[:_MOST_CANDIDATES]]
    likeness = _kernel(points[candidates], points[candidates])
    doubt = doubt[candidates]
    uncovered = np.ones(len(candidates), np.float32)
    if given:
        answered = points[list(given)[-_MOST_FITTED_LABELS:]]
        uncovered -= _kernel(points[candidates], answered).max(axis=1)
    chosen: list[int] = []
    for _ in range(min(count, len(candidates))):
        worth = (likeness @ (doubt * uncovered)) * doubt * uncovered
        worth[chosen] = -np.inf
        chosen.append(int(worth.argmax()))
        uncovered = np.minimum(uncovered, 1 - likeness[chosen[-1]])
    return candidates[chosen].tolist()


def _checked(
    beats: LabelledBeats, given: Mapping[int, str]
) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    for index, label in given.items():
        if label not in CLASSES:
            raise unknown_choice("label", label, CLASSES)
        if not 0 <= index < len(beats.samples):
            raise EcgdvcError(f"there is no beat {index}: the recording has {len(beats.samples)}")
    indices = np.array(sorted(given))
    classes = [CLASSES.index(given[index]) for index in indices.tolist()]
    return indices, np.eye(len(CLASSES), dtype=np.float32)[classes]


def _points(beats: LabelledBeats) -> NDArray[np.float32]:
    if beats.embeddings is None:
        raise EcgdvcError("these beats have no embeddings; label them with embed=True to adapt")
    points = beats.embeddings.astype(np.float32)
    return points - points.mean(axis=0)


def _kernel(rows: NDArray[np.float32], columns: NDArray[np.float32]) -> NDArray[np.float32]:
    """The exponential kernel: 1 for the same point, falling with the distance."""
    squared = (rows**2).sum(axis=1)[:, None] + (columns**2).sum(axis=1) - 2 * rows @ columns.T
    return np.exp(-np.sqrt(np.maximum(squared, 0)))


def _most_surprising(
    probabilities: NDArray[np.float32], targets: NDArray[np.float32]
) -> NDArray[np.intp]:
    """Of very many labels: the most surprising of each class, in equal numbers where possible."""
    order = np.argsort((probabilities * targets).sum(axis=1), kind="stable")
    rank_in_class = (np.cumsum(targets[order], axis=0) * targets[order]).sum(axis=1)
    return order[np.argsort(rank_in_class, kind="stable")[:_MOST_FITTED_LABELS]]


def _pseudo_labelled(
    beats: LabelledBeats, indices: NDArray[np.intp], targets: NDArray[np.float32]
) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """Unlabelled beats that take the classifier's labels, and how many given ones each is worth.

    Without them, labels of one class would pull every beat towards it. A class's pseudo-labels
    fade as its own labels come in.
    """
    classes = beats.classes
    classes[indices] = -1
    chosen = []
    for index in range(len(CLASSES)):
        members = np.flatnonzero(classes == index)
        count = min(len(members), _PSEUDO_LABELS_PER_CLASS)
        chosen.append(members[np.linspace(0, len(members) - 1, count).astype(np.intp)])
    pseudo = np.concatenate(chosen)
    labels_per_class = targets.sum(axis=0)
    one_sided = np.count_nonzero(labels_per_class) == 1
    confidence = beats.probabilities[pseudo].max(axis=1) ** 8
    ectopic_worth = (_ONE_SIDED_ECTOPIC_WEIGHT if one_sided else _ECTOPIC_WEIGHT) * confidence
    worth = np.where(classes[pseudo] == N, _NORMAL_WEIGHT, ectopic_worth)
    return pseudo, worth / (1 + labels_per_class[classes[pseudo]]) ** 3


def _discount(
    points: NDArray[np.float32],
    called: NDArray[np.intp],
    pseudo: NDArray[np.intp],
    labelled: NDArray[np.intp],
    targets: NDArray[np.float32],
) -> NDArray[np.float32]:
    """An ectopic pseudo-label counts for less with each like beat wrongly given its class."""
    call, truth = called[labelled], targets.argmax(axis=1)
    # F shades into V, so an F call that proves to be V says little against the other F calls.
    wrong = labelled[(call != truth) & (call != N) & ~((call == F) & (truth == V))]
    same_call = called[pseudo][:, None] == called[wrong]
    return (1 - same_call * _kernel(points[pseudo], points[wrong]) ** 2).prod(axis=1)


def _fit(
    kernel: NDArray[np.float32], logits: NDArray[np.float32], targets: NDArray[np.float32]
) -> NDArray[np.float32]:
    """Kernel weights at the mode of the posterior, by L-BFGS in whitened coordinates."""
    from scipy.optimize import minimize  # slow to import, and only adaptation needs it

    root = np.linalg.cholesky(_VARIANCE * (kernel + 0.01 * np.eye(len(kernel))))

    def loss(flat: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        white = flat.reshape(targets.shape)
        fitted = softmax(logits + root @ white, axis=1)
        value = (white**2).sum() / 2 - (targets * np.log(fitted + 1e-300)).sum()
        return value, (white + root.T @ (fitted * targets.sum(axis=1)[:, None] - targets)).ravel()

    start = np.zeros(targets.size)
    best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _FIT_STEPS})
    return (_VARIANCE * np.linalg.solve(root.T, best.x.reshape(targets.shape))).astype(np.float32)
