import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from ecgdvc import EcgdvcError, read

INFO = """Source: record mitdb/100
val has 3 rows (signals) and 3600 columns (samples/signal)
Duration:     0:10
Sampling frequency: 360 Hz  Sampling interval: 0.002777777778 sec
Row\tSignal\tGain\tBase\tUnits
1\tMLII\t200\t1024\tmV
2\tABP\t12.5\t-100\tmmHg
3\tECG lead 2\t200\t1024\tmV

To convert from raw units to the physical units shown
above, subtract 'base' and divide by 'gain'.
"""


@pytest.mark.parametrize("version", ["4", "5"])
@pytest.mark.parametrize("space", ["\t", "    "])
@pytest.mark.parametrize("given", ["100m.mat", "100m.info"])
def test_physiobank_export(tmp_path, ecg, version, space, given):
    counts = np.rint(ecg.T[[0, 0, 1]] * 200 + 1024).astype("i2")
    counts[0, 5], ecg[5, 0] = -32768, np.nan
    savemat(tmp_path / "100m.mat", {"val": counts}, format=version)
    with pytest.raises(EcgdvcError, match="100m.info.*--fs"):
        read(tmp_path / "100m.mat")
    (tmp_path / "100m.info").write_text(INFO.replace("\t", space))
    recording = read(tmp_path / given)
    assert (recording.name, recording.fs_hz, recording.units) == ("100m", 360, "mV")
    assert recording.leads == ("MLII", "ECG lead 2")
    assert_allclose(recording.signal, ecg, atol=1e-6)


@pytest.mark.parametrize("by_row", [False, True])
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("dtype", ["<f4", ">f8", "i2"])
def test_npy_in_any_layout(tmp_path, ecg, by_row, order, dtype):
    counts = np.rint(ecg * 200)
    np.save(tmp_path / "a.npy", np.array(counts.T if by_row else counts, dtype, order=order))
    assert_allclose(read(tmp_path / "a.npy", fs=360).block(5, 3000), counts[5:3000])


def test_npy_with_one_lead_a_time_column_or_fields(tmp_path, ecg):
    times_s, path = np.arange(len(ecg)) / 360, tmp_path / "a.npy"
    fields = np.rec.fromarrays([times_s, ecg[:, 0]], names="time,ecg")
    for array, fs_hz in [(ecg[:, 0], 360), (np.stack([times_s, ecg[:, 0]]), None), (fields, None)]:
        np.save(path, array)
        assert read(path, fs_hz).fs_hz == 360
        assert_allclose(read(path, fs_hz).signal, ecg[:, :1], atol=1e-6)


def test_npy_objects_are_never_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, []], object))
    with pytest.raises(EcgdvcError, match="Python objects"):
        read(tmp_path / "a.npy", fs=360)


@pytest.mark.parametrize("form", ["columns", "seconds", "dates", "rows", "lists", "attrs"])
def test_parquet(tmp_path, ecg, form):
    frame, times_s = pd.DataFrame(ecg, columns=["I", "II"]), np.arange(len(ecg)) / 360
    if form == "seconds":
        frame = frame.assign(time_s=times_s, note="text")
    elif form == "dates":
        frame.index = pd.Timestamp("2024-01-01", tz="UTC") + pd.to_timedelta(times_s, "s")
    elif form == "rows":
        frame = frame.T.rename(columns=str)
    elif form == "lists":
        frame = pd.DataFrame({"lead": ["I", "II"], "samples": list(ecg.T)})
    elif form == "attrs":
        frame.attrs["fs"] = 360
    frame.to_parquet(tmp_path / "a.parquet")
    recording = read(
        tmp_path / "a.parquet", fs=360 if form in ("columns", "rows", "lists") else None
    )
    assert (recording.fs_hz, recording.leads) == (360, ("I", "II"))
    assert_allclose(recording.signal, ecg, atol=1e-6)
