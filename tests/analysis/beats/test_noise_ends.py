import numpy as np
import pytest

from ecgdvc.analysis.beats.noise_ends import detect_up_to_noise
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.networks.detector.detection import detect, normalised_leads
from ecgdvc.signal.conditioning import condition
from ecgdvc.signal.resample import FS_HZ


def both_detections(signal):
    block = condition(signal, 360)
    return detect(block), detect_up_to_noise(block, normalised_leads(block))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_beats_beside_bursts_of_noise_come_back_and_none_is_invented(seed):
    recording, truth = simulate(seed, 400)
    signal, rng = recording.signal[:, :1].copy(), np.random.default_rng(seed)
    is_noisy = np.arange(len(signal)) / 360 % 30 > 21
    signal[is_noisy, 0] = rng.normal(0, 2, is_noisy.sum())
    before, after = both_detections(signal)

    regained_s = np.setdiff1d(after.positions, before.positions) / FS_HZ
    assert len(regained_s) >= 3 and np.isin(before.positions, after.positions).all()
    assert np.abs(regained_s[:, None] - truth.beats()[0] / 360).min(axis=1).max() < 0.1
    assert after.unreadable[is_noisy[45::90]].mean() > 0.95
    assert not after.quality[after.unreadable].any()


def test_a_lost_lead_stays_unreadable_from_end_to_end():
    signal = simulate(1, 60)[0].signal[:, :1].copy()
    signal[20 * 360 : 30 * 360] = np.nan
    assert both_detections(signal)[1].unreadable[80:120].all()
