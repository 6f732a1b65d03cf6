"""The shape of the `rhythm` section of params.yaml."""

from pydantic import Field, PositiveInt, field_validator

from ecgdvc.analysis.rhythm.names import RHYTHMS
from ecgdvc.analysis.rhythm.settings import DecoderSettings, shipped_settings
from ecgdvc.core.rhythm_classes import CONDUCTION
from ecgdvc.core.settings import Settings
from ecgdvc.datasets.sources.splits import RecordName
from ecgdvc.networks.rhythm.training.schedule import RhythmSchedule
from stages.params import Params


class RhythmData(Settings):
    datasets: list[str]
    folds: int = Field(ge=2)
    same_person: dict[str, list[list[RecordName]]] = {}  # by dataset


class RhythmTraining(RhythmSchedule):
    units: PositiveInt
    quantise: bool = False


class RhythmSettings(Settings):
    data: RhythmData
    base: RhythmSchedule | None = None  # only the shipped pipeline asks for it
    train: RhythmTraining
    decoder: DecoderSettings | None = None  # by default, the shipped settings

    @field_validator("decoder")
    @classmethod
    def _names_everything(cls, decoder: DecoderSettings | None) -> DecoderSettings | None:
        wanted = {
            "rhythms": RHYTHMS,
            "run_nats_per_s": "VS",
            "ectopy_weights": "SV",
            "ectopy_shifts": "SV",
            "live_shifts": "SV",
            "conduction_logits": CONDUCTION,
        }
        for field, keys in wanted.items():
            if decoder and set(getattr(decoder, field)) != set(keys):
                raise ValueError(f"its {field} must have just the keys {', '.join(keys)}")
        return decoder


def decoder_settings(params: Params) -> DecoderSettings:
    return params.section("rhythm", RhythmSettings).decoder or shipped_settings()
