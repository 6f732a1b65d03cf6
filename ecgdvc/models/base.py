"""The interface that every beat classifier implements."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.recording import Recording
from ecgdvc.core.settings import Settings
from ecgdvc.training.run import Run, TrainingSettings

__all__ = ["BeatModel", "Example", "Features", "Run", "TrainingSettings"]

Features = dict[str, NDArray[Any]]
FeatureSettings = TypeVar("FeatureSettings", bound=Settings)
TrainSettings = TypeVar("TrainSettings", bound=Settings)


@dataclass(frozen=True, eq=False)
class Example:
    """One annotated record: its features, and each beat's index into `labels.CLASSES`."""

    name: str
    features: Features
    classes: NDArray[np.int64]


class BeatModel(ABC, Generic[FeatureSettings, TrainSettings]):
    """A classifier of beats at known positions.

    `ecgdvc/models/<name>.py` binds its subclass to `MODEL`, and takes its settings from
    `models.<name>.features` and `models.<name>.train` in params.yaml.
    """

    features_schema: ClassVar[type[Settings]]
    train_schema: ClassVar[type[Settings]]

    def __init__(self, features: FeatureSettings, train: TrainSettings) -> None:
        self.feature_settings = features
        self.train_settings = train

    @staticmethod
    @abstractmethod
    def extract(
        recording: Recording, beats: NDArray[np.int64], settings: FeatureSettings
    ) -> Features:
        """Describe the beats at the sample numbers `beats`, dropping none and fitting nothing.

        The recording has any rate, and its preferred lead comes first.
        """

    @abstractmethod
    def fit(self, train: Sequence[Example], validation: Sequence[Example], run: Run) -> None:
        """Learn from `train`. Stop, select or calibrate on `validation` alone."""

    @abstractmethod
    def predict(self, features: Features) -> NDArray[np.float32]:
        """Probabilities for one record: a row per beat, a column per class of `labels.CLASSES`."""

    @abstractmethod
    def save_weights(self, folder: Path) -> None:
        """Write the fitted state into `folder`, without pickles."""

    @abstractmethod
    def load_weights(self, folder: Path) -> None:
        """Restore onto the CPU what `save_weights` wrote."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of fitted weights, counting a tree's nodes as weights."""
