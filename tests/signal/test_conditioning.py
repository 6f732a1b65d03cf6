import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from ecgdvc.models.context.inputs import GROUP, describe
from ecgdvc.signal.conditioning import condition
from ecgdvc.signal.resample import FRAME, FS_HZ, input_span, resample
from ecgdvc.signal.windows import BEFORE, WIDTH, cut_windows


def tone(hz, fs_hz, first, stop):
    return np.sin(2 * np.pi * hz * np.arange(*input_span(first, stop, fs_hz)) / fs_hz)


@pytest.mark.parametrize("fs_hz", [100, 128, 250, 257.3, 360, 513.625, 2000])
def test_a_tone_keeps_its_phase_after_a_day(fs_hz):
    first = 24 * 3600 * FS_HZ // FRAME
    result = resample(
        tone(11, fs_hz, first, first + 40)[None].astype("f4"), fs_hz, first, first + 40, 36
    )
    times_s = np.arange(first * FRAME, (first + 40) * FRAME) / FS_HZ
    assert np.abs(result[0] - np.sin(2 * np.pi * 11 * times_s)).max() < 0.015


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_is_removed(mains_hz):
    assert (
        np.abs(resample(tone(mains_hz, 360, 0, 40)[None].astype("f4"), 360, 0, 40, 36)).max() < 0.01
    )


@pytest.mark.parametrize("seed", range(5))
def test_any_range_of_frames_equals_that_part_of_the_whole(seed):
    rng = np.random.default_rng(seed)
    fs_hz = rng.uniform(100, 1000)
    signal = rng.normal(size=(int(30 * fs_hz), 2)).cumsum(axis=0)
    signal[int(9 * fs_hz) : int(13 * fs_hz), 0] = np.nan
    first, stop = np.sort(rng.choice(120, 2, replace=False))
    whole, part = condition(signal, fs_hz), condition(signal, fs_hz, first, stop)
    np.testing.assert_allclose(
        part.signal, whole.signal[:, first * FRAME : stop * FRAME], atol=1e-3
    )
    np.testing.assert_array_equal(part.missing, whole.missing[:, first:stop])
    assert np.flatnonzero(whole.missing[0]).tolist() == list(range(36, 52))


def test_windows_agree_with_a_spline():
    signal = np.sin(np.arange(1000) / 5)[None].astype("f4")
    positions = np.array([200.0, 333.25, 700.9])
    expected = CubicSpline(np.arange(1000), signal[0])(
        positions[:, None] + np.arange(WIDTH) - BEFORE
    )
    np.testing.assert_allclose(cut_windows(signal, positions)[:, 0], expected, atol=1e-3)


def test_the_template_is_the_late_beat_even_where_early_ones_are_the_majority():
    late = np.arange(4 * GROUP) % 4 == 0
    windows = np.zeros((len(late), 1, WIDTH), "f4")
    windows[:, 0, BEFORE] = 2
    windows[:, 0, 30] = np.where(late, 0.4, -0.4)
    templates = describe(windows, np.where(late, 1.8, 0.7)).templates
    np.testing.assert_allclose(templates[:, 0, :2, 30], [[0.2, -0.2]] * 4)
