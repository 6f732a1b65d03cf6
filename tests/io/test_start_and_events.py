import struct
from datetime import UTC, date, datetime, time, timedelta, timezone

import edfio
import numpy as np
import pandas as pd
import pytest

from ecgdvc import read

EVENING = datetime(2021, 3, 14, 22, 30, 5)


def test_edf_plus_gives_its_start_and_annotations_without_the_subject(save_edf, ecg):
    notes = [(2.5, "Dizzy"), (2.5, "Größe"), (7, "Zyxwv felt faint"), (99, "past the end")]
    path = save_edf(
        [("ECG", ecg[:, 0], 360, "mV")],
        patient=edfio.Patient(name="Zyxwv_Qpon", birthdate=date(1957, 1, 9)),
        recording=edfio.Recording(startdate=EVENING.date()),
        starttime=time(22, 30, 5, 250_000),
        annotations=[edfio.EdfAnnotation(at_s, 1, text) for at_s, text in notes],
    )
    recording = read(path)
    assert recording.start == EVENING + timedelta(seconds=0.25)
    assert recording.events == ((2.5, "Dizzy"), (2.5, "Größe"), (7, "[subject] felt faint"))


def test_marks_of_every_beat_do_not_crowd_out_the_diary(save_edf, ecg):
    marks = [edfio.EdfAnnotation(n / 1200, None, "QRS") for n in range(11_000)]
    diary = edfio.EdfAnnotation(9.5, None, "Palpitations")
    path = save_edf([("ECG", ecg[:, 0], 360, "mV")], annotations=[*marks, diary])
    assert read(path).events == ((9.5, "Palpitations"),)


@pytest.mark.parametrize(
    ("fields", "start"),
    [
        (b"14.03.2122.30.05", EVENING),
        (b"14.03.9922.30.05", EVENING.replace(year=1999)),
        (b"01.01.8500.00.00", None),
        (b"01.01.8522.30.05", EVENING.time()),
        (b"31.02.2100.00.00", None),
        (b"14.03.2125.61.00", None),
        (b" " * 16, None),
    ],
)
def test_plain_edf_dates(save_edf, ecg, fields, start):
    path = save_edf([("ECG", ecg[:, 0], 360, "mV")])
    data = path.read_bytes()
    path.write_bytes(data[:88] + b" " * 80 + fields + data[184:])
    assert read(path).start == start


def test_ishne_gives_the_date_of_recording_and_not_of_birth(save_ishne, ecg):
    path = save_ishne(ecg)
    assert read(path).start == time(1, 1, 1)
    data = path.read_bytes()
    dates = struct.pack("<12h", 9, 1, 1957, 14, 3, 2021, 20, 3, 2021, 22, 30, 5)
    path.write_bytes(data[:132] + dates + data[156:])
    assert read(path).start == EVENING


@pytest.mark.parametrize(
    ("fields", "start"),
    [
        ("22:30:05 14/03/2021", EVENING),
        ("14-03-2021 22:30:05", EVENING),
        ("22:30:05.5", time(22, 30, 5, 500_000)),
        ("22:30:05 45/13/2021", EVENING.time()),
        ("0:0:0 0/0/0", None),
        ("00:00:00", time()),
        ("99:99:99 14/03/2021", None),
        ("", None),
    ],
)
def test_wfdb_base_time_and_date(save_wfdb, ecg, fields, start):
    path = save_wfdb(ecg)
    path.write_text(path.read_text().replace("3600\n", f"3600 {fields}\n", 1))
    assert read(path).start == start


TOKYO = EVENING.replace(tzinfo=timezone(timedelta(hours=9)))


@pytest.mark.parametrize(
    ("clock", "start"),
    [
        (lambda t: (TOKYO + timedelta(seconds=t)).isoformat(), TOKYO),
        (lambda t: str(EVENING + timedelta(seconds=t)), EVENING),
        (lambda t: f"{EVENING + timedelta(seconds=t):%d/%m/%Y %H:%M:%S.%f}", EVENING),
        (lambda t: f"{TOKYO.timestamp() + t:.4f}", TOKYO.astimezone(UTC)),
        (lambda t: f"{(TOKYO.timestamp() + t) * 1e3:.0f}", TOKYO.astimezone(UTC)),
        (lambda t: f"{1.6e9 + t * 1e6:.0f}", None),  # microseconds since the device was turned on
        (lambda t: str(datetime(1970, 1, 1) + timedelta(seconds=t)), None),
        (lambda t: f"0:00:{t:06.3f}", None),
        (lambda t: f"{t:.4f}", None),
    ],
)
def test_a_time_column_gives_the_start(tmp_path, ecg, clock, start):
    rows = [f"{clock(n / 360)},{value}" for n, value in enumerate(ecg[:, 0])]
    (tmp_path / "a.csv").write_text("\n".join(["time,ECG", *rows]))
    assert str(read(tmp_path / "a.csv").start) == str(start)


def test_parquet_timestamps_give_the_start(tmp_path, ecg):
    times = pd.Timestamp(EVENING) + pd.to_timedelta(np.arange(len(ecg)) / 360, "s")
    pd.DataFrame({"time": times, "ECG": ecg[:, 0]}).to_parquet(tmp_path / "a.parquet")
    assert read(tmp_path / "a.parquet").start == EVENING


def test_a_watch_export_gives_its_start_and_symptoms(tmp_path, ecg):
    header = ["Name,Zyxwv", "Date of Birth,1977-01-09", "Recorded Date,2021-03-14 22:30:05 +0900"]
    header += ['Symptoms,"Fatigue, Dizziness"', "Sample Rate,512 hertz", "", "Unit,µV", ""]
    (tmp_path / "a.csv").write_text("\n".join([*header, *map(str, ecg[:, 0])]), "utf-8")
    recording = read(tmp_path / "a.csv")
    assert str(recording.start) == str(TOKYO)
    assert recording.events == ((0, "Symptoms: Fatigue, Dizziness"),)
