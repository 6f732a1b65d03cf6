import csv
from pathlib import Path

import numpy as np
import pytest
import wfdb
from ruamel.yaml import YAML
from scipy.signal import find_peaks

from ecgdvc.datasets.sources.cohort import is_simulated, seed_of
from ecgdvc.datasets.sources.rhythm_cohort import provide_database
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.datasets.sources.splits import Data
from ecgdvc.io.wfdb.record import read_wfdb

DURATION_S = 60


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stand_ins")
    values = YAML(typ="safe").load(Path(__file__).parents[2] / "params.yaml")["data"]
    values["simulated"]["duration_s"] = DURATION_S
    data = Data(**values | {"source": "simulated"})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ECGDVC_DATA", str(folder / "nothing"))
        for name in ("ptbxl", "nsrdb", "cudb", "cinc2015", "pwave"):
            provide_database(name, folder / name, data)
    return folder


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def records(folder):
    return (folder / "RECORDS").read_text().split()


def shortest_interval(lead, fs_hz):
    """As a share of the median one."""
    size = np.abs(lead - np.median(lead))
    peaks, _ = find_peaks(size, height=0.45 * np.percentile(size, 99.7), distance=0.4 * fs_hz)
    return np.diff(peaks).min() / np.median(np.diff(peaks))


@pytest.mark.parametrize(
    ("name", "fs_hz", "leads", "count"),
    [("ptbxl", 100, 4, 9), ("nsrdb", 128, 2, 3), ("cudb", 250, 1, 3), ("cinc2015", 250, 2, 10)],
)
def test_records_are_readable_and_marked_as_simulated(folder, name, fs_hz, leads, count):
    assert len(records(folder / name)) == count
    for record in records(folder / name):
        recording = read_wfdb(folder / name / record)
        assert (recording.fs_hz, len(recording.leads)) == (fs_hz, leads)
        assert is_simulated(folder / name / f"{record}.hea")


def test_statements_lie_where_their_rhythms_do(folder):
    statements = rows(folder / "ptbxl/statements.csv")
    assert len({row["patient_id"] for row in statements}) == len(statements) == 63
    for row in statements:
        start = int(row["start_sample"])
        lead = read_wfdb(folder / f"ptbxl/fold{row['fold']}").signal[start : start + 1000, 1]
        assert len(lead) == 1000
        if row["statements"].endswith("SR"):
            assert (shortest_interval(lead, 100) > 0.8) == (row["statements"] == "NORM SR"), row


def test_the_healthy_have_no_early_beat(folder):
    for record in records(folder / "nsrdb"):
        recording = read_wfdb(folder / "nsrdb" / record)
        assert recording.duration_s == DURATION_S
        assert shortest_interval(recording.signal[:, 0], 128) > 0.85


def test_spans_of_vf_hold_waves_of_its_frequency(folder):
    spans = rows(folder / "cudb/vf.csv")
    assert [span["record"] for span in spans] == records(folder / "cudb")
    for span in spans:
        signal = read_wfdb(folder / "cudb" / span["record"]).signal
        lead = signal[int(span["start_sample"]) : int(span["end_sample"]), 0]
        power, hz = np.abs(np.fft.rfft(lead)) ** 2, np.fft.rfftfreq(len(lead), 1 / 250)
        assert power[(hz > 3) & (hz < 8)].sum() > 0.7 * power[hz > 1].sum()


def test_each_alarm_is_true_once_and_false_once(folder):
    alarms = rows(folder / "cinc2015/alarms.csv")
    assert len({(row["alarm"], row["is_true"]) for row in alarms}) == 10
    for row in alarms:
        recording = read_wfdb(folder / "cinc2015" / row["record"])
        assert recording.duration_s == {"s": 100, "l": 130}[row["record"][-1]]
        if row["alarm"] == "Asystole":
            is_flat = np.ptp(recording.signal[92 * 250 : 100 * 250, 0]) < 0.6
            assert is_flat == (row["is_true"] == "1")


def test_p_marks_lie_on_the_p_waves_of_the_simulated_mitdb(folder):
    marks = wfdb.rdann(str(folder / "pwave/sim100"), "pwave")
    lead = simulate(seed_of("sim100"), DURATION_S)[0].signal[:, 0]
    mean = np.mean([lead[at - 30 : at + 31] for at in marks.sample], axis=0)
    assert set(marks.symbol) == {"p"} and abs(mean.argmax() - 30) <= 0.025 * marks.fs
