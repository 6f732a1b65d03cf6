"""Faults of real files and of the specifications: each is read rightly, or named for what it is."""

import tempfile
import threading
import warnings
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from fixtures.cart_files import SUBJECT, item, multiplex_group, write_dicom
from fixtures.every_format import FORMS, brainvision, rows
from numpy.testing import assert_allclose

from ecgdvc import EcgdvcError, classify, read
from ecgdvc.io.libraries import own_warnings
from ecgdvc.io.objects import as_recording


def alike_leads(ecg):
    """Four leads so smooth and so alike that a row could pass for four samples in turn."""
    smooth = np.convolve(ecg[:, 0], np.hanning(31) / 15, "same")
    return np.column_stack([np.roll(smooth, -lag) for lag in range(4)])


@pytest.mark.parametrize("given", [np.asarray, np.transpose, pd.DataFrame])
def test_an_array_in_python_is_leads(ecg, given):
    leads = alike_leads(ecg)
    assert_allclose(as_recording(given(leads), 360, None).signal, leads, atol=1e-6)


@pytest.mark.parametrize(
    ("heading", "template", "units"),
    [
        ("time (s),MLII (mV)", "{t:.5f} s,{a}", "mV"),
        ("time,MLII\n-,mV", "{t:.5f},{a}", "mV"),
        ("time,ECG,ECG note", "{t:.5f},{a},seen {n}", None),
    ],
)
def test_units_and_text_in_odd_places(tmp_path, ecg, heading, template, units):
    (tmp_path / "a.csv").write_text(f"{heading}\n{rows(template, ecg)}")
    recording = read(tmp_path / "a.csv", leads="ECG" if "note" in heading else None)
    assert (recording.fs_hz, recording.units) == (360, units)
    assert_allclose(recording.signal[:, 0], ecg[:, 0], atol=1e-6)


def test_a_note_over_two_lines(tmp_path, ecg):
    lines = rows("{t:.5f},{a},", ecg).split("\n")
    lines[900] += '"felt\ndizzy"'
    (tmp_path / "a.csv").write_text("\n".join(["time,ECG,note", *lines]))
    assert_allclose(read(tmp_path / "a.csv").signal[:, 0], ecg[:, 0], atol=1e-6)


@pytest.mark.parametrize("date", ["14.03.2026", "14-Mar-2026", "03/14/2026"])
def test_a_date_in_the_time_column(tmp_path, ecg, date):
    (tmp_path / "a.csv").write_text("time,ECG\n" + rows(date + " 09:00:{t:07.4f},{a}", ecg))
    assert read(tmp_path / "a.csv").start == datetime(2026, 3, 14, 9)


@pytest.mark.parametrize(
    ("title", "template"), [(f"Name,{SUBJECT} Qpon", "{a},{b}"), (f"# {SUBJECT} Qpon", "{a} {b}")]
)
def test_a_persons_name_names_no_lead(tmp_path, ecg, title, template):
    (tmp_path / "a.csv").write_text(f"{title}\n{rows(template, ecg)}")
    assert read(tmp_path / "a.csv", fs=360).leads == ("channel 1", "channel 2")


def test_dicom_groups_points_and_padding(tmp_path, ecg):
    note = item(
        UnformattedTextValue=f"Mrs {SUBJECT} pressed",
        ReferencedWaveformChannels=[1, 0],
        TemporalRangeType="MULTIPOINT",
        ReferencedTimeOffsets=[1, 4],
    )
    groups = [multiplex_group(half) for half in np.split(ecg, 2)]
    for group in groups:
        group.add_new("WaveformPaddingValue", "OW", bytes(2))
    recording = read(write_dicom(tmp_path / "a.dcm", groups, WaveformAnnotationSequence=[note]))
    assert (ecg == 0).any()
    assert_allclose(recording.signal, ecg, atol=1e-6)
    assert recording.events == tuple((at_s, "Mrs [subject] pressed") for at_s in (1, 4))


def test_a_v_amp_has_one_channel_more_than_its_header_lists(tmp_path, ecg):
    brainvision(tmp_path / "a.vhdr", ecg)
    stored = np.fromfile(tmp_path / "a.eeg", "<f4").reshape(-1, 3)
    np.column_stack([stored, np.zeros(len(stored), "<f4")]).tofile(tmp_path / "a.eeg")
    (tmp_path / "a.vmrk").rename(tmp_path / "a.amrk")
    header = (tmp_path / "a.vhdr").read_text().replace("a.vmrk", "a.amrk")
    (tmp_path / "a.ahdr").write_text(header)
    assert_allclose(read(tmp_path / "a.ahdr").signal, ecg, atol=1e-4)


def test_a_warning_stays_with_the_thread_that_drew_it():
    both, caught = threading.Barrier(2), {}

    def work(name):
        with own_warnings() as own:
            both.wait()
            warnings.warn(name, stacklevel=1)
            both.wait()
        caught[name] = [str(each.message) for each in own]

    threads = [threading.Thread(target=work, args=[name]) for name in "ab"]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert caught == {"a": ["a"], "b": ["b"]}


def test_an_unusable_temporary_folder_is_not_blamed_on_the_file(tmp_path, ecg, monkeypatch):
    path = FORMS["muse"].saved(tmp_path, ecg)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(EcgdvcError, match="temporary folder"):
        read(path)


def test_an_escape_in_a_files_name_does_not_reach_the_terminal(tmp_path, command):
    status, _, error = command("info", tmp_path / "a\x1b[2Jb.edf")
    assert status == 2 and "\x1b" not in error and "[2Jb.edf" in error


def test_ten_seconds_are_called_too_short_for_variability(ecg):
    assert "too short" in classify(ecg[:2900], 360).summary["not_measured"]["hrv"]
