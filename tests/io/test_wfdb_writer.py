import numpy as np
import pytest
import wfdb

from ecgdvc import Recording
from ecgdvc.io.wfdb.writer import write_record


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-6, 0), (4000, 8e6), (0, 3)])
def test_wfdb_reads_back_the_signal(tmp_path, scale, offset):
    signal = (np.random.default_rng(0).normal(size=(500, 2)) * scale + offset).astype(np.float32)
    signal[10:20, 1] = np.nan
    write_record(tmp_path, "a", Recording(signal, 513.625, ("Lead I", "V1"), "mV"), ["two\nlines"])
    record = wfdb.rdrecord(tmp_path / "a")
    assert (record.fs, record.sig_name, record.comments) == (
        513.625,
        ["Lead I", "V1"],
        ["two lines"],
    )
    np.testing.assert_allclose(record.p_signal, signal, atol=2e-4 * scale, rtol=0)
    digital = wfdb.rdrecord(tmp_path / "a", physical=False)
    assert digital.calc_checksum() == [checksum % 65536 for checksum in digital.checksum]
