"""The shape of the `rhythm` section of params.yaml."""

from pydantic import Field, PositiveInt

from ecgdvc.core.settings import Settings
from ecgdvc.training.schedule import Schedule


class StripSplit(Settings):
    """Strips whose number leaves `remainder` when divided by `divisor`."""

    divisor: PositiveInt
    remainder: int = Field(ge=0)

    def holds(self, record: str) -> bool:
        """Whether the strip named `record`, such as A00009, belongs to it."""
        return int(record.lstrip("A")) % self.divisor == self.remainder


class RhythmData(Settings):
    datasets: list[str]
    test_strips: StripSplit
    validation_strips: StripSplit
    folds: int = Field(ge=2)


class RhythmTraining(Schedule):
    units: PositiveInt


class RhythmSettings(Settings):
    data: RhythmData
    train: RhythmTraining
