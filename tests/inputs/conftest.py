import struct
from binascii import crc_hqx

import edfio
import numpy as np
import pytest
import wfdb

from ecgdvc.cli.main import main
from ecgdvc.datasets.simulate import simulate


@pytest.fixture(scope="session")
def heart():
    """A simulated minute at 360 Hz in steps of 5 µV, and its true beats."""
    recording, annotations = simulate(seed=1, duration_s=60)
    signal = np.rint(recording.signal.astype(float) * 200) / 200 + 0.0
    signal.flags.writeable = False
    return signal, annotations.beats()[0]


@pytest.fixture
def ecg(heart):
    """Its first ten seconds."""
    return heart[0][:3600].copy()


@pytest.fixture
def command(capsys):
    """Runs `ecgdvc`, and gives its status, output and error output."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def save_wfdb(tmp_path):
    def save(signal, name="rec", storage="16", names=("MLII", "V5"), units=None, gain=200):
        count, path = signal.shape[1], tmp_path / f"{name}.hea"
        path.parent.mkdir(parents=True, exist_ok=True)
        wfdb.wrsamp(
            path.stem,
            360,
            list(units or ["mV"] * count),
            list(names),
            p_signal=signal,
            fmt=[storage] * count,
            adc_gain=[gain] * count,
            baseline=[3] * count,
            write_dir=path.parent,
        )
        return path

    return save


@pytest.fixture
def save_edf(tmp_path):
    def save(channels, name="rec.edf", bdf=False, **options):
        """`channels` are (label, samples, rate, units)."""
        signal, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
        signals = [
            signal(np.array(samples, float), fs_hz, label=label, physical_dimension=units)
            for label, samples, fs_hz, units in channels
        ]
        file(signals, **options).write(tmp_path / name)
        return tmp_path / name

    return save


@pytest.fixture
def save_ishne(tmp_path):
    def save(signal, count=None, checksum=None, codes=(6, 15)):
        """Field by field, in the order of Badilini's table."""
        comment, unused = b"a comment\0", [-9] * (12 - len(codes))
        header = struct.pack(
            "<4ih40s40s20s2h12hh12h12h12hh40sh80s80s88s",
            *(len(comment), len(signal) if count is None else count, 522, 522 + len(comment), 1),
            *(b"Firstname", b"Lastname", b"ID", 1, 0, *[1] * 12, len(codes)),
            *(*codes, *unused, *[1] * len(codes), *unused, *[2500] * len(codes), *unused),
            *(0, b"digital", 360, b"", b"", b""),
        )
        checksum = crc_hqx(header + comment, 0xFFFF) if checksum is None else checksum
        counts = np.nan_to_num(np.rint(signal * 400), nan=-32768).astype("<i2")
        parts = [b"ISHNE1.0", struct.pack("<H", checksum), header, comment, counts.tobytes()]
        (tmp_path / "rec.ecg").write_bytes(b"".join(parts))
        return tmp_path / "rec.ecg"

    return save
