"""How long the rhythm network trains, and how often it is shown what mimics another rhythm."""

from typing import Annotated

from pydantic import Field

from ecgdvc.core.settings import Settings
from ecgdvc.training.schedule import Schedule

Chance = Annotated[float, Field(ge=0, le=1)]


class Mimics(Settings):
    """The chance that a suitable stretch gets each."""

    repolarisation: Chance = 0.1  # a tall T wave or ST segment, like pacing
    late_waves: Chance = 0.25  # like 2:1 block
    spikes: Chance = 0.025  # that dwarf the QRS, like futile pacing
    saturation: Chance = 0.04  # like asystole
    lasting_vt: Chance = 0.025  # like SVT


class RhythmSchedule(Schedule):
    mimics: Mimics = Mimics()
