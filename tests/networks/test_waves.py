import json
from pathlib import Path

import numpy as np
import pytest

import ecgdvc
from ecgdvc.networks.delineator import waves
from ecgdvc.networks.delineator.training.network import MarkedLead
from ecgdvc.networks.delineator.training.wave_windows import warped_windows
from ecgdvc.networks.delineator.waves import mark_waves
from ecgdvc.networks.delineator.windows import MARKS, PEAK_MARKS
from ecgdvc.pretrained.runtime import session
from ecgdvc.signal.delineation import delineate

ROOT = Path(__file__).parents[2]
FS_HZ = 250


def drawn(qt_s=0.4, pr_s=0.16, rr_s=1.0, count=40, p_height=0.15):
    """A lead of arches that begin and end at known times, and its beats. The QRS lasts 90 ms."""
    beats_s = 1 + rr_s * np.arange(count)
    lag_s = np.arange(0, beats_s[-1] + 1, 1 / FS_HZ)[:, None] - beats_s + 0.04
    arches = [(-pr_s, 0.1, p_height), (0, 0.02, -0.08), (0.015, 0.05, 1.2), (0.06, 0.03, -0.25)]
    arches.append((qt_s - 0.19, 0.19, 0.3))
    lead = sum(
        height * np.sin(np.pi * ((lag_s - onset) / width).clip(0, 1)) ** 1.5
        for onset, width, height in arches
    )
    return lead.sum(axis=1, keepdims=True), np.rint(beats_s * FS_HZ).astype(np.int64)


def noise(shape, level, seed=0):
    return np.random.default_rng(seed).normal(0, level, shape)


@pytest.mark.parametrize(
    ("qt_s", "pr_s", "rr_s"), [(0.33, 0.13, 0.6), (0.4, 0.16, 1), (0.58, 0.28, 1.3)]
)
def test_short_and_long_intervals_are_measured_through_noise(qt_s, pr_s, rr_s):
    lead, beats = drawn(qt_s, pr_s, rr_s)
    result = ecgdvc.classify(lead + noise(lead.shape, 0.03), FS_HZ, waves=True)
    found = result.summary["intervals"]
    measured = [found[key] for key in ("pr_ms", "qrs_ms", "qt_ms")]
    assert measured == pytest.approx([1000 * pr_s, 90, 1000 * qt_s], abs=20)
    assert found["qtc_fridericia_ms"] == pytest.approx(found["qt_ms"] / rr_s ** (1 / 3), abs=1)
    assert found["qtc_bazett_ms"] == pytest.approx(found["qt_ms"] / rr_s**0.5, abs=1)
    per_beat_ms = (result.waves["t_offset"] - result.waves["qrs_onset"]) * 1000 / FS_HZ
    assert np.nanmedian(per_beat_ms) == pytest.approx(found["qt_ms"], abs=8)


def test_every_lead_has_a_say_unless_it_is_flat_or_noise():
    lead, beats = drawn()
    alone = mark_waves(lead, FS_HZ, beats)
    spoilt = np.hstack([0 * lead, noise(lead.shape, 3), np.nan * lead, -700 * lead])
    for name, marks in mark_waves(spoilt, FS_HZ, beats).items():
        np.testing.assert_allclose(marks, alone[name], atol=3)
    without_p = drawn(p_height=0)[0]
    assert np.isnan(mark_waves(without_p, FS_HZ, beats)["p_onset"]).all()
    assert np.isfinite(mark_waves(np.hstack([without_p, lead]), FS_HZ, beats)["p_onset"]).all()


def test_a_beat_without_a_p_wave_is_lent_none_by_its_average():
    has_p = np.arange(40) != 5
    lead, beats = drawn(p_height=0.15 * has_p)
    np.testing.assert_array_equal(np.isfinite(mark_waves(lead, FS_HZ, beats)["p_peak"]), has_p)


def test_nothing_is_marked_in_a_gap_or_outside_the_recording():
    lead, beats = drawn()
    lead[beats[4] - 125 : beats[5] + 125] = np.nan
    marks = np.array(list(mark_waves(lead, FS_HZ, np.append(beats, len(lead) + 500)).values()))
    assert np.isnan(marks[:, [4, 5, 40]]).all() and np.isfinite(marks[:, [1, 2, 8, 9]]).all()
    assert len(mark_waves(lead, FS_HZ, beats[:0])["t_offset"]) == 0


def test_blocks_do_not_move_marks(monkeypatch):
    lead, beats = drawn()
    whole = mark_waves(lead, FS_HZ, beats)
    monkeypatch.setattr(waves, "_BLOCK_FRAMES", 13)
    for name, marks in mark_waves(lead, FS_HZ, beats).items():
        np.testing.assert_allclose(marks, whole[name], atol=2)


def test_warped_training_windows_keep_their_marks_on_the_waves():
    lags = np.array([-22.0, -4, 5, 35, -40, -12, 52])
    beats = np.array([300.0, 600])
    signal = np.exp(-((np.arange(900)[:, None] - (beats[:, None] + lags[[0, 3]]).ravel()) ** 2) / 4)
    signal = signal.sum(axis=1) + np.isin(np.arange(900), beats)
    lead = MarkedLead(signal.astype(np.float32), beats, beats[:, None] + lags)
    windows, marks = (each.numpy() for each in warped_windows([lead], 30, 0))
    places = np.rint(marks[:, [MARKS.index("p_peak"), MARKS.index("t_peak")]]).astype(int)
    assert np.abs(np.take_along_axis(windows, places, axis=1)).min() > 2 and places.std(0).min() > 3


def test_a_real_patients_intervals_are_as_documented(real_data):
    from ecgdvc.networks.delineator.training.ludb import read_ludb
    from studies.measures import marked_intervals_ms

    documented = json.loads((ROOT / "metrics/measures.json").read_text())["intervals"]["all_leads"]
    record = real_data / "ludb" / "data" / "7"
    found = ecgdvc.classify(record, waves=True).summary["intervals"]
    for key, marked_ms in marked_intervals_ms(read_ludb(record)).items():
        assert found[key] - marked_ms == pytest.approx(documented[key]["errors"]["7"], abs=3)


def test_classify_gives_the_marks_of_a_pass_of_their_own():
    lead, beats = drawn()
    lead, beats = np.tile(lead, (30, 1)), (beats + len(lead) * np.arange(30)[:, None]).ravel()
    lead += noise(lead.shape, 0.03)
    result = ecgdvc.classify(lead, FS_HZ, beats=beats, waves=True)
    assert np.isfinite(result.waves["t_offset"]).mean() > 0.99
    for name, marks in mark_waves(lead, FS_HZ, beats).items():
        np.testing.assert_array_equal(result.waves[name], marks)


def test_progress_rises_through_the_marking_to_the_end():
    told = []
    ecgdvc.classify(np.tile(drawn()[0], (60, 1)), FS_HZ, waves=True, progress=told.append)
    assert told == sorted(set(told)) and len(told) > 2 and told[-1] == pytest.approx(1)


def test_delineate_gives_every_mark_and_still_takes_a_peak_network():
    lead, beats = drawn()
    marks = delineate(np.hstack([0 * lead, lead]), FS_HZ, beats)
    assert tuple(marks) == MARKS and np.isfinite(marks["t_offset"]).all()
    assert tuple(delineate(lead, FS_HZ, beats, session("delineator.onnx"))) == PEAK_MARKS
