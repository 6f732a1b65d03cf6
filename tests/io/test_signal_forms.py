"""The same heart gives the same beats, whatever happened to its signal."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline
from scipy.signal import resample_poly

from ecgdvc import classify, read
from ecgdvc.io.wfdb.annotations import read_annotations


@pytest.fixture(scope="module")
def real(real_data):
    """Two minutes of a record that no shipped model was trained on, and its beats' times."""
    beats = read_annotations(real_data / "mitdb/100.atr").beats()[0]
    stop = (beats[150] + beats[151]) // 2
    return read(real_data / "mitdb/100").block(0, stop).astype(float), beats[:151] / 360


def noise(shape, size=1.0):
    return np.random.default_rng(0).normal(0, size, shape)


def bumps(signal, times_s, width_s, height):
    lags = np.arange(len(signal))[:, None] / 360 - times_s
    return signal + height * np.exp(-((lags / width_s) ** 2) / 2).sum(axis=1, keepdims=True)


def sine(signal, hz, height):
    return signal + height * np.sin(2 * np.pi * hz * np.arange(len(signal)) / 360)[:, None]


def with_span(signal, lead, values):
    signal = signal.copy()
    signal[30 * 360 : 90 * 360, lead] = values
    return signal


@pytest.mark.parametrize("fs_hz", [100, 128, 250, 513.625, 1000, 2000])
def test_any_rate(real, fs_hz):
    signal, times_s = real
    smooth = resample_poly(resample_poly(signal, 1, 3), 3, 1) if fs_hz < 200 else signal
    at_rate = CubicSpline(np.arange(len(smooth)), smooth)(np.arange(0, len(signal), 360 / fs_hz))
    result = classify(at_rate, fs=fs_hz)
    assert_allclose(result.times_s, times_s, atol=0.03)
    assert_array_equal(result.labels, classify(signal, fs=360).labels)
    assert result.warnings == ()


def test_a_fractional_rate_does_not_drift_in_a_day(heart):
    signal, beats = heart
    fs_hz, day_s = 100.37, 86_400
    first = int((day_s - 60) * fs_hz)
    day = np.zeros(int(day_s * fs_hz), np.float32)
    places = (np.arange(first, len(day)) / fs_hz - (day_s - 60)) * 360
    day[first:] = np.interp(places, np.arange(len(signal)), signal[:, 0])
    found_s = classify(day, fs=fs_hz).times_s - (day_s - 60)
    assert_allclose(found_s[-50:-1], beats[-50:-1] / 360, atol=0.04)


SAME = {
    "microvolts": lambda x, _: x * 1000,
    "volts": lambda x, _: x / 1000,
    "counts": lambda x, _: np.rint(x * 200 + 1024).astype("u2"),
    "offset": lambda x, _: x + 1e7,
    "inverted": lambda x, _: x * [-1, 1],
    "swapped": lambda x, _: x[:, ::-1],
    "by row": lambda x, _: x.T,
    "one lead": lambda x, _: x[:, 0],
    "twelve leads": lambda x, _: x @ noise((2, 12)),
    "50 Hz": lambda x, _: sine(x, 50, 0.5),
    "60 Hz": lambda x, _: sine(x, 60, 0.5),
    "wander": lambda x, _: sine(x, 0.3, 2),
    "tall T": lambda x, beats: bumps(x, beats + 0.28, 0.045, 1.5),
    "small QRS": lambda x, beats: bumps(x * 0.15, beats + 0.28, 0.06, 0.15),
    "pacing spikes": lambda x, beats: bumps(x, np.r_[beats - 0.05, beats - 0.2], 0.001, 5),
}


@pytest.mark.parametrize("change", SAME)
def test_one_beat_on_each_qrs(real, change):
    signal, times_s = real
    result = classify(SAME[change](signal, times_s), fs=360)
    assert_allclose(result.times_s, times_s, atol=0.04)
    assert result.warnings == () and result.summary["unreadable_s"] == 0


@pytest.mark.parametrize("values", [0, np.nan, noise(60 * 360)], ids=["flat", "missing", "noisy"])
def test_a_minute_of_one_bad_lead_costs_no_beat(real, values):
    signal, times_s = real
    result = classify(with_span(signal, 0, values), fs=360)
    assert_allclose(result.times_s, times_s, atol=0.04)
    assert result.summary["unreadable_s"] == 0
    assert result.summary["leads_set_aside_s"] == {"channel 1": pytest.approx(60, abs=4)}
    assert len(result.warnings) == 1 and "channel 1" in result.warnings[0]


SPOILT = {"missing": np.nan, "flat": 0.3, "clipped": 5.0, "noise": noise((60 * 360, 2))}


@pytest.mark.parametrize("cause", SPOILT)
def test_an_unreadable_span_has_no_beats_and_is_no_pause(real, cause):
    signal, times_s = real
    result, clean = (
        classify(with_span(signal, slice(None), SPOILT[cause]), 360),
        classify(signal, 360),
    )
    assert not ((result.times_s > 30.3) & (result.times_s < 89.7)).any()
    (span,) = result.summary["unreadable"]
    assert_allclose([span["start_s"], span["end_s"]], [30, 90], atol=2)
    assert result.summary["episode_counts"]["pause"] == 0
    away, expected = np.abs(result.times_s - 60) > 33, np.abs(times_s - 60) > 33
    assert_allclose(result.times_s[away], times_s[expected], atol=0.03)
    assert_array_equal(result.labels[away], clean.labels[expected])


@pytest.mark.parametrize("beats", [3, 12, 36])
def test_a_strip_with_a_beat_at_each_edge(real, beats):
    signal, times_s = real
    start, stop = round(times_s[9] * 360) - 10, round(times_s[8 + beats] * 360) + 10
    result = classify(signal[start:stop], fs=360)
    assert_allclose(result.times_s + start / 360, times_s[9 : 9 + beats], atol=0.03)
    assert ["too short to trust S" in warning for warning in result.warnings] == [True]


LIFELESS = {
    "flat": np.zeros(9000),
    "missing": np.full(9000, np.nan),
    "noise": noise(9000),
    "hum": sine(np.zeros((9000, 1)), 50, 1),
    "a few samples": noise(5),
}


@pytest.mark.parametrize("kind", LIFELESS)
def test_no_heartbeat_gives_an_empty_table_and_a_warning(tmp_path, command, kind):
    np.save(tmp_path / "a.npy", LIFELESS[kind])
    status, _, error = command("classify", tmp_path / "a.npy", "--fs", 360, "--out", tmp_path)
    assert status == 0 and error.count("\n") == 1 and "no heartbeat" in error
    assert len((tmp_path / "a.beats.csv").read_text().splitlines()) == 1


@pytest.mark.parametrize("fs_hz", [36, 100, 128, 1000, 2000, 3600, 10_000])
def test_a_wrong_rate_is_named_with_the_heart_rate_it_implies(real, fs_hz):
    signal, times_s = real
    (warning,) = (w for w in classify(signal, fs=fs_hz).warnings if "bpm" in w)
    assert f"{fs_hz} Hz" in warning
    implied_bpm = 60 / np.median(np.diff(times_s)) * fs_hz / 360
    assert float(warning.split(" bpm")[0].split()[-1]) == pytest.approx(implied_bpm, rel=0.1)
