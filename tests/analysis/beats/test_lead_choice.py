import json

import numpy as np
import pytest
import wfdb

import ecgdvc
from ecgdvc.analysis.beats.main_leads import main_leads
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.scoring import ec57


def labelled(signal):
    names = tuple(f"L{number}" for number in range(signal.shape[1]))
    return ecgdvc.classify(Recording(signal.astype(np.float32), 360, names, "mV"), threads=1)


def agreement(first, second):
    marks = (Annotations.of_beats(each.samples, each.beats.classes) for each in (first, second))
    matrix = ec57.compare(*marks, 360, start_s=0)
    return matrix.trace() / matrix.sum()


def bad_leads(kind, shape):
    rng = np.random.default_rng(0)
    return {
        "flat": np.zeros(shape),
        "missing": np.full(shape, np.nan),
        "railed": np.where(
            np.arange(shape[0])[:, None] // rng.integers(900, 5000, shape[1]) % 2, 5, -5
        ),
        "noisy": rng.normal(0, 0.5, shape),
    }[kind]


@pytest.mark.parametrize("count", [1, 4, 15])
@pytest.mark.parametrize("kind", ["flat", "missing", "railed", "noisy"])
def test_bad_leads_beside_a_good_one_change_no_beat_and_are_named(kind, count):
    good = simulate(1, 90)[0].signal[:, :1]
    result = labelled(np.hstack([bad_leads(kind, (len(good), count)), good]))
    assert agreement(result, labelled(good)) == 1
    aside = result.summary["leads_set_aside_s"]
    assert list(aside) == [f"L{number}" for number in range(count)] and min(aside.values()) > 85
    assert any("set aside" in warning and "L0" in warning for warning in result.warnings)


@pytest.mark.parametrize("in_step", [False, True])
def test_leads_that_jump_about_as_often_as_a_heart_beats_are_not_taken_for_one(in_step):
    good, rng = simulate(1, 90)[0].signal[:, :1], np.random.default_rng(0)
    periods = np.full(15, 640) if in_step else rng.integers(520, 750, 15)
    jumping = np.arange(len(good))[:, None] // periods % 2
    noise = rng.normal(0, 0 if in_step else 0.002, jumping.shape)
    assert agreement(labelled(np.hstack([jumping + noise, good])), labelled(good)) == 1


def test_leads_that_fail_for_a_while_are_used_again_afterwards():
    signal = np.tile(simulate(2, 300)[0].signal, 3).astype(float)
    spoilt = signal.copy()
    spoilt[100 * 360 : 160 * 360, 1:] = bad_leads("noisy", (60 * 360, 5))
    result = labelled(spoilt)
    assert agreement(result, labelled(signal)) > 0.99
    assert result.summary["leads_set_aside_s"]["L1"] == pytest.approx(60, abs=10)


@pytest.mark.parametrize("noise", ["em", "ma"])
def test_recorded_noise_on_many_leads_leaves_a_real_lead_its_beats(real_data, noise):
    good = wfdb.rdrecord(real_data / "mitdb/114", sampto=54_000, channels=[1]).p_signal
    recorded = wfdb.rdrecord(real_data / "nstdb" / noise, sampfrom=326_000).p_signal
    others = recorded.T.reshape(-1, len(good)).T
    assert agreement(labelled(np.hstack([good, others])), labelled(good)) >= 0.99


def test_the_stream_sets_leads_aside_too():
    good = simulate(1, 40)[0].signal[:, :1]

    def beats(signal):
        stream = ecgdvc.Stream(360)
        events = stream.push(signal) + stream.finish()
        return [(event["sample"], event["label"]) for event in events if event["event"] == "beat"]

    assert beats(np.hstack([good, bad_leads("noisy", (len(good), 5))])) == beats(good)


def test_a_mark_at_the_records_very_end_is_dropped_with_a_warning(
    save_wfdb, ecg, command, tmp_path
):
    path = save_wfdb(ecg)
    wfdb.wrann("rec", "atr", np.array([500, 900, len(ecg)]), ["N"] * 3, write_dir=str(tmp_path))
    status, _, errors = command("classify", path, "--beats", "atr", "--out", tmp_path / "out")
    assert status == 0 and "1 of 3 annotated beats lie past the end" in errors
    assert json.loads((tmp_path / "out/rec.summary.json").read_text())["beats"] == 2


TWELVE = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        (TWELVE, {"I", "II", "V1", "V5"}),
        ([f"ECG {x}" for x in reversed(TWELVE)], {"ECG I", "ECG II", "ECG V1", "ECG V5"}),
        ([f"ch{n}" for n in range(12)], {"ch0", "ch1", "ch6", "ch10"}),
        (TWELVE[:6], {"I", "II", "aVR", "aVL"}),
        (["V2", "V3", "V4"], {"V2", "V3", "V4"}),
    ],
)
def test_the_networks_read_the_leads_that_they_learnt_from(names, chosen):
    assert {names[place] for place in main_leads(names)} == chosen


def test_twelve_good_leads_give_the_labels_of_the_main_four():
    two = simulate(3, 120)[0].signal
    angles = np.linspace(0, 1.4, 12)
    twelve = Recording(two @ np.float32([np.cos(angles), np.sin(angles)]), 360, TWELVE, "mV")
    four = Recording(twelve.signal[:, [0, 1, 6, 10]], 360, ("I", "II", "V1", "V5"), "mV")
    assert agreement(ecgdvc.classify(twelve), ecgdvc.classify(four)) == 1
