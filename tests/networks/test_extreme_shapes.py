"""Real beats of a validation patient, reshaped as no training patient's are."""

import numpy as np
import pytest
import wfdb
from scipy.signal import resample_poly

import ecgdvc

LAGS_S = np.arange(-180, 181) / 360


@pytest.fixture(scope="module")
def real(real_data):
    """A minute of one lead, a QRS high, and its beats, which are all normal."""
    path, end = str(real_data / "mitdb/205"), 60 * 360
    signal = wfdb.rdrecord(path, sampto=end, channels=[0]).p_signal[:, 0]
    marks = wfdb.rdann(path, "atr", sampto=end)
    beats = marks.sample[np.array(marks.symbol) == "N"]
    signal -= np.median(signal)
    return signal / np.median(signal[beats]), beats


def at_each(beats, wave, length):
    impulses = np.zeros(length)
    impulses[beats[beats >= 0]] = 1
    return np.convolve(impulses, wave, "same")


def assert_marked_on_the_qrs(result, beats_s):
    inner = (beats_s > 0.5) & (beats_s < 59.5)
    found_s = result.times_s[
        (result.times_s > beats_s[inner][0] - 0.1) & (result.times_s < beats_s[inner][-1] + 0.1)
    ]
    np.testing.assert_allclose(found_s, beats_s[inner], atol=0.03)
    assert result.summary["unreadable_s"] == 0


@pytest.mark.parametrize("lead_s", [0.06, 0.2], ids=["ventricular", "atrial"])
@pytest.mark.parametrize(
    ("fs_hz", "height"), [(360, 2), (360, 10), (360, 1000), (125, 3), (125, 12)]
)
def test_a_mark_falls_on_the_qrs_however_tall_the_spike(real, fs_hz, height, lead_s):
    signal, beats_s = resample_poly(real[0], fs_hz, 360), real[1] / 360
    spikes = np.rint((beats_s - lead_s) * fs_hz).astype(int)
    signal += height * at_each(spikes, [0, 1, -0.2], len(signal))
    result = ecgdvc.classify(signal, fs_hz)
    assert_marked_on_the_qrs(result, beats_s)
    assert "V" not in result.labels


@pytest.mark.parametrize("speed", [1, 1.2])
@pytest.mark.parametrize("height", [0.7, 1, -0.7, -1])
def test_a_sharp_qrs_before_a_tall_t_wave_is_not_pacing(real, height, speed):
    signal, beats = real
    rise = np.clip((LAGS_S - 0.03) / 0.03, 0, 1) * (LAGS_S < 0.22) * 0.25
    t_wave = np.maximum(rise, np.exp(-(((LAGS_S - 0.22) / 0.06) ** 2)))
    result = ecgdvc.classify(signal + height * at_each(beats, t_wave, len(signal)), 360 * speed)
    assert set(result.labels) == {"N"} and [s["rhythm"] for s in result.rhythms] == ["sinus"]


@pytest.mark.parametrize("height", [0.6, 1, -1])
def test_an_st_segment_as_high_as_the_r_wave_stays_readable(real, height):
    signal, beats = real
    dome = np.clip(LAGS_S / 0.02, 0, 1) * np.exp(-((np.maximum(LAGS_S - 0.24, 0) / 0.07) ** 2))
    result = ecgdvc.classify(signal + height * at_each(beats, dome, len(signal)), 360)
    assert_marked_on_the_qrs(result, beats / 360)


@pytest.mark.parametrize("height", [1, 3.5, -3])
def test_a_towering_t_wave_is_no_beat(real, height):
    signal, beats = real
    t_wave = np.exp(-(((LAGS_S - 0.26) / 0.055) ** 2))
    result = ecgdvc.classify(signal + height * at_each(beats, t_wave, len(signal)), 360)
    assert_marked_on_the_qrs(result, beats / 360)
    assert "V" not in result.labels
