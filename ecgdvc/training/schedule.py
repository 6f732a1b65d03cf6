"""The training settings that the detector and the classifier share."""

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from ecgdvc.settings import Settings


class Schedule(Settings):
    steps: PositiveInt
    windows: PositiveInt  # in each step
    learning_rate: PositiveFloat
    weight_decay: NonNegativeFloat
    generated_share: float = Field(ge=0, le=1)  # of excerpts, the rest being real
