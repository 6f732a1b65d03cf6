"""The shapes that the rhythm network's training lays on a stretch's beats."""

import numpy as np
import pytest

from ecgdvc.core.labels import N, Q, V
from ecgdvc.datasets.composition.stretches.stretch import Stretch, one_of
from ecgdvc.networks.rhythm.training import shapes
from ecgdvc.signal.resample import FS_HZ

CHANGES = [shapes.raise_repolarisation, shapes.add_late_waves, shapes.add_towering_spikes]


def silent(rr_s=2.0, classes=(N, N, V, N, N), rhythm="sinus"):
    stretch = Stretch.of(np.zeros((2, 12 * FS_HZ), np.float32), one_of(rhythm))
    stretch.beats = FS_HZ * (1 + rr_s * np.arange(len(classes)))
    stretch.classes = np.array(classes, np.int8)
    return stretch


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("change", "earliest_s", "latest_s"),
    [(CHANGES[0], 0, 0.4), (CHANGES[1], 0.32, 0.57), (CHANGES[2], -0.29, -0.02)],
)
def test_each_wave_lies_where_it_belongs_and_spares_a_v_beat(change, earliest_s, latest_s, seed):
    stretch = silent()
    change(stretch, np.random.default_rng(seed))
    after_n, after_v = (np.abs(stretch.signal[0, at * FS_HZ - 64 :][:160]) for at in (3, 5))
    assert earliest_s <= (after_n.argmax() - 64) / FS_HZ <= latest_s
    assert after_v.max() < 0.05 * after_n.max()


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("classes", [(), (Q, Q, -1, Q)])
def test_a_paced_stretch_and_one_with_no_known_beats_stay_as_they_are(change, classes):
    stretch = silent(classes=classes)
    change(stretch, np.random.default_rng(0))
    assert not stretch.signal.any() and (stretch.rhythms == one_of("sinus")).all()


@pytest.mark.parametrize("change", CHANGES[:2])
def test_a_tachycardia_gets_no_wave_that_would_make_it_look_like_vt_or_hide_its_p(change):
    stretch = silent(rr_s=0.4, classes=(N,) * 28)
    change(stretch, np.random.default_rng(0))
    assert not stretch.signal[:, : 11 * FS_HZ].any()


def test_spikes_allow_pacing_beside_the_rhythm_that_was_there():
    stretch = silent(rhythm="fibrillation")
    shapes.add_towering_spikes(stretch, np.random.default_rng(0))
    assert (stretch.rhythms == one_of("fibrillation", "paced")).all()
