"""Excerpts, cut from originals that the wfdb library writes and compared with plain arithmetic."""

import hashlib
import json
import shutil
import threading
from fractions import Fraction
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from math import floor

import numpy as np
import pytest
import wfdb

from ecgdvc.core.checksums import list_checksums
from ecgdvc.datasets.sources import fetch, manifest
from ecgdvc.datasets.sources.fetch import NoDataError, fetch_database
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.wfdb.record import read_wfdb

MISSING = -32768
TWELVE = ["I", "II", "III", "AVR", "AVL", "AVF", "V1", "V2", "V3", "V4", "V5", "V6"]
PTBXL_INDEX = """ecg_id,patient_id,report,scp_codes,strat_fold
1,7.0,"a, b","{'SR': 0.0, 'NORM': 100.0}",2
2,8.0,,"{'AFIB': 0.0}",10
999,9.0,,"{'PACE': 100.0}",1
21001,7.0,,"{'SR': 0.0, 'LAO/LAE': 50.0}",2
"""
TABLES = {
    "ptbxl": (
        "statements.csv",
        "ecg_id,patient_id,fold,start_sample,statements\n"
        "1,7,2,0,NORM SR\n999,9,1,0,PACE\n21001,7,2,1000,LAO/LAE SR\n",
    ),
    "cudb": (
        "vf.csv",
        "record,start_sample,end_sample\ncu01,0,50\ncu01,100,200\ncu01,300,127232\n",
    ),
    "cinc2015": ("alarms.csv", "record,alarm,is_true\nt110s,Tachycardia,1\na134s,Asystole,0\n"),
}
DATABASES = ["ptbxl", "nsrdb", "cudb", "cinc2015"]


def write(path, counts, fs, leads, gain, storage, baseline=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    n = len(leads)
    wfdb.wrsamp(
        path.name,
        fs,
        ["mV"] * n,
        leads,
        d_signal=counts,
        fmt=[storage] * n,
        adc_gain=[gain] * n,
        baseline=[baseline] * n,
        write_dir=str(path.parent),
    )


def rounded(counts, gain, baseline=0):
    """To 200 a millivolt, half up, in exact fractions."""
    half = Fraction(1, 2)
    each = np.vectorize(lambda count: floor(Fraction(200 * (int(count) - baseline), gain) + half))
    return np.where(counts == MISSING, MISSING, each(counts))


def write_originals(root):
    """Each database as PhysioNet lays it out. Returns the rate, gain, leads and counts to get."""
    draw = partial(np.random.default_rng(0).integers, -2000, 2000)
    folder, ecgs = root / "ptb-xl/1.0.3", {}
    for name in ("00000/00001", "00000/00999", "21000/21001"):
        counts = draw((1000, 12))
        write(folder / f"records100/{name}_lr", counts, 100, TWELVE, 1000, "16")
        ecgs[int(name[-5:])] = rounded(counts[:, [0, 1, 6, 10]], 1000)
    (folder / "ptbxl_database.csv").write_text(PTBXL_INDEX)
    folds = {"fold1": ecgs[999], "fold2": np.vstack([ecgs[1], ecgs[21001]])}

    healthy = draw((1_000_100, 2))
    write(root / "nsrdb/1.0.0/16265", healthy, 128, ["ECG1", "ECG2"], 200, "212")
    header = root / "nsrdb/1.0.0/16265.hea"
    header.write_text(header.read_text().replace("200(0)/mV", "0"))  # it states no gain

    arrest = draw((127_232, 1))
    arrest[5] = -2048
    write(root / "cudb/1.0.0/cu01", arrest, 250, ["ECG"], 400, "212")
    marks = np.array([10, 50, 100, 200, 300])
    wfdb.wrann("cu01", "atr", marks, list("N][]["), write_dir=str(root / "cudb/1.0.0"))
    arrest[5] = MISSING

    folder, alarms = root / "challenge-2015/1.0.0/training", {}
    for name in ("a134s", "t110s"):
        counts = draw((50_500, 3))
        counts[50_007, 1] = MISSING
        write(folder / name, counts, 250, ["II", "V", "PLETH"], 400, "16", baseline=3)
        signal, header = folder / f"{name}.dat", folder / f"{name}.hea"
        (folder / f"{name}.mat").write_bytes(bytes(24) + signal.read_bytes())
        signal.unlink()
        header.write_text(header.read_text().replace(".dat 16", ".mat 16+24"))
        alarms[name] = rounded(counts[50_000:, :2], 400, baseline=3)  # every other one is a tie
    (folder / "ALARMS").write_text("a103l,Asystole,0\na134s,Asystole,0\nt110s,Tachycardia,1\n")
    return {
        "ptbxl": (100, 200, ["I", "II", "V1", "V5"], folds),
        "nsrdb": (128, 200, ["ECG1", "ECG2"], {"16265": healthy[:1_000_000]}),
        "cudb": (250, 400, ["ECG"], {"cu01": arrest}),
        "cinc2015": (250, 200, ["II", "V"], alarms),
    }


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    """The originals, their ready-made excerpts in FLAC, and the manifests of those."""
    root = tmp_path_factory.mktemp("world")
    for database, (fs, gain, leads, records) in write_originals(root / "originals").items():
        sums = {}
        for name, counts in records.items():
            write(root / "ready" / database / name, counts, fs, leads, gain, "516")
            content = json.dumps(leads).encode() + counts.astype("<i2").tobytes()
            sums[name] = hashlib.sha256(content).hexdigest()
        expected = {"first_record_samples": len(next(iter(records.values()))), "records": sums}
        if database in TABLES:
            file, text = TABLES[database]
            (root / "ready" / database / file).write_text(text)
            expected["table"] = hashlib.sha256(text.encode()).hexdigest()
        (root / f"{database}.json").write_text(json.dumps(expected))
    return root


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    monkeypatch.setattr(fetch, "PHYSIONET", "http://127.0.0.1:1")
    monkeypatch.setenv("DVC_ROOT", str(tmp_path / "checkout"))
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def copies(world, tmp_path, monkeypatch):
    monkeypatch.setattr(manifest, "MANIFESTS", world)
    return shutil.copytree(world, tmp_path / "copies")


@pytest.fixture
def url(copies):
    handler = partial(SimpleHTTPRequestHandler, directory=copies)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def assert_same_record(ours, theirs):
    found, (signal, true) = read_wfdb(ours), wfdb.rdsamp(str(theirs))
    stored, about = wfdb.rdsamp(str(ours))
    np.testing.assert_array_equal(stored, signal)
    assert (about["sig_name"], found.fs_hz) == (true["sig_name"], true["fs"])
    assert found.n_samples == len(signal)


@pytest.mark.parametrize("database", DATABASES)
def test_every_source_gives_the_same_bytes(copies, url, tmp_path, monkeypatch, database):
    flat = copies / "flat" / database  # originals under the very names of the excerpt
    upstream = {"ptbxl": "ptb-xl", "cinc2015": "challenge-2015"}.get(database, database)
    shutil.copytree(next((copies / "originals" / upstream).iterdir()), flat)
    sources = [
        f"{base}/{kind}" for base in (copies, url) for kind in ("originals", "ready", "flat")
    ]
    sums = set()
    for place, source in enumerate([*sources, tmp_path / "0"]):  # the last is an earlier output
        monkeypatch.setenv("ECGDVC_DATA", str(source))
        fetch_database(database, out := tmp_path / str(place) / database)
        sums.add(list_checksums(out))
    assert len(sums) == 1
    ready = copies / "ready" / database
    assert {p.name for p in out.iterdir()} == {"RECORDS", *(p.name for p in ready.iterdir())}
    assert (out / "RECORDS").read_text().split() == sorted(p.stem for p in ready.glob("*.hea"))
    for header in ready.glob("*.hea"):
        assert_same_record(out / header.stem, ready / header.stem)
    if database in TABLES:
        assert (out / TABLES[database][0]).read_text() == TABLES[database][1]


def test_named_records_need_only_their_own_originals(copies, tmp_path, monkeypatch):
    shutil.rmtree(copies / "originals/ptb-xl/1.0.3/records100/21000")
    monkeypatch.setenv("ECGDVC_DATA", str(copies / "originals"))
    fetch_database("ptbxl", tmp_path / "out", ["fold1"])
    assert (tmp_path / "out/RECORDS").read_text() == "fold1\n"
    assert (tmp_path / "out/statements.csv").read_text().splitlines()[1:] == ["999,9,1,0,PACE"]
    with pytest.raises(NoDataError, match=r"21001_lr\.hea"):
        fetch_database("ptbxl", tmp_path / "all")
    assert not (tmp_path / "all").exists()


def test_originals_are_found_beside_the_checkout(copies, tmp_path, monkeypatch):
    monkeypatch.delenv("ECGDVC_DATA", raising=False)
    shutil.copytree(copies / "originals/ptb-xl", tmp_path / "shared/data/ptb-xl")
    fetch_database("ptbxl", tmp_path / "out")
    assert (tmp_path / "out/RECORDS").read_text() == "fold1\nfold2\n"


@pytest.mark.parametrize("is_served", [False, True])
@pytest.mark.parametrize(
    ("database", "file", "damage"),
    [
        ("nsrdb", "originals/nsrdb/1.0.0/16265.dat", lambda b: b[:-1] + bytes([b[-1] ^ 1])),
        ("cudb", "originals/cudb/1.0.0/cu01.dat", lambda b: b[:-30]),
        ("cudb", "originals/cudb/1.0.0/cu01.dat", lambda b: b[3:] + b[:3]),  # sums stay the same
        ("cudb", "originals/cudb/1.0.0/cu01.hea", lambda b: b"<html>"),
        ("cudb", "originals/cudb/1.0.0/cu01.atr", lambda b: b[:-3]),
        ("ptbxl", "originals/ptb-xl/1.0.3/ptbxl_database.csv", lambda b: b[:70]),
        ("cinc2015", "ready/cinc2015/t110s.dat", lambda b: b[:-50]),
        ("cinc2015", "ready/cinc2015/t110s.hea", lambda b: b.replace(b" II", b" I")),
        ("cinc2015", "ready/cinc2015/alarms.csv", lambda b: b.replace(b",1", b",0")),
    ],
)
def test_damage_gets_one_line_and_leaves_nothing(
    copies, url, tmp_path, monkeypatch, is_served, database, file, damage
):
    (copies / file).write_bytes(damage((copies / file).read_bytes()))
    monkeypatch.setenv("ECGDVC_DATA", f"{url if is_served else copies}/{file.partition('/')[0]}")
    with pytest.raises(EcgdvcError, match="checksum") as error:
        fetch_database(database, tmp_path / "data/out")
    assert "\n" not in str(error.value) and not isinstance(error.value, NoDataError)
    assert list(tmp_path.glob("data/*")) == []  # hidden ones included


def test_wrong_labels_name_the_downloads_to_delete(copies, url, tmp_path, monkeypatch):
    file, text = TABLES["cudb"]
    monkeypatch.setenv("ECGDVC_DATA", f"{url}/ready")
    (copies / "ready/cudb" / file).write_text(text.replace("50", "51"))
    with pytest.raises(EcgdvcError, match="delete") as error:
        fetch_database("cudb", tmp_path / "out")
    kept = tmp_path / "checkout/data/downloads/cudb/ready-made"
    assert str(kept) in str(error.value)
    (copies / "ready/cudb" / file).write_text(text)
    shutil.rmtree(kept)
    fetch_database("cudb", tmp_path / "out")
    assert (tmp_path / "out" / file).read_text() == text


@pytest.mark.parametrize(("kind", "size"), [("originals", "490 MB"), ("ready", "53 MB")])
def test_only_a_download_states_its_size(copies, url, tmp_path, monkeypatch, capsys, kind, size):
    said = []
    for source in (copies, url, url):
        monkeypatch.setenv("ECGDVC_DATA", f"{source}/{kind}")
        fetch_database("ptbxl", tmp_path / "out")
        said.append(capsys.readouterr().out.count(f"ptbxl: about {size}"))
    assert said == [0, 1, 0]


@pytest.mark.parametrize("database", [*DATABASES, "pwave"])
def test_the_real_excerpts_match_their_manifests(real_data, tmp_path, monkeypatch, database):
    source, out = real_data / database, tmp_path / "out"
    if not (source / "SHA256SUMS.txt").is_file():
        pytest.skip(f"{database} is not in {real_data}")
    monkeypatch.setenv("ECGDVC_DATA", str(real_data))
    fetch_database(database, out)
    assert {p.name for p in source.iterdir()} - {p.name for p in out.iterdir()} == {
        "SHA256SUMS.txt"
    }
    for path in (*out.glob("*.csv"), out / "RECORDS"):
        assert path.read_bytes() == (source / path.name).read_bytes()
    record = (out / "RECORDS").read_text().split()[-1]
    if database == "pwave":
        found, true = (wfdb.rdann(str(folder / record), "pwave") for folder in (out, source))
        assert (found.fs, found.sample.tolist()) == (360, true.sample.tolist())
    else:
        assert_same_record(out / record, source / record)
