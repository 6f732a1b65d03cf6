"""The marks that an annotator, human or not, puts on a recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.labels import CLASS_MAPS, CLASSES
from ecgdvc.errors import EcgdvcError, unknown_choice

_TEXT = np.dtypes.StringDType()  # of any length, so that one long note does not widen the rest


@dataclass(frozen=True, eq=False)
class Annotations:
    """Marks in time order: sample numbers, one-letter WFDB symbols and signed subtypes."""

    samples: NDArray[np.int64]
    symbols: NDArray[np.str_]
    subtypes: NDArray[np.int64]
    fs_hz: float | None = None  # the rate of `samples`, where the file states it
    # Each mark's text, such as the rhythm `(AFIB` on a `+`. By default all are empty.
    notes: NDArray[Any] = field(default_factory=lambda: np.empty(0, _TEXT))

    def __post_init__(self) -> None:
        samples = np.asarray(self.samples, np.int64)
        if not len(samples) == len(self.symbols) == len(self.subtypes):
            raise EcgdvcError("annotations need one symbol and one subtype for each sample number")
        order = np.argsort(samples, kind="stable")
        object.__setattr__(self, "samples", samples[order])
        object.__setattr__(self, "symbols", np.asarray(self.symbols, np.str_)[order])
        object.__setattr__(self, "subtypes", np.asarray(self.subtypes, np.int64)[order])
        notes = (
            np.asarray(self.notes, _TEXT)[order] if len(self.notes) else np.zeros(len(order), _TEXT)
        )
        object.__setattr__(self, "notes", notes)

    @classmethod
    def of_beats(cls, samples: NDArray[np.int64], classes: NDArray[np.integer]) -> "Annotations":
        """Beats whose `classes` index `labels.CLASSES`."""
        return cls(samples, np.array(CLASSES)[classes], np.zeros(len(samples), np.int64))

    def beats(
        self, class_map: str | Mapping[str, str] = "chazal"
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The beats' sample numbers, and each one's index into `labels.CLASSES`."""
        if isinstance(class_map, str):
            if class_map not in CLASS_MAPS:
                raise unknown_choice("class map", class_map, CLASS_MAPS)
            class_map = CLASS_MAPS[class_map]
        classes = np.full(len(self.samples), -1, np.int64)
        for symbol, name in class_map.items():
            classes[self.symbols == symbol] = CLASSES.index(name)
        return self.samples[classes >= 0], classes[classes >= 0]

    def at_rate(self, fs_hz: float) -> "Annotations":
        """The same marks counted at `fs_hz`, for files that state another time resolution."""
        samples = np.rint(self.samples * (fs_hz / (self.fs_hz or fs_hz))).astype(np.int64)
        return Annotations(samples, self.symbols, self.subtypes, fs_hz, self.notes)
