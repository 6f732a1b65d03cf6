"""From what the networks made of a recording to its final beats and rhythms."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.second_opinion import with_second_opinion
from ecgdvc.analysis.rhythm.evidence import Evidence
from ecgdvc.analysis.rhythm.names import BEATLESS
from ecgdvc.analysis.rhythm.settings import DecoderSettings
from ecgdvc.analysis.rhythm.spans import overruled, with_rhythms
from ecgdvc.core.labels import N, Q
from ecgdvc.signal.rows import among


class Undecoded(NamedTuple):
    """All that the networks made of a recording."""

    beats: LabelledBeats  # as the classifier alone labels them
    evidence: Evidence
    ectopy: NDArray[np.float16] | None  # the rhythm network's; None beside another model
    are_given: bool  # the beats' positions

    def decoded(self, settings: DecoderSettings) -> LabelledBeats:
        """The beats and their rhythms, made to agree."""
        beats, evidence, ectopy, are_given = self
        del self  # each step's input is then freed before the next, and a fortnight's are large
        # Another model's labels stay as it gave them, since they are what its user is studying.
        fixed = slice(None if ectopy is None else 0)
        if ectopy is not None:
            beats = replace(
                beats,
                probabilities=with_second_opinion(
                    beats.probabilities, ectopy, len(beats.samples), settings
                ),
            )
            _spare_cut_off(beats, settings.cut_off_s)
        del ectopy
        beats = with_rhythms(beats, evidence, fixed, settings)
        del evidence
        beats = beats.without_stray_p_waves()
        return beats if are_given else beats.without(among(beats.beat_rhythms, BEATLESS))


def _spare_cut_off(beats: LabelledBeats, cut_off_s: float) -> None:
    """Half a QRS looks ectopic, so a beat at either end of the recording is made N, or left Q."""
    reach = cut_off_s * beats.fs_hz
    first, stop = beats.samples.searchsorted([reach, beats.n_samples - reach])
    for own in (beats.probabilities[:first], beats.probabilities[stop:]):
        own[:] = overruled(own, np.where(own.argmax(axis=1) == Q, Q, N).astype(np.int8))
