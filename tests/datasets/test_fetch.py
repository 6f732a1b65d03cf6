import errno
import os
import random
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from ecgdvc.core.checksums import list_checksums
from ecgdvc.datasets.sources import download, fetch, manifest
from ecgdvc.datasets.sources.fetch import NoDataError, fetch_database
from ecgdvc.errors import EcgdvcError

FILES = {"1.dat": random.Random(0).randbytes(200_000), "1.hea": b"header", "2.hea": b"other"}


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A small stand-in for mitdb beside a checkout, with a manifest of its own."""
    folder = tmp_path / "shared/data"
    (folder / "mitdb").mkdir(parents=True)
    for name, content in FILES.items():
        (folder / "mitdb" / name).write_bytes(content)
    (tmp_path / "mitdb.sha256").write_text(list_checksums(folder / "mitdb"))
    monkeypatch.setattr(manifest, "MANIFESTS", tmp_path)
    monkeypatch.setattr(fetch, "PHYSIONET", "http://127.0.0.1:1")
    monkeypatch.setattr(download, "BACKOFF_S", (0.01,) * 4)
    monkeypatch.setenv("DVC_ROOT", str(tmp_path / "checkout"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("ECGDVC_DATA", raising=False)
    manifest.manifest.cache_clear()
    yield folder
    manifest.manifest.cache_clear()


class Handler(BaseHTTPRequestHandler):
    """Serves FILES. Each request for 1.dat suffers the server's next fault."""

    def do_GET(self):
        name = self.path.removeprefix(self.server.prefix)
        if name not in FILES:
            return self.send_error(404)
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        fault = None
        if name == "1.dat":
            self.server.starts.append(start)
            fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "busy":
            return self.send_error(503)
        if fault == "throttled":
            self.send_response(429)
            self.send_header("Retry-After", self.server.retry_after)
            return self.end_headers()
        if fault == "held":
            self.server.holding.set()
            self.server.released.wait()
        start = 0 if fault == "no ranges" else start
        body = FILES[name][start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"cut": body[:50_000], "corrupt": body[::-1]}.get(fault, body))
        return None


@pytest.fixture
def server(source, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.prefix, server.faults, server.starts = "/files/mitdb/1.0.0/", [], []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ECGDVC_DATA", f"http://127.0.0.1:{server.server_port}/files/")
        yield server
        server.shutdown()


def fetched(folder, records=None):
    fetch_database("mitdb", folder / "raw", records)
    return {path.name: path.read_bytes() for path in (folder / "raw").iterdir()}


def test_only_the_named_records_come_from_the_shared_folder(source, tmp_path):
    assert fetched(tmp_path, ["2"]) == {"2.hea": b"other"}


def test_a_corrupt_source_file_is_named_and_not_copied(source, tmp_path):
    (source / "mitdb/1.dat").write_bytes(b"damaged")
    with pytest.raises(EcgdvcError, match=r"1\.dat fails its checksum") as error:
        fetched(tmp_path)
    assert not isinstance(error.value, NoDataError) and not (tmp_path / "raw/1.dat").exists()


@pytest.mark.parametrize("prefix", ["/files/mitdb/1.0.0/", "/files/mitdb/"])
def test_a_server_in_either_layout_is_asked_once(server, tmp_path, prefix):
    server.prefix = prefix
    assert fetched(tmp_path) == fetched(tmp_path) == FILES
    assert server.starts == [0]


@pytest.mark.parametrize(
    ("faults", "starts"),
    [
        (["busy", "busy"], [0, 0, 0]),
        (["cut", "busy", "cut"], [0, 50_000, 50_000, 100_000]),
        (["cut", "no ranges"], [0, 50_000]),
        (["corrupt"], [0, 0]),
    ],
)
def test_downloads_retry_and_resume(server, tmp_path, faults, starts):
    server.faults = faults
    assert fetched(tmp_path) == FILES
    assert server.starts == starts


def test_the_size_of_the_named_records_is_stated_before_any_answer(
    source, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("ECGDVC_DATA", "http://127.0.0.1:1")
    with pytest.raises(NoDataError):
        fetched(tmp_path, ["2"])
    assert "mitdb: about 47 MB" in capsys.readouterr().out  # one of two records, of 94 MB


def test_a_later_run_resumes_where_a_failed_one_stopped(server, tmp_path):
    server.faults = ["cut"] + ["busy"] * 5
    with pytest.raises(NoDataError, match="503"):
        fetched(tmp_path)
    assert fetched(tmp_path) == FILES
    assert server.starts[-1] == 50_000


def test_a_second_fetch_waits_for_the_file_that_the_first_is_downloading(
    server, tmp_path, monkeypatch
):
    server.faults, server.holding, server.released = ["held"], threading.Event(), threading.Event()
    lock = fetch.FileLock

    def release_the_server_then_lock(path):
        server.released.set()
        return lock(path)

    with ThreadPoolExecutor() as pool:
        first = pool.submit(fetched, tmp_path / "first")
        server.holding.wait(60)
        monkeypatch.setattr(fetch, "FileLock", release_the_server_then_lock)
        try:
            assert fetched(tmp_path / "second") == FILES
        finally:
            server.released.set()
        assert first.result() == FILES
    assert server.starts == [0]


@pytest.fixture
def waits(monkeypatch):
    """The downloader's sleeps, on a clock that only they advance."""
    slept = []
    clock = SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept))
    monkeypatch.setattr(download, "time", clock)
    return slept


@pytest.mark.parametrize(
    ("retry_after", "wait_s"),
    [
        ("30", 30),
        ("86400", download.LONGEST_RETRY_AFTER_S),
        ("Sat, 01 Jan 2000 00:00:45 GMT", 45),
        ("Sat Jan  1 00:00:45 2000", 45),
        ("Fri, 31 Dec 1999 23:00:00 GMT", 0.01),
        ("soon", 0.01),
    ],
)
def test_retry_after_is_honoured_up_to_a_cap(
    server, tmp_path, monkeypatch, waits, retry_after, wait_s
):
    new_year = SimpleNamespace(now=lambda zone: datetime(2000, 1, 1, tzinfo=zone))
    monkeypatch.setattr(download, "datetime", new_year)
    server.faults, server.retry_after = ["throttled"] * 2, retry_after
    assert fetched(tmp_path) == FILES
    assert waits == [wait_s] * 2


def test_a_server_that_always_throttles_is_given_up(server, tmp_path, waits):
    server.faults, server.retry_after = ["throttled"] * 9, "30"
    with pytest.raises(NoDataError, match="429"):
        fetched(tmp_path)
    assert waits == [30] * len(download.BACKOFF_S)


@pytest.mark.parametrize(
    ("owner", "writer", "folder"), [(Path, "open", "downloads"), (fetch.shutil, "copyfile", "raw")]
)
def test_a_full_disk_is_not_taken_for_missing_data(
    server, tmp_path, monkeypatch, owner, writer, folder
):
    def full(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    manifest.manifest("mitdb")  # read while files can still be opened
    with monkeypatch.context() as patch, pytest.raises(EcgdvcError) as error:
        patch.setattr(owner, writer, full)
        fetched(tmp_path)
    assert not isinstance(error.value, NoDataError)
    (line,) = str(error.value).splitlines()
    assert folder in line and "No space left" in line
    assert fetched(tmp_path) == FILES


def test_a_server_that_always_corrupts_is_refused(server, tmp_path):
    server.faults = ["corrupt"] * 9
    with pytest.raises(EcgdvcError, match="fails its checksum"):
        fetched(tmp_path)


@pytest.mark.parametrize("place", ["empty", "http://127.0.0.1:1"])
def test_with_no_data_every_way_to_supply_it_is_named(source, tmp_path, monkeypatch, place):
    monkeypatch.setenv("ECGDVC_DATA", place)
    with pytest.raises(NoDataError) as error:
        fetched(tmp_path)
    ways = ("ECGDVC_DATA", "../shared/data", "physionet.org", "dvc pull", "simulated")
    assert all(way in str(error.value) for way in ways)


def test_a_name_look_up_that_hangs_is_abandoned(server, tmp_path, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: released.wait() and [])
    monkeypatch.setattr(download, "FIRST_PATIENCE_S", 0.2)
    with pytest.raises(NoDataError, match="no answer"):
        fetched(tmp_path)
    released.set()


@pytest.mark.parametrize("name", ["bw.hea", "bw.dat"])
def test_noise_files_may_differ_in_bytes_but_not_in_samples(real_data, tmp_path, name):
    content, path = (real_data / "nstdb" / name).read_bytes(), tmp_path / name
    path.write_bytes(content + b"\n")
    assert manifest.is_intact("nstdb", name, path)
    assert not manifest.is_intact("nstdb", name.replace("bw", "em"), path)
