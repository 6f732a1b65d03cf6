"""What the classifier knows of one recording."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class LabelledBeats:
    """A row per beat, in time order. Samples count from 0 at the recording's own rate."""

    samples: NDArray[np.int64]
    probabilities: NDArray[np.float32]  # a column per class of `labels.CLASSES`
    quality: NDArray[np.float32]  # 0 is unreadable, 1 is clean
    unreadable: NDArray[np.int64]  # rows of (first sample, one past the last)
    fs_hz: float
    n_samples: int
    model: str
    warnings: tuple[str, ...] = ()
    embeddings: NDArray[np.float16] | None = None  # shape and timing, kept only to adapt

    @property
    def classes(self) -> NDArray[np.intp]:
        """Each beat's index into `labels.CLASSES`."""
        return self.probabilities.argmax(axis=1)
