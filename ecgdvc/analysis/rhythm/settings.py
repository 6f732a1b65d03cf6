"""The decoder's settings. They are set in params.yaml, and shipped beside the weights."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ecgdvc.errors import EcgdvcError
from ecgdvc.pretrained.runtime import shipped_path

FILE = "decoder.json"


@dataclass(frozen=True)
class RhythmCosts:
    """What a path pays for one rhythm. A nat is a factor of e in probability."""

    change_nats: float  # at each end of a span
    nats_per_s: float  # while it lasts, since training shows it more often than people have it


@dataclass(frozen=True)
class DecoderSettings:
    """A rule is switched off by a value of 0."""

    rhythms: dict[str, RhythmCosts]
    other_chance: float  # `other` wins where no rhythm is likelier than this
    # A run of V or S beats pays for its own changes of rhythm, and gains this for each second.
    run_nats_per_s: dict[str, float]
    least_earliness: float  # the share by which a lone S beat, or a pair, must come early
    abrupt_onset: float  # the share by which a run of S beats must begin early
    # How much the rhythm network's view of an S or V beat counts beside the classifier's, and what
    # is added to its logit. Each pair is for a recording with no other beats, and with plenty.
    ectopy_weights: dict[str, tuple[float, float]]
    ectopy_shifts: dict[str, tuple[float, float]]
    # With little future in sight the network's logits are lower, so a stream adds these to them.
    live_shifts: dict[str, float]
    live_haste: int  # how many times sooner a stream takes up the weights for plenty of beats
    cut_off_s: float  # a beat so near an end of the recording is not whole, and so is not ectopic
    conduction_logits: dict[str, float]  # above which a beat speaks for each of `CONDUCTION`
    beats_nats_per_s: float  # against asystole, for as long as the detector goes on marking beats
    still_share: float  # of the last beats' height, under which a lead is still
    sight_s: float  # for how long the network recalls what came before a still lead
    arrest_s: float  # for how long after VT or VF a still lead counts as asystole


def shipped_settings() -> DecoderSettings:
    """Those that go with the shipped networks."""
    return _read(shipped_path(FILE))


@cache
def _read(path: Path) -> DecoderSettings:
    try:
        values = json.loads(path.read_bytes())["settings"]
        rhythms = {name: RhythmCosts(**costs) for name, costs in values["rhythms"].items()}
        return DecoderSettings(**values | {"rhythms": rhythms})
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise EcgdvcError(f"the shipped {FILE} is missing or damaged; reinstall ecgdvc") from error
