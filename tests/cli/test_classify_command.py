import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

import ecgdvc
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.output.beat_files import write_aami, write_csv

COLUMNS = ["sample", "time_s", "label", "p_n", "p_s", "p_v", "p_f", "p_q", "quality"]
WAVES = ["p_peak", "qrs_onset", "qrs_offset", "t_peak"]


@pytest.fixture
def record(save_wfdb, heart):
    return save_wfdb(heart[0])


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_the_files_agree_with_each_other_and_with_the_heart(command, record, out, heart):
    status, said, _ = command("classify", record, "--out", out, "--report")
    table, marks = pd.read_csv(out / "rec.beats.csv"), wfdb.rdann(str(out / "rec"), "aami")
    summary = json.loads((out / "rec.summary.json").read_text())
    assert status == 0 and list(table) == [*COLUMNS, "rhythm"]
    assert_allclose(table["sample"], heart[1], atol=15)
    assert_allclose(table.time_s, table["sample"] / 360, atol=1e-4)
    assert_allclose(table[COLUMNS[3:8]].sum(axis=1), 1, atol=1e-3)
    assert (list(marks.sample), marks.symbol) == (list(table["sample"]), list(table.label))
    assert summary == ecgdvc.classify(record).summary
    assert summary["counts"]["N"] == (table.label == "N").sum()
    for suffix in ("beats.csv", "aami", "summary.json", "html"):
        assert f"rec.{suffix}" in said and (out / f"rec.{suffix}").stat().st_size


def test_parquet_holds_what_csv_does(command, record, out):
    for table_format in ("csv", "parquet"):
        command("classify", record, "--out", out, "--waves", "--format", table_format)
    csv, parquet = pd.read_csv(out / "rec.beats.csv"), pd.read_parquet(out / "rec.beats.parquet")
    assert list(csv) == [*COLUMNS, *WAVES, "rhythm", "p_onset", "p_offset", "t_offset"]
    assert csv.t_peak.notna().any() and csv.t_offset.notna().any()
    pd.testing.assert_frame_equal(csv, parquet, check_dtype=False, rtol=0, atol=6e-4)


def test_csv_digits_match_python_formatting(tmp_path):
    rng = np.random.default_rng(0)
    samples = np.append(0, (10 ** rng.uniform(0, 11, 40_000)).astype(np.int64))
    marks = np.where(rng.random(len(samples)) < 0.3, np.nan, samples)
    write_csv(tmp_path / "a", {"sample": samples, "time_s": samples / 250, "t_peak": marks})
    rows = [f"{n},{n / 250:.4f},{m:.0f}" for n, m in zip(samples, marks, strict=True)]
    assert (tmp_path / "a").read_text().split()[1:] == [row.replace("nan", "") for row in rows]


def test_annotations_written_in_pieces_read_as_one_file(tmp_path, monkeypatch):
    monkeypatch.setattr("ecgdvc.analysis.output.beat_files._ROWS", 7)
    rng = np.random.default_rng(0)
    samples, classes = np.cumsum(rng.integers(1, 3000, 100)), rng.integers(5, size=100)
    beats = LabelledBeats(samples, np.eye(5)[classes], np.ones(100), np.empty(0), 250, 10**6, "")
    write_aami(tmp_path / "a.aami", beats)
    marks = wfdb.rdann(str(tmp_path / "a"), "aami")
    assert (list(marks.sample), marks.fs) == (list(samples), 250)
    assert marks.symbol == ["NSVFQ"[index] for index in classes]


def test_given_positions_are_used_and_their_labels_are_not(command, record, out, heart):
    tables = []
    for symbol in "NV":
        symbols = ["+", *symbol * len(heart[1])]
        wfdb.wrann(
            "rec", "atr", np.append(1, heart[1] + 1), symbol=symbols, write_dir=record.parent
        )
        command("classify", record, "--out", out, "--beats", "atr", "--force")
        tables.append(pd.read_csv(out / "rec.beats.csv"))
    assert_array_equal(tables[0]["sample"], heart[1] + 1)
    assert tables[0].equals(tables[1])
    assert "rec.qrs is missing" in command("classify", record, "--out", out, "--beats", "qrs")[2]


@pytest.mark.parametrize("layout", ["sample,label\n{},F\n{},A\n999999,N\n", "{};f\n{};s\n999999;n"])
def test_given_labels_go_to_the_nearest_beat_and_stay(command, record, out, heart, layout):
    labels = record.with_name("labels.csv")
    labels.write_text(layout.format(heart[1][5] + 20, heart[1][9] - 20), "utf-8-sig")
    status, _, error = command("classify", record, "--out", out, "--labels", labels)
    assert status == 0 and "1 of 3 given labels" in error
    assert list(pd.read_csv(out / "rec.beats.csv").label[[5, 9]]) == ["F", "S"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--model", "nope"], "unknown model 'nope'"),
        (["--lead", "V9"], "unknown lead 'V9'"),
        (["--jobs", "0"], "give 1 or more"),
        (["--format", "xls"], "invalid choice"),
        (["--labels", "absent.csv"], "absent.csv"),
        (["--labels", "rec.hea"], "line 1"),
        (["--out", "rec.dat"], "not a folder"),
    ],
)
def test_bad_options(command, record, out, options, cause, monkeypatch):
    monkeypatch.chdir(record.parent)
    status, _, error = command("classify", record, "--out", out, *options)
    assert (status, error.count("\n")) == (2, 1) and cause in error and not out.exists()


@pytest.mark.parametrize("option", [["--beats", "aami"], ["--labels", "rec.beats.csv"]])
def test_an_input_is_never_overwritten(command, record, option, monkeypatch):
    monkeypatch.chdir(record.parent)
    command("classify", "rec", "--out", ".")
    before = {path: path.read_bytes() for path in record.parent.iterdir()}
    status, _, error = command("classify", "rec", "--out", ".", *option)
    assert status == 2 and "is an input" in error
    assert before == {path: path.read_bytes() for path in record.parent.iterdir()}


def test_a_full_disk_leaves_the_earlier_results_whole(command, record, out, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    command("classify", record, "--out", out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    monkeypatch.setattr("ecgdvc.batch.work.beat_marks", fail)
    status, _, error = command("classify", record, "--out", out, "--waves")
    assert status == 2 and "No space left" in error
    assert before == {path: path.read_bytes() for path in out.iterdir()}


def test_python_takes_a_path_a_recording_an_array_or_a_frame(record, heart):
    expected = ecgdvc.classify(record)
    frame = pd.DataFrame(heart[0], columns=["I", "II"])
    for source in (str(record), ecgdvc.read(record), heart[0], heart[0].T.tolist(), frame):
        result = ecgdvc.classify(source, fs=360)
        assert_array_equal(result.samples, expected.samples)
        assert_array_equal(result.labels, expected.labels)
    assert list(expected.to_pandas()) == [*COLUMNS, "rhythm"] and len(expected) == len(heart[1])
    assert ecgdvc.classify(ecgdvc.read(record), leads="v5").recording.leads == ("V5",)
    assert "250 Hz" in ecgdvc.classify(ecgdvc.read(record), fs=250).warnings[0]


@pytest.mark.parametrize("array", [[], None, ["a", "b"], np.zeros((4, 4, 4)), [[1], [1, 2]]])
def test_python_refuses_what_is_no_signal(array):
    with pytest.raises(ecgdvc.EcgdvcError):
        ecgdvc.classify(array, fs=360)


def test_info(command, save_wfdb, ecg):
    ecg[360:720, 1] = np.nan
    path = save_wfdb(ecg)
    for fact in ("WFDB", "360 Hz", "MLII, V5", "mV", "10.000 s", "1.000 to 2.000 s in V5"):
        assert fact in command("info", path)[1]
    gaps = json.loads(command("info", path, "--json")[1])["gaps"]
    assert gaps == [{"start_s": 1, "end_s": 2, "leads": ["V5"]}]


@pytest.mark.parametrize("helping", [True, False])
def test_slow_libraries_stay_unimported(record, out, helping):
    arguments = ["--help"] if helping else [record, "--out", out]
    run = [sys.executable, "-X", "importtime", "-m", "ecgdvc", "classify", *arguments]
    done = subprocess.run(run, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    slow = {"wfdb", "pandas", "pyarrow", "pydantic", "scipy.signal", "torch", "jinja2", "dvc"}
    assert not imported & slow and ("numpy" in imported) != helping
    assert ("examples:" in done.stdout) == helping
