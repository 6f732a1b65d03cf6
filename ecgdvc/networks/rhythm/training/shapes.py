"""Gives a stretch's beats shapes that few training patients have, and that mimic other rhythms.

A stretch's leads are about a QRS high. Each function changes it in place, with its labels.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import Q, V
from ecgdvc.datasets.composition.augmentation.draws import log_uniform
from ecgdvc.datasets.composition.excerpts.synthesis import PIECE_LAGS, bump, pacing_spike
from ecgdvc.datasets.composition.stretches.stretch import UNKNOWN_BEAT, Stretch, one_of
from ecgdvc.signal.conditioning import remove_baseline
from ecgdvc.signal.masks import holding
from ecgdvc.signal.resample import FS_HZ, samples_in

_SHORTEST_RR_S = 0.45  # any faster, and a tall T wave or ST segment would look like VT
_ROOM_S = 0.36  # from a late wave to the next beat, for that beat's P wave


def raise_repolarisation(stretch: Stretch, rng: Generator) -> None:
    """A sharp QRS before a tall T wave or a raised ST segment is no spike before a paced beat."""
    beats = _conducted(stretch)
    if len(beats) < 3 or (rr_s := np.median(np.diff(beats)) / FS_HZ) < _SHORTEST_RR_S:
        return
    peak = samples_in(rng.uniform(200, 330) * np.sqrt(min(rr_s, 1.1)))
    t_wave = bump(peak, samples_in(rng.uniform(40, 90)))
    j_point = np.clip((PIECE_LAGS - rng.uniform(-2, 5)) / rng.uniform(1, 6), 0, 1)
    st_segment = j_point * np.where(peak > PIECE_LAGS, 1, t_wave)
    if rng.random() < 0.65:  # a young heart, hyperkalaemia, or a lead that hardly sees the QRS
        wave = log_uniform(rng, 0.3, 4) * t_wave + rng.uniform(0, 0.3) * st_segment
    else:  # an infarct
        wave = rng.uniform(0.3, 1.3) * st_segment
    sizes = rng.choice([-1, 1], len(stretch.signal)) * rng.uniform(0.5, 1, len(stretch.signal))
    stretch.signal += sizes[:, None] * remove_baseline(_at_each(beats, wave, stretch))


def add_late_waves(stretch: Stretch, rng: Generator) -> None:
    """A late T wave or a U wave falls where a blocked P wave would, but is wider."""
    delay_s, room = rng.uniform(0.33, 0.56), np.diff(stretch.beats, append=np.inf) / FS_HZ
    beats = np.intersect1d(_conducted(stretch), stretch.beats[room > delay_s + _ROOM_S])
    wave = bump(0, samples_in(rng.uniform(40, 78))) * rng.uniform(0.06, 0.3)
    sizes = rng.normal(0.5, 0.7, (len(stretch.signal), 1)).clip(-1, 1)
    stretch.signal += sizes * _at_each(beats + delay_s * FS_HZ, wave, stretch)


def add_towering_spikes(stretch: Stretch, rng: Generator) -> None:
    """A low sampling rate leaves pacing spikes in. The QRS that they dwarf is still a beat."""
    beats = _conducted(stretch)
    leads_ms = np.array([rng.uniform(30, 90), rng.uniform(150, 280)])  # ventricular and atrial
    for lead_ms in leads_ms[[[0], [1], [0, 1]][rng.integers(3)]]:
        spike = pacing_spike(lead_ms, 1, rng)[0]
        spike *= log_uniform(rng, 1, 12) / (np.abs(spike).max() + 1e-6)
        sizes = rng.normal(1, 0.3, (len(stretch.signal), 1))
        stretch.signal += sizes * _at_each(beats, spike, stretch)
    if len(beats):
        stretch.rhythms[stretch.rhythms != one_of("unreadable")] |= one_of("paced")
        stretch.conduction[:], stretch.p_waves, stretch.blocked = np.nan, None, None


def _conducted(stretch: Stretch) -> NDArray[np.float64]:
    """The beats that are not ventricular or paced, as far as is known."""
    may_be_paced = (stretch.classes == UNKNOWN_BEAT) & (stretch.classes == Q).any()
    return stretch.beats[~np.isin(stretch.classes, (V, Q)) & ~may_be_paced]


def _at_each(marks: NDArray[np.float64], wave: NDArray, stretch: Stretch) -> NDArray[np.float32]:
    """One lead as long as the stretch, with `wave`, which runs over `PIECE_LAGS`, at each mark."""
    length, places = stretch.signal.shape[1], np.rint(marks).astype(np.intp)
    impulses = holding(places[(places >= 0) & (places < length)], length)
    return np.convolve(impulses, wave)[None, -PIECE_LAGS[0] :][:, :length].astype(np.float32)
