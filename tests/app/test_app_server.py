"""The app's guards, limits and storage, without a browser."""

import http.client
import json
import time
import zipfile
from urllib.parse import urlencode, urlsplit

import psutil
import pytest
from fixtures import every_format

from ecgdvc.app.analysing import sort_out
from ecgdvc.app.drop import Drop
from ecgdvc.errors import EcgdvcError


class Client:
    def __init__(self, address):
        self.host, self.token = urlsplit(address).netloc, address.partition("token=")[2]

    def send(self, name, body=None, headers=(), **query):
        connection = http.client.HTTPConnection(self.host, timeout=60)
        body = json.dumps(body) if isinstance(body, dict) else body
        path = f"/api/{name}?{urlencode({'token': self.token} | query)}"
        connection.request("GET" if body is None else "POST", path, body, dict(headers))
        response = connection.getresponse()
        text = response.read()
        return response.status, json.loads(text) if text.startswith(b"{") else text

    def drop(self, *paths):
        name = self.send("begin", {})[1]["drop"]
        for path in paths:
            with path.open("rb") as file:
                size = {"Content-Length": path.stat().st_size}
                assert self.send("upload", file, size, drop=name, file=path.name)[0] == 200
        self.send("finish", {"drop": name})
        return name

    def done(self, name):
        for _ in range(900):
            if done := self.send("status", drop=name)[1].get("done"):
                return done
            time.sleep(0.1)
        raise TimeoutError


def test_the_guards_and_the_limits(start_app, tmp_path, command):
    client = Client(start_app()[1])
    assert client.send("begin", {}, token="wrong")[0] == 403
    for header in ({"Host": "other.example"}, {"Origin": "http://other.example"}):
        assert client.send("begin", {}, header)[0] == 403
    name = client.send("begin", {})[1]["drop"]
    for file in ("../escaped", "..", "a\\b"):
        assert client.send("upload", b"", drop=name, file=file)[0] == 409
    status, answer = client.send("upload", b"", {"Content-Length": 9 * 10**9}, drop=name, file="a")
    assert status == 409 and "up to 8 GB" in answer["error"]
    client.send("finish", {"drop": name})
    assert [path.name for path in (tmp_path / "kept").iterdir()] == [".app.lock"]
    status, _, error = command("app", "--no-browser", "--out", tmp_path / "kept")
    assert status == 2 and "another `ecgdvc app`" in error


def test_a_large_export_passes_through_little_memory(start_app, tmp_path, ecg):
    every_format.apple_export(tmp_path / "export.zip", ecg)
    with (
        zipfile.ZipFile(tmp_path / "export.zip", "a") as archive,
        archive.open("apple_health_export/export_cda.xml", "w") as member,
    ):
        member.writelines([bytes(10**6)] * 300)
    process, address = start_app()
    client, server = Client(address), psutil.Process(process.pid)
    client.send("status")
    before = server.memory_info().rss
    assert client.done(client.drop(tmp_path / "export.zip"))["read"] == 1
    assert server.memory_info().rss - before < 50e6


def test_a_file_whose_process_dies_harms_no_other(start_app, tmp_path, ecg):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(every_format.csv(None, ecg))
    process, address = start_app()
    client, killed = Client(address), 0
    name = client.drop(tmp_path / "a.csv", tmp_path / "b.csv")
    seen = set()
    # The first to die has not sorted the files out, so no file is blamed until the second.
    while killed < 2:
        for child in psutil.Process(process.pid).children():
            if child.pid not in seen and "spawn_main" in " ".join(child.cmdline()):
                child.kill()
                seen.add(child.pid)
                killed += 1
    done = client.done(name)
    assert done["read"] == 1 and done["errors"][0].startswith("a.csv: its analysis ended early")


def test_work_that_a_stop_interrupts_is_done_next_time(start_app, tmp_path, ecg):
    path = every_format.FORMS["edf"].saved(tmp_path, ecg)
    client = Client(start_app()[1])
    client.send("begin", {})
    name = client.drop(path)
    assert Client(start_app()[1]).done(name)["read"] == 1
    assert {path.name for path in (tmp_path / "kept").iterdir()} == {".app.lock", name}


def test_files_that_belong_together(tmp_path, ecg):
    every_format.wfdb_record(tmp_path / "rec.hea", ecg)
    for name in ("rec.atr", "photo.jpg"):
        (tmp_path / name).write_bytes(b"\xff\xd8\xff\0")
    together = {file: sorted(own) for file, own in sort_out(tmp_path).items()}
    assert together == {"rec.hea": ["rec.atr", "rec.dat", "rec.hea"], "photo.jpg": ["photo.jpg"]}


@pytest.mark.parametrize(
    ("text", "cause"), [('{"format_version": 2}', "upgrade"), ("[", "damaged")]
)
def test_a_later_or_damaged_record_is_named(tmp_path, text, cause):
    (tmp_path / "drop.json").write_text(text)
    with pytest.raises(EcgdvcError, match=cause):
        Drop.load(tmp_path)
