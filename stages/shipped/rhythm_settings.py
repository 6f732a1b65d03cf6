"""The shape of the `rhythm` section of params.yaml."""

from pydantic import Field, PositiveInt

from ecgdvc.core.settings import Settings
from ecgdvc.datasets.sources.splits import RecordName
from ecgdvc.training.schedule import Schedule


class RhythmData(Settings):
    datasets: list[str]
    folds: int = Field(ge=2)
    same_person: dict[str, list[list[RecordName]]] = {}  # by dataset


class RhythmTraining(Schedule):
    units: PositiveInt
    quantise: bool = False


class RhythmSettings(Settings):
    data: RhythmData
    train: RhythmTraining
