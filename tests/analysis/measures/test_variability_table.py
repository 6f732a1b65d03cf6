"""Variability by window and by condition, and the spectrum across gaps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecgdvc import EcgdvcError
from ecgdvc.analysis.result import Classification
from ecgdvc.core.recording import Event, Recording, Segment

POWER_MS2 = 450  # of a sine of 30 ms


def swinging(duration_s, phase=0.0, hf_hz=0.25):
    times_s, rr_ms = [0.0], []
    while times_s[-1] < duration_s:
        turns = 2 * np.pi * times_s[-1]
        rr_ms.append(800 + 30 * np.sin(0.1 * turns + phase) + 30 * np.sin(hf_hz * turns))
        times_s.append(times_s[-1] + rr_ms[-1] / 1000)
    return np.array(rr_ms[:-1])


def result_of(beats, **facts):
    recording = Recording(np.zeros((beats.n_samples, 1), np.int8), 1000, ("II",), **facts)
    return Classification(recording, beats)


@pytest.mark.parametrize("gap_at_s", [20, 120, 230])
def test_a_gap_of_55_s_leaves_the_bands_within_a_tenth(series, gap_at_s):
    rr_ms = swinging(300, gap_at_s)
    times_s = rr_ms.cumsum() / 1000
    kept_ms = 1000 * times_s[(times_s < gap_at_s) | (times_s > gap_at_s + 55)]
    rhythms = {0: "sinus", gap_at_s: "unreadable", gap_at_s + 55: "sinus"}
    hrv = result_of(series(np.diff(kept_ms, prepend=0), rhythms=rhythms)).hrv
    assert [hrv["lf_ms2"], hrv["hf_ms2"]] == pytest.approx([POWER_MS2] * 2, rel=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_so_do_nine_percent_of_ectopic_beats(series, seed):
    rr_ms = swinging(300, seed)
    letters = np.full(len(rr_ms), "N")
    early = np.random.default_rng(seed).choice(len(rr_ms) - 1, round(0.09 * len(rr_ms)), False)
    letters[early] = "V"
    rr_ms[early] -= 250
    rr_ms[early + 1] += 250
    hrv = result_of(series(rr_ms, "".join(letters))).hrv
    assert [hrv["lf_ms2"], hrv["hf_ms2"]] == pytest.approx([POWER_MS2] * 2, rel=0.1)


def test_each_figure_waits_for_its_length_and_says_so(series):
    result = result_of(series(swinging(1300)))
    table = result.hrv_table(segments=[(str(s), 0, s) for s in (40, 60, 120, 300, 1250)])
    present = table[["rmssd_ms", "hf_ms2", "lf_ms2", "vlf_ms2", "triangular_index"]].notna()
    assert present.sum(axis=1).tolist() == [1, 2, 3, 3, 5]
    assert "hf_ms2: it needs at least 1 min" in table["not_measured"][0]
    assert table["hf_ms2"][1:].tolist() == pytest.approx([POWER_MS2] * 4, rel=0.1)


def test_a_window_has_the_figures_of_its_own_intervals(series):
    rr_ms = np.rint(np.append(swinging(120), swinging(125) * 0.9))
    table = result_of(series(rr_ms)).hrv_table(window_s=60)
    ends_s = rr_ms.cumsum() / 1000
    assert table["start_s"].tolist() == [0, 60, 120, 180]
    for row in table.itertuples():
        inside = (ends_s >= row.start_s) & (ends_s < row.end_s)
        own = rr_ms[1:][inside[1:] & inside[:-1]]
        across, along = (own[1:] - own[:-1]) / 2**0.5, (own[1:] + own[:-1]) / 2**0.5
        expected = [inside.sum(), own.mean(), *(x.std(ddof=1) for x in (own, across, along))]
        found = [row.N, row.mean_nn_ms, row.sdnn_ms, row.sd1_ms, row.sd2_ms]
        assert found == pytest.approx(expected, abs=0.011)


def test_a_band_can_be_moved(series):
    result = result_of(series(swinging(300, hf_hz=0.5)))
    assert result.hrv_table()["hf_ms2"][0] < 20
    moved = result.hrv_table(bands={"hf": (0.24, 1.04)})
    assert moved["hf_ms2"][0] == pytest.approx(POWER_MS2, rel=0.1)
    with pytest.raises(EcgdvcError, match="rising frequencies"):
        result.hrv_table(bands={"hf": (0.4, 0.15)})


@pytest.mark.parametrize(
    "text",
    [
        "rest,0,100\ntask,100,250",
        "condition;start (min);end (min)\nrest;0;1.66667\ntask;1.66667;4.16667",
        "onset\tduration\ttrial_type\n0\t100\trest\n100\t150\ttask",
        "name,start,end\nrest,0,go\ntask,go,done",
        "participant,name,start,end\np1,rest,0,100\np2,rest,0,9\np1,task,100,250",
    ],
)
def test_segments_from_a_table(tmp_path, series, text):
    events = (Event(100, "go"), Event(250, "done"))
    result = result_of(series(swinging(300)), name="p1", events=events)
    (tmp_path / "s.csv").write_text(text)
    table = result.hrv_table(segments=tmp_path / "s.csv").round(1)
    found = table[["segment", "start_s", "end_s"]].to_numpy().tolist()
    assert found == [["rest", 0, 100], ["task", 100, 250]]


def test_segments_from_the_files_markers(series):
    def marked(**facts):
        table = replace(plain, recording=replace(plain.recording, **facts)).hrv_table(
            None, "markers"
        )
        return table[["segment", "start_s", "end_s"]].to_numpy().tolist()

    plain = result_of(series(swinging(290), duration_s=300))
    assert marked(segments=(Segment("a", 5, 65),)) == [["a", 5, 65]]
    assert marked(events=(Event(5, "a start"), Event(65, "a end"))) == [["a", 5, 65]]
    assert marked(events=(Event(5, "a"), Event(65, "b"))) == [["a", 5, 65], ["b", 65, 300]]
    with pytest.raises(EcgdvcError, match="no markers"):
        marked()


def test_a_batch_has_one_table_for_all_in_which_names_stay_text(
    tmp_path, save_wfdb, heart, command
):
    for name in ("p1", "p2"):
        save_wfdb(heart[0], f"study/{name}")
    (tmp_path / "study/conditions.csv").write_text("name,start,end\n=rest,0,30\ntask,30,90\n")
    flags = ("--segments", tmp_path / "study/conditions.csv", "--out", tmp_path / "out")
    assert command("classify", tmp_path / "study", *flags)[0] == 0
    table = pd.read_csv(tmp_path / "out/hrv.csv")
    assert table["recording"].tolist() == ["p1", "p1", "p2", "p2"]
    assert table["segment"].tolist() == ["'=rest", "task"] * 2
    assert table["beats"].sum() == 2 * len(heart[1])
    assert table["not_measured"][1].startswith("only 30 s of it")
    assert table[:2].equals(pd.read_csv(tmp_path / "out/p1.hrv.csv"))
