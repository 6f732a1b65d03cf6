"""Files of every format, damaged at random."""

import gzip
import os
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from fixtures.every_format import FORMS
from scipy.io import savemat

from ecgdvc import EcgdvcError, read
from ecgdvc.io.read import recordings_in

FURTHER_FORMS = [
    "212",
    "segments",
    "edf+d",
    "commas",
    "clock",
    "gzip",
    "watch",
    "timed npy",
    "info",
]


@pytest.fixture
def victim(request, tmp_path, ecg, save_wfdb, save_edf):
    """The file to damage, which is also a path to its recording."""
    ecg, path = ecg[:360], tmp_path / "rec.any"
    frame = pd.DataFrame({"time": np.arange(360) / 360, "I (mV)": ecg[:, 0], "II": ecg[:, 1]})
    if request.param in FORMS:
        return FORMS[request.param].saved(tmp_path, ecg)
    match request.param:
        case "212":
            return save_wfdb(ecg, storage="212")
        case "segments":
            save_wfdb(ecg, "a")
            path = tmp_path / "all.hea"
            path.write_text("all/3 2 360 800\na 360\n~ 80\na 360\n")
        case "edf+d":
            leads = [("ECG", ecg[:, 0], 360, "mV"), ("II", ecg[::2, 1], 180, "uV")]
            path = save_edf(leads, data_record_duration=0.25, annotations=[])
            path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D"))
        case "commas":
            frame[:60].round(4).to_csv(path, sep=";", decimal=",")
        case "clock":
            frame.assign(time=pd.to_datetime(frame.time, unit="s"))[:60].to_csv(path, index=False)
        case "gzip":
            path.write_bytes(gzip.compress(frame[:60].to_csv().encode(), mtime=0))
        case "watch":
            header = "Name,A\nSample Rate,512.5 hertz\n\nLead,Lead I\nUnit,µV\n\n"
            path.write_text(header + "\n".join(map(str, ecg[:60, 0])), "utf-8")
        case "timed npy":
            with path.open("wb") as file:
                np.save(file, frame[:60].to_numpy())
        case "info":
            savemat(tmp_path / "rec.mat", {"val": (ecg.T * 200).astype("i2")})
            path = tmp_path / "rec.info"
            rows = "1\tMLII\t200\t1024\tmV\n2\tV5\t200\t1024\tmV\n"
            path.write_text(f"Sampling frequency: 360 Hz\nRow\tSignal\tGain\tBase\tUnits\n{rows}")
    return path


ODD = [b"0", b"-1", b"99999999", b"1e-30", b"1e308", b"nan", b"inf", b"", b'"', b"\n", b",", b"~"]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at, odd = rng.integers(min(len(data), rng.choice([300, 1100, 10**6])) + 1), rng.choice(ODD)
        numbers = [match.span() for match in re.finditer(rb"[\d.]+", data[:1100])] or [(0, 0)]
        start, stop = numbers[rng.integers(len(numbers))]
        match rng.integers(6):
            case 0:
                data[at : at + 2] = rng.bytes(2)
            case 1:
                del data[at:]
            case 2:
                data[at:at] = data[at : at + rng.integers(60)] * rng.integers(1, 30)
            case 3:
                data[start:stop] = odd
            case _:
                data[start : start + len(odd)] = odd
    return data


@pytest.mark.parametrize(
    "victim",
    [*FORMS, *FURTHER_FORMS],
    indirect=True,
)
def test_damage_gives_a_recording_or_our_error_in_little_memory(victim, capfd):
    original, rng, outcomes = victim.read_bytes(), np.random.default_rng(0), set()
    assert read(victim, fs=360).n_samples >= 60
    tracemalloc.start()
    try:
        for _ in range(int(os.environ.get("ECGDVC_FUZZ_CASES", 60))):
            victim.write_bytes(damaged(original, rng))
            try:
                recording = read(recordings_in(victim)[-1], fs=rng.choice([None, 360]))
                for start in (0, max(recording.n_samples - 5000, 0)):
                    block = recording.block(start, start + 5000)
                    assert block.shape == (min(recording.n_samples, 5000), len(recording.leads))
                outcomes.add("read")
            except EcgdvcError as error:
                assert "\n" not in str(error) and "Zyxwv" not in str(error)
                outcomes.add("refused")
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
    is_checksummed = original.startswith(b"PK")  # a zip file may refuse every change
    assert "read" in outcomes or is_checksummed
    assert "refused" in outcomes and capfd.readouterr() == ("", "")
