"""The shipped networks, from samples to rhythms."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import wfdb
from numpy.lib.stride_tricks import sliding_window_view

import ecgdvc
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.sources.simulate import simulate


def episode(rhythm, duration_s=60, seed=1, **options):
    programme = [("sinus", 60), (rhythm, duration_s), ("sinus", 60)]
    return simulate(seed, 120 + duration_s, rhythms=programme, **options)[0]


def seconds(result, *rhythms, within=(0, np.inf)):
    return sum(
        max(min(span["end_s"], within[1]) - max(span["start_s"], within[0]), 0)
        for span in result.summary["rhythms"]
        if span["rhythm"] in rhythms
    )


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    "rhythm", ["af", "svt", "vt", "vf", "asystole", "av_block", "junctional", "idioventricular"]
)
def test_a_long_episode_is_named_throughout_and_nowhere_else(rhythm, seed):
    result = ecgdvc.classify(episode(rhythm, 300, seed))
    names = ("vf", "vt") if rhythm == "vf" else (rhythm,)
    assert seconds(result, *names, within=(60, 360)) > 270
    assert (
        seconds(result, "sinus", within=(0, 50)) + seconds(result, "sinus", within=(370, 420)) > 90
    )
    assert not any("--fs" in warning for warning in result.warnings)


@pytest.mark.parametrize("rhythm", ["af", "vt", "vf", "av_block"])
def test_a_ten_second_strip_of_one_lead_is_enough(rhythm):
    recording = episode(rhythm)
    strip = replace(recording, source=recording.block(80 * 360, 90 * 360)[:, :1], leads=("II",))
    assert ecgdvc.classify(strip).summary["dominant_rhythm"] == rhythm


def test_a_strip_shows_asystole_only_if_it_shows_a_beat_too():
    """A quiet line alone cannot be told from an open lead. Neither is ever passed as normal."""
    signal = episode("asystole").signal[:, :1]
    stopping, quiet = (ecgdvc.classify(signal[at * 360 :][:3600], fs=360) for at in (56, 80))
    assert stopping.summary["dominant_rhythm"] == "asystole"
    assert quiet.summary["dominant_rhythm"] == "unreadable"
    assert quiet.summary["verdict"]["category"] == "inconclusive"


@pytest.mark.parametrize("kind", ["wenckebach", "second_degree", "complete"])
def test_a_block_has_its_kind_and_more_p_waves_than_beats(kind):
    result = ecgdvc.classify(episode(kind))
    longest = max(
        (s for s in result.rhythms if s["rhythm"] == "av_block"),
        key=lambda s: s["end_s"] - s["start_s"],
    )
    assert longest["kind"] == kind and seconds(result, "av_block", within=(60, 120)) > 50
    p_waves, beats = (
        np.diff(marks.searchsorted([62 * 360, 118 * 360]))
        for marks in (result.p_waves, result.samples)
    )
    assert p_waves > 1.15 * beats


def artefact(kind, time_s):
    return {
        "calibration": (time_s * 1.5 % 1 < 0.5) * 1.0,
        "hum": 0.4 * np.sin(2 * np.pi * 50 * time_s),
        "saturation": np.minimum(12 * np.exp(-time_s / 2.5), 5),
    }[kind]


@pytest.mark.parametrize("kind", ["calibration", "hum", "saturation"])
def test_what_no_heart_does_is_unreadable(kind):
    signal, time_s = simulate(1, 60)[0].signal[:, 0].copy(), np.arange(8 * 360) / 360
    signal[30 * 360 : 38 * 360] = artefact(kind, time_s) + np.random.default_rng(0).normal(
        0, 0.003, len(time_s)
    )
    result = ecgdvc.classify(signal, fs=360)
    assert seconds(result, "unreadable", within=(30, 38)) > 7
    assert seconds(result, "asystole", "vt", "vf") == 0


def test_vt_at_220_bpm_has_its_rate_and_does_not_blame_the_sampling_rate():
    recording, truth = simulate(2, 60, rhythms=[("vt", 60)])
    fs_hz = 220 / 60 * np.median(np.diff(truth.beats()[0]))
    result = ecgdvc.classify(replace(recording, fs_hz=fs_hz))
    assert result.summary["dominant_rhythm"] == "vt" and set(result.labels) == {"V"}
    assert result.summary["heart_rate"]["mean_bpm"] == pytest.approx(220, rel=0.05)
    assert result.warnings == ()


@pytest.mark.parametrize("level", [0.0, 5.0, np.nan])
def test_a_flat_railed_or_missing_lead_is_unreadable_and_never_asystole(level):
    signal = simulate(1, 180)[0].signal.copy()
    signal[60 * 360 : 120 * 360] = level
    result = ecgdvc.classify(Recording(signal, 360, ("I", "II"), "mV"))
    assert seconds(result, "asystole", "vf") == 0
    assert seconds(result, "unreadable") == pytest.approx(60, abs=3)


def test_blocks_polarity_and_gain_change_no_rhythm():
    programme = [(name, 40) for name in ("sinus", "af", "vt", "vf", "asystole", "sinus", "svt")]
    recording = simulate(3, 560, 250, rhythms=programme)[0]
    whole = label_beats(recording, block_frames=10**9)
    changed = replace(recording, source=recording.signal[:, ::-1] * np.float32(-1024))
    blocks = label_beats(changed, block_frames=131)
    for field in ("rhythm", "start", "stop"):
        np.testing.assert_array_equal(blocks.rhythms[field], whole.rhythms[field])
    np.testing.assert_allclose(blocks.samples, whole.samples, atol=1)


def test_the_files_the_page_and_the_terminal_tell_the_same_rhythms(command, tmp_path, monkeypatch):
    monkeypatch.setattr("ecgdvc.analysis.output.beat_files._ROWS", 50)
    programme = ["--rhythm", "af:90", "--rhythm", "vt:20", "--rhythm", "vf:40"]
    command("simulate", "--out", tmp_path / "in", "--duration", 300, "--seed", 1, *programme)
    status, output, _ = command("classify", tmp_path / "in", "--out", tmp_path / "out", "--report")
    assert status == 0 and "simulated1: Ventricular fibrillation or flutter: 1 episode" in output

    stem = tmp_path / "out/simulated1"
    spans = json.loads(stem.with_suffix(".summary.json").read_text())["rhythms"]
    table = pd.read_csv(stem.with_suffix(".beats.csv"))
    assert list(table)[-2:] == ["quality", "rhythm"]
    for span in spans:
        inside = table[table["sample"].between(span["start_sample"], span["end_sample"] - 1)]
        assert set(inside["rhythm"]) <= {span["rhythm"]} - {"vf"}

    marks = wfdb.rdann(str(stem), "ec57")
    symbols, notes = np.array(marks.symbol), np.array(marks.aux_note)
    assert marks.sample[symbols == "+"].tolist() == [span["start_sample"] for span in spans]
    assert {"(N", "(AFIB", "(VT", "(VF"} <= set(notes)
    assert marks.sample[np.isin(symbols, list("NSVFQ"))].tolist() == table["sample"].tolist()
    assert set(wfdb.rdann(str(stem), "aami").symbol) <= set("NSVFQ")
    gross = ecgdvc.score(tmp_path / "in", tmp_path / "out", test="ec57", start=0)["gross"]
    assert gross["af_episode_se"] == gross["vf_episode_se"] == [1, 1]

    page = stem.with_suffix(".html").read_text().partition("<main>")[2]
    places = [page.index(text) for text in ("Ventricular fibrillation", "<svg", "Atrial fib")]
    assert places == sorted(places) and "not a clean bill of health" in page
    assert "Ventricular fib" in pd.read_csv(tmp_path / "out/batch.csv")["gravest_finding"][0]


@pytest.mark.parametrize(
    ("rhythm", "within_s"), [("vt", 10), ("vf", 10), ("asystole", 10), ("av_block", 15), ("af", 40)]
)
def test_the_stream_announces_a_rhythm_in_time_and_then_its_end(rhythm, within_s):
    stream = ecgdvc.Stream(250)
    events = stream.push(episode(rhythm, fs_hz=250).signal) + stream.finish()
    changes = [event for event in events if event["event"] == "rhythm"]
    first = next(event for event in changes if event["label"] == rhythm)
    assert first["decided_s"] <= 60 + within_s and first["start_s"] == pytest.approx(60, abs=8)
    assert changes[0]["label"] == changes[-1]["label"] == "sinus"
    assert [event["sample"] for event in events] == sorted(event["sample"] for event in events)
    since = [e for e in events if max(first["time_s"], 75) < e["time_s"] < 115]
    during = {e["label"] for e in since if e["event"] in ("beat", "episode")}
    assert during <= {"vt": {"V"}, "af": {"N", "V", "v_couplet"}, "av_block": {"N", "pause"}}.get(
        rhythm, set()
    )
    grades = [event["label"] for event in events if event["event"] == "grade"]
    assert ("yellow" if rhythm in ("af", "av_block") else "red") in grades


def test_the_stream_takes_no_slow_rhythm_for_a_standstill():
    recording, truth = simulate(1, 90, 250, rhythms=[("sinus", 90)])
    beats = truth.beats()[0][truth.beats()[1] == 0]
    first = next(
        beat for beat, gap in zip(beats[1:], np.diff(beats)[1:], strict=False) if gap > 170
    )
    one_beat = recording.signal[first - 70 : first + 110] * np.hanning(180)[:, None] ** 0.1
    signal = np.tile(np.vstack([one_beat, np.zeros((470, 2))]), (25, 1))  # 23 bpm
    stream = ecgdvc.Stream(250)
    events = stream.push(signal + np.random.default_rng(0).normal(0, 0.005, signal.shape))
    assert sum(event["event"] == "beat" for event in events + stream.finish()) == 25
    assert not {"asystole", "unreadable"} & {event["label"] for event in events}


def test_real_noise_is_never_vf(real_data):
    for name in ("bw", "em", "ma"):
        noise = wfdb.rdrecord(real_data / "nstdb" / name, sampfrom=325_000).p_signal
        for leads in (noise, noise[:, 0], noise[:, 1]):
            assert seconds(ecgdvc.classify(leads, fs=360), "vf") == 0


def test_a_patient_in_af_throughout_is_told_so(real_data):
    summary = ecgdvc.classify(real_data / "mitdb/210").summary
    assert summary["dominant_rhythm"] == "af" and summary["episode_counts"]["s_run"] == 0


@pytest.mark.parametrize("seed", [3, 5, 7])
def test_a_short_vt_gains_no_beat_in_the_pause_after_it(seed):
    recording, truth = simulate(seed, 40, rhythms=[("vt", 3)])
    assert ecgdvc.classify(recording).samples == pytest.approx(truth.beats()[0], abs=20)


@pytest.mark.parametrize("rate_bpm", [150, 165, 180])
@pytest.mark.parametrize("name", ["mitdb/114", "mitdb/220", "svdb/827"])
def test_sinus_rhythm_played_fast_stays_mostly_normal(real_data, name, rate_bpm):
    signal = wfdb.rdrecord(real_data / name).p_signal
    marks = wfdb.rdann(str(real_data / name), "atr").sample[:300]
    fs_hz = np.median(np.diff(marks)) * rate_bpm / 60
    result = ecgdvc.classify(signal[: marks[-1]], fs=fs_hz)
    assert (result.labels == "N").mean() > 0.9


@pytest.mark.parametrize("name", ["mitdb/116", "mitdb/205", "mitdb/220", "svdb/827"])
def test_sinus_rhythm_sped_up_smoothly_to_190_stays_normal_and_sinus(real_data, name):
    record, marks = wfdb.rdrecord(real_data / name), wfdb.rdann(str(real_data / name), "atr")
    unevenness = np.abs(np.diff(marks.sample, 2)) + 1e6 * (np.array(marks.symbol[2:]) != "N")
    steadiest = sliding_window_view(unevenness, 202).max(axis=1).argmin() + 2
    beats = marks.sample[steadiest : steadiest + 200]
    own_bpm = 60 * record.fs / np.median(np.diff(beats))
    speeds = np.interp(np.arange(beats[0], beats[-1]), beats[[20, 140]], [1, 190 / own_bpm])
    played_s = np.cumsum(1 / speeds) / record.fs
    leads = [
        np.interp(np.arange(0, played_s[-1], 0.002), played_s, lead)
        for lead in record.p_signal[beats[0] + 30 : beats[-1] + 30].T
    ]
    result = ecgdvc.classify(np.transpose(leads), fs=500)
    assert len(result) == pytest.approx(199, abs=1) and set(result.labels) == {"N"}
    assert [span["rhythm"] for span in result.rhythms] == ["sinus"]


@pytest.mark.parametrize(
    ("name", "start_s", "end_s", "rhythm"),
    [
        ("vfdb/420", 1450, 1580, "vt"),
        ("vfdb/426", 800, 900, "vf"),
        ("cudb/cu01", 230, 330, "vf"),
        ("cinc2015/a754s", 84, 100, "asystole"),
        ("mitdb/231", 340, 560, "av_block"),
    ],
)
def test_a_real_dangerous_rhythm_is_named(real_data, name, start_s, end_s, rhythm):
    if not (real_data / f"{name}.hea").is_file():
        pytest.skip(f"no {name}")
    result = ecgdvc.classify(real_data / name)
    least_s = 4 if rhythm == "asystole" else 0.8 * (end_s - start_s)  # an alarm's lies somewhere
    assert seconds(result, rhythm, within=(start_s, end_s)) >= least_s
    assert result.summary["verdict"]["urgency"] in ("emergency", "soon")
