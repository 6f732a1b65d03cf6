"""Runs the shipped classifier on beats in their context."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.beat_context import BeatContext

NAME = "context"
NETWORK_REACH = 16  # beats on either side that the network reads
_BATCH = 512  # small enough to stay in the processor's cache


def run_classifier(
    context: BeatContext, start: int, stop: int
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Probabilities and embeddings of the beats from `start` up to `stop`: at least one."""
    logits, embeddings = [], []
    for first in range(start, stop, _BATCH):
        last = min(first + _BATCH, stop)
        lead_in = min(first, NETWORK_REACH)
        inputs = context.inputs(first - lead_in, last + NETWORK_REACH)
        outputs = session("context.onnx").run(None, {k: v[None] for k, v in inputs.items()})
        wanted = slice(lead_in, lead_in + last - first)
        logits.append(outputs[0][0, wanted])
        embeddings.append(outputs[1][0, wanted])
    scores = np.concatenate(logits)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True), np.concatenate(embeddings)
