import json
import shutil
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import wfdb
from scipy.io import loadmat

from ecgdvc.core.checksums import list_checksums
from ecgdvc.datasets.sources import cinc2017, fetch, manifest
from ecgdvc.datasets.sources.contents import annotations_digest, has_expected_contents
from ecgdvc.datasets.sources.fetch import NoDataError, fetch_database
from ecgdvc.datasets.sources.rhythm_cohort import write_rhythm_database
from ecgdvc.datasets.sources.splits import Cohort
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.read import read
from ecgdvc.io.wfdb.annotations import read_annotations

DATABASES = list(manifest.RHYTHM_VERSIONS)


def records(folder):
    return (folder / "RECORDS").read_text().split()


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    monkeypatch.setattr(fetch, "PHYSIONET", "http://127.0.0.1:1")
    monkeypatch.setenv("DVC_ROOT", str(tmp_path / "checkout"))
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stand_ins")
    for name in DATABASES:
        write_rhythm_database(name, folder / name, Cohort(patients=1, duration_s=20, paced=[]))
    return folder


@pytest.fixture
def source(stand_ins, tmp_path, monkeypatch):
    """A copy of the stand-ins as ECGDVC_DATA, with manifests of its own."""
    folder = shutil.copytree(stand_ins, tmp_path / "source")
    strips = records(folder / "cinc2017")
    signals = {strip: (folder / f"cinc2017/{strip}.mat").read_bytes() for strip in strips}
    challenge = {
        "strips": len(strips),
        "signals": cinc2017.digest(signals, strips),
        "labels": cinc2017.labels_digest(folder / "cinc2017" / cinc2017.LABELS, strips),
    }
    (tmp_path / "cinc2017.json").write_text(json.dumps(challenge))
    marks = {r: read_annotations(folder / f"ltafdb/{r}.atr") for r in records(folder / "ltafdb")}
    digests = {record: annotations_digest(found) for record, found in marks.items()}
    (tmp_path / "ltafdb.json").write_text(json.dumps({"fs_hz": 128, "annotations": digests}))
    monkeypatch.setattr(manifest, "MANIFESTS", tmp_path)
    monkeypatch.setenv("ECGDVC_DATA", str(folder))
    return folder


@pytest.fixture(params=["folder", "server"])
def served_or_not(request, source, monkeypatch):
    if request.param == "folder":
        yield
        return
    handler = partial(SimpleHTTPRequestHandler, directory=source)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ECGDVC_DATA", f"http://127.0.0.1:{server.server_port}")
        yield
        server.shutdown()


def pack_as_upstream(source):
    """Replace the flat strips with an archive and labels that hold an even-numbered one too."""
    flat, upstream = source / "cinc2017", source / "challenge-2017/1.0.0"
    upstream.mkdir(parents=True)
    with zipfile.ZipFile(upstream / "training2017.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in flat.glob("*.mat"):
            archive.write(path, f"training2017/{path.name}")
        archive.writestr("training2017/A00002.mat", b"kept back")
    labels = (flat / "REFERENCE-v3.csv").read_bytes() + b"A00002,N\n"
    (upstream / "REFERENCE-v3.csv").write_bytes(labels.replace(b"\n", b"\r\n"))
    shutil.rmtree(flat)
    return upstream


@pytest.mark.parametrize("is_packed", [False, True])
def test_strips_come_from_an_archive_or_one_by_one(
    source, served_or_not, stand_ins, tmp_path, is_packed
):
    if is_packed:
        pack_as_upstream(source)
    fetch_database("cinc2017", tmp_path / "out")
    found = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    expected = {path.name: path.read_bytes() for path in (stand_ins / "cinc2017").iterdir()}
    for name in expected:
        if name.endswith(".hea"):
            expected[name] = expected[name].partition(b"#")[0]
    assert found == expected


@pytest.mark.parametrize("inner", ["training2017", "training/A00"])
@pytest.mark.parametrize("outer", ["cinc2017", "challenge-2017/1.0.0"])
def test_unzipped_strips_are_found_in_their_own_folders(
    source, served_or_not, tmp_path, outer, inner
):
    fetch_database("cinc2017", tmp_path / "flat")
    shutil.rmtree(tmp_path / "checkout", ignore_errors=True)  # forget the downloads
    strips = shutil.move(source / "cinc2017", tmp_path / "strips")
    shutil.copytree(strips, source / outer / inner)
    labels = source / outer / inner / "REFERENCE-v3.csv"
    labels.rename(source / outer / inner.partition("/")[0] / labels.name)
    fetch_database("cinc2017", tmp_path / "out")
    assert list_checksums(tmp_path / "out") == list_checksums(tmp_path / "flat")


def test_annotations_give_the_same_bytes_however_a_copy_encodes_them(
    source, served_or_not, stand_ins, tmp_path
):
    for path in (source / "ltafdb").glob("*.atr"):
        marks = wfdb.rdann(str(path.with_suffix("")), "atr")
        notes = [note and f"{note}\0" for note in marks.aux_note]
        wfdb.wrann(
            path.stem, "atr", marks.sample, marks.symbol, aux_note=notes, write_dir=path.parent
        )
    assert list_checksums(source / "ltafdb") != list_checksums(stand_ins / "ltafdb")
    fetch_database("ltafdb", tmp_path / "out")
    assert list_checksums(tmp_path / "out") == list_checksums(stand_ins / "ltafdb")


@pytest.mark.parametrize(
    ("file", "damage"),
    [
        ("cinc2017/A00003.mat", lambda content: content[:-2]),
        ("cinc2017/A00003.mat", lambda content: content[:-2] + b"\xff\x7f"),
        ("cinc2017/REFERENCE-v3.csv", lambda content: content.replace(b",A", b",N", 1)),
        ("ltafdb/sim00.atr", lambda content: content[:100]),
        ("ltafdb/sim00.atr", lambda content: content.replace(b"(VT", b"(VF")),
    ],
)
def test_damage_is_refused(source, served_or_not, tmp_path, file, damage):
    (source / file).write_bytes(damage((source / file).read_bytes()))
    with pytest.raises(EcgdvcError, match="checksum"):
        fetch_database(file.partition("/")[0], tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_archive_that_is_cut_short_is_refused(source, served_or_not, tmp_path):
    archive = pack_as_upstream(source) / "training2017.zip"
    archive.write_bytes(archive.read_bytes()[:-100])
    with pytest.raises(EcgdvcError, match="training2017.zip fails its checksum"):
        fetch_database("cinc2017", tmp_path / "out")


def test_a_missing_strip_is_named(source, served_or_not, tmp_path):
    (source / "cinc2017/A00005.mat").unlink()
    with pytest.raises(NoDataError, match="A00005.mat"):
        fetch_database("cinc2017", tmp_path / "out")


@pytest.mark.parametrize("database", DATABASES)
def test_the_real_databases_match_their_manifests(real_data, tmp_path, monkeypatch, database):
    if not (real_data / database / "RECORDS").is_file():
        pytest.skip(f"{database} is not in {real_data}")
    monkeypatch.setenv("ECGDVC_DATA", str(real_data))
    wanted = records(real_data / database)[:3]
    fetch_database(database, tmp_path / "out", reversed(wanted))
    assert records(tmp_path / "out") == wanted
    ours, theirs = str(tmp_path / "out" / wanted[-1]), str(real_data / database / wanted[-1])
    if database != "ltafdb":
        np.testing.assert_array_equal(wfdb.rdsamp(ours)[0], wfdb.rdsamp(theirs)[0])
    if database != "cinc2017":
        found, true = wfdb.rdann(ours, "atr"), wfdb.rdann(theirs, "atr")
        assert (found.fs, found.sample.tolist()) == (true.fs, true.sample.tolist())


@pytest.mark.parametrize("name", ["418.hea", "418.dat"])
def test_vfdb_files_may_differ_in_bytes_but_not_in_samples(real_data, tmp_path, name):
    if not (real_data / "vfdb" / name).is_file():
        pytest.skip(f"vfdb is not in {real_data}")
    (tmp_path / name).write_bytes((real_data / "vfdb" / name).read_bytes() + b"\n")
    assert has_expected_contents("vfdb", name, tmp_path / name)
    assert not has_expected_contents("vfdb", name.replace("418", "419"), tmp_path / name)


def test_each_simulated_vfdb_record_has_its_rhythms_and_no_beat_marks(stand_ins):
    names = records(stand_ins / "vfdb")
    assert len(names) == 6
    for name in names:
        recording = read(stand_ins / f"vfdb/{name}.hea")
        marks = read_annotations(stand_ins / f"vfdb/{name}.atr")
        assert (recording.fs_hz, len(recording.leads), set(marks.symbols)) == (250, 2, {"+"})
        notes = " ".join(sorted(set(marks.notes)))
        assert notes == "(AFIB (AFL (ASYS (IVR (N (NOISE (SVTA (VF (VT"


def test_simulated_strips_are_readable_and_the_test_ones_have_every_label(stand_ins):
    folder = stand_ins / "cinc2017"
    labels = cinc2017.read_labels(folder / "REFERENCE-v3.csv")
    assert {label for strip, label in labels.items() if int(strip[1:]) % 8 == 1} == set("NAO~")
    recording = read(folder / "A00003.hea")
    assert (recording.fs_hz, recording.duration_s) == (300, 30)
    np.testing.assert_allclose(
        recording.signal.T * 1000, loadmat(folder / "A00003.mat")["val"], atol=0.01
    )
