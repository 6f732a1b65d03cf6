import numpy as np

from ecgdvc.core.recording import Recording
from ecgdvc.signal.preprocessing import Preprocessing, preprocess


def test_the_notch_removes_hum_and_keeps_the_signal_its_gaps_and_the_input():
    time_s = np.arange(5000) / 500
    clean = np.sin(2 * np.pi * 7 * time_s)
    noisy = (clean + np.sin(2 * np.pi * 50 * time_s)).astype(np.float32)[:, None]
    noisy[:10] = np.nan
    original = noisy.copy()
    result = preprocess(Recording(noisy, 500, ("II",)), [], Preprocessing(mains_hz=50)).signal[:, 0]
    np.testing.assert_allclose(result[1000:-1000], clean[1000:-1000], atol=0.01)
    assert np.flatnonzero(np.isnan(result)).tolist() == list(range(10))
    np.testing.assert_array_equal(noisy, original)


def test_preferred_leads_come_first_in_their_order():
    recording = Recording(np.arange(4.0)[None], 500, ("V1", "I", "ii", "V5"))
    result = preprocess(recording, ["MLII", "II", "I"], Preprocessing(mains_hz=None))
    assert result.leads == ("ii", "I", "V1", "V5") and result.signal.tolist() == [[2, 1, 0, 3]]
