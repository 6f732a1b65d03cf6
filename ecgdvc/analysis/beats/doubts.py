"""What a user should know before trusting a recording's labels."""

from collections.abc import Iterator

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.rhythm.names import VF

_BEATS_TO_TRUST_S = 50  # a 30 s strip at rest has fewer
_NOTABLE_SHARE_ASIDE = 0.25


def doubts(beats: LabelledBeats) -> Iterator[str]:
    """A warning for too few beats, and one for leads that were often set aside."""
    count = len(beats.samples)
    if count == 0 and not len(beats.spans_of(VF)):
        yield "no heartbeat was found; check the lead, the sampling rate and the electrodes"
    if 0 < count < _BEATS_TO_TRUST_S:
        yield f"with only {count} beat(s), the context is too short to trust S labels"

    duration_s = beats.n_samples / beats.fs_hz
    often = [
        f"{lead} ({aside_s / duration_s:.0%})"
        for lead, aside_s in beats.leads_set_aside_s.items()
        if aside_s >= _NOTABLE_SHARE_ASIDE * duration_s
    ]
    if often:
        yield f"set aside as flat, missing or noisy, for that share of the time: {', '.join(often)}"
