"""Runs the shipped classifier on beats in their context."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.beat_context import BeatContext

NAME = "context"


def run_classifier(
    context: BeatContext, start: int, stop: int
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Probabilities and embeddings of the beats from `start` up to `stop`: at least one."""
    logits, embeddings = [], []
    for inputs, wanted in context.batches(start, stop):
        outputs = session("context.onnx").run(None, inputs)
        logits.append(outputs[0][0, wanted])
        embeddings.append(outputs[1][0, wanted])
    scores = np.concatenate(logits)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True), np.concatenate(embeddings)
