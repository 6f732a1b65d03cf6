"""Runs the shipped classifier on beats in their context."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.models.context.inputs import BeatContext
from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.resample import samples_in
from ecgdvc.signal.windows import BEFORE

NAME = "context"


def run_classifier(
    context: BeatContext, start: int, stop: int
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Probabilities and features of the beats from `start` up to `stop`: at least one."""
    logits, features = [], []
    for inputs, wanted in context.batches(start, stop):
        outputs = session("context.onnx").run(None, inputs)
        logits.append(outputs[0][0, wanted])
        features.append(outputs[1][0, wanted])
    scores = np.concatenate(logits)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True), np.concatenate(features)


def embeddings(
    features: NDArray[np.float32], context: BeatContext, wanted: slice
) -> NDArray[np.float16]:
    """Beats as points for adaptation, weighted so that a distance of 1 is a different beat.

    The waveform itself is included, since the network drops what is one patient's own.
    """
    shape, surroundings = np.split(features, 2, axis=1)
    reach = samples_in(250)
    waves = context.shapes[wanted, :2, BEFORE - reach : BEFORE + reach]
    compressed = waves / np.sqrt(np.abs(waves) + 0.1) * np.sqrt(2 / waves.shape[1])
    at_half_rate = (compressed[..., ::2] + compressed[..., 1::2]).reshape(len(features), -1) / 2
    parts = [0.13 * shape, 0.02 * surroundings, 0.02 * context.rhythm[wanted], 0.17 * at_half_rate]
    return np.concatenate(parts, axis=1).astype(np.float16)
