import http.client
import inspect
import json
import re
import runpy
import socket
import subprocess
import sys
import threading
from dataclasses import replace
from urllib.parse import urlsplit

import numpy as np
import pytest
import wfdb
from playwright.sync_api import expect

from ecgdvc.analysis.rhythm.names import RHYTHMS
from ecgdvc.cli.main import main
from ecgdvc.io.wfdb.writer import write_record
from ecgdvc.review.journal import Journal
from ecgdvc.review.loopback import LoopbackServer
from ecgdvc.review.server import ReviewServer
from ecgdvc.review.session import Session


@pytest.fixture
def start_command(tmp_path, patient):
    """Starts `ecgdvc review` on a simulated record, and gives the process and its address."""
    write_record(tmp_path, "demo", patient(240, 250)[0], [])
    command = ["review", tmp_path / "demo.hea", "--out", tmp_path / "out", "--no-browser"]
    processes = []

    def start():
        process = subprocess.Popen(
            [sys.executable, "-m", "ecgdvc", *command], stdout=subprocess.PIPE, text=True
        )
        processes.append(process)
        return process, process.stdout.readline().strip()

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def serve(tmp_path):
    with ReviewServer(0) as server:

        def start(recording, beats):
            journal = Journal(tmp_path / "edits.jsonl", recording)
            session = Session(recording, beats, journal, label_at=None)
            threading.Thread(target=server.serve, args=(session, tmp_path), daemon=True).start()
            return server

        yield start
        server.shutdown()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    page.wait_for_selector("body[aria-busy=false]")


def counts(page):
    press(page)
    return {label: int(page.inner_text(f"#count-{label}").replace(",", "")) for label in "NSVFQ"}


def click_between_beats(page):
    left, right = (page.locator(".interval").nth(i).bounding_box() for i in (1, 2))
    page.mouse.click(left["x"] + left["width"] / 2, right["y"] + 80)


def test_edits_survive_a_kill_and_are_exported(page, start_command, tmp_path):
    process, url = start_command()
    page.goto(url)
    before = counts(page)
    page.locator(".group.V", has_text="Shape 1, early").click()
    press(page, "q")
    assert counts(page) == before | {"V": before["V"] - 1, "Q": before["Q"] + 1}
    press(page, "ArrowRight", "Delete")
    assert sum(counts(page).values()) == sum(before.values()) - 1
    press(page, "Control+z")
    assert sum(counts(page).values()) == sum(before.values())
    for _ in range(2):
        page.locator(".card.V").last.click()
        press(page, "q")

    page.locator("#overview").click(position={"x": 1, "y": 5})
    expect(page.locator(".time").first).to_have_text("0:00")
    click_between_beats(page)
    press(page, "a", "s")
    edited = counts(page)
    assert edited == before | {"V": before["V"] - 3, "Q": before["Q"] + 3, "S": before["S"] + 1}

    press(page, "l")
    adapted = counts(page)
    assert adapted["Q"] > edited["Q"]
    told = dict(edited)
    for was, now, count in re.findall(r"(\w)\s*→\s*(\w)\s*(\d+)", page.inner_text("#changes")):
        assert was in "VF"  # only ventricular beats resemble those that were made Q
        told[was] -= int(count)
        told[now] += int(count)
    assert told == adapted
    expect(page.locator(".card.Q").first).to_contain_text("was ")

    page.goto("about:blank")
    process.kill()
    process.wait()
    page.goto(start_command()[1])
    assert counts(page) == adapted
    press(page, "u")
    assert counts(page) == edited

    press(page, "e")
    symbols = wfdb.rdann(str(tmp_path / "out/reviewed/demo"), "atr").symbol
    assert {label: symbols.count(label) for label in "NSVFQ"} == edited
    labels = tmp_path / "out/demo.labels.csv"
    again = ["classify", tmp_path / "demo.hea", "--labels", labels, "--out", tmp_path / "again"]
    assert main(list(map(str, again))) == 0
    assert "Q" in wfdb.rdann(str(tmp_path / "again/demo"), "aami").symbol


def test_the_page_stays_small_with_100_000_beats(page, serve, patient):
    recording, beats = patient(1800, repeats=56)
    assert len(beats.samples) > 100_000
    sizes = []
    page.on("response", lambda response: sizes.append(int(response.headers["content-length"])))
    page.goto(serve(recording, beats).url)
    before = counts(page)
    page.locator(".group.N", has_text="Shape 1, on time").click()
    press(page, "Shift+Q")
    assert counts(page)["Q"] > 50_000
    press(page, "u", "PageDown", "j", "h")
    assert counts(page) == before
    page.locator("#overview").click()
    expect(
        page.locator(".time", has_text="14:0").or_(page.locator(".time", has_text="13:5")).first
    ).to_be_attached()
    assert page.locator("*").count() < 3000
    assert max(sizes) < 300_000


def test_a_recording_with_no_beats_can_be_given_one(page, serve, patient):
    recording, beats = patient(10)
    nothing = replace(beats, samples=beats.samples[:0], probabilities=beats.probabilities[:0])
    page.goto(serve(replace(recording, name="<i>x"), nothing).url)
    press(page)
    press(page, "v", "ArrowDown", "j", "Shift+V")
    expect(page.locator("h1")).to_have_text("<i>x")
    page.locator("#strip").click()
    press(page, "a")
    assert counts(page) == {"N": 1, "S": 0, "V": 0, "F": 0, "Q": 0}


def test_only_the_page_with_the_token_is_answered(serve, patient):
    recording, beats = patient(10)
    server = serve(recording, beats)
    assert server.server_address[0] == "127.0.0.1"
    token, edit = urlsplit(server.url).query, {"sample": int(beats.samples[0]), "label": "Q"}

    def status(path, body=edit, **headers):
        connection = http.client.HTTPConnection(*server.server_address)
        text = body if isinstance(body, str) else body and json.dumps(body)
        connection.request("POST" if body else "GET", path, text, headers)
        response = connection.getresponse()
        assert response.status == 200 or server.token not in f"{response.headers}{response.read()}"
        connection.close()
        return response.status

    for path in ("/", "/api/state", "/static/main.js", "/?token=wrong", "/?token=%C3%A9"):
        assert status(path, None) == 403
    for path in ("/api/findings", "/api/episodes?finding=other&position=0"):
        assert status(path, None) == 403
    for route in ("label", "decide", "mark", "sign"):
        assert status(f"/api/{route}") == 403
        assert status(f"/api/{route}?{token}", Origin="null") == 403
    for headers in (
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "elsewhere.invalid"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert status(f"/api/label?{token}", **headers) == 403
    assert status(f"/static/../server.py?{token}", None) == 404
    assert status(f"/api/label?{token}", {"sample": "x"}) == 400
    assert status(f"/api/label?{token}", "[" * 4000) == 400
    assert status(f"/api/label?{token}", edit | {"label": "X"}) == 409
    assert server.session.journal.edits == []
    assert status(f"/api/label?{token}") == 200
    assert np.bincount(server.session.table["label"])[4] == 1


def test_a_busy_port_and_an_export_over_the_input_are_refused(tmp_path, patient, capsys):
    write_record(tmp_path / "reviewed", "demo", patient(10)[0], [])
    command = ["review", str(tmp_path / "reviewed/demo.hea"), "--no-browser", "--out"]
    assert main([*command, str(tmp_path)]) == 2
    assert "another --out" in capsys.readouterr().err
    with ReviewServer(0) as other:
        assert main([*command, str(tmp_path / "out"), "--port", str(other.server_port)]) == 2
    assert "another --port" in capsys.readouterr().err


@pytest.mark.parametrize(("platform", "is_reused"), [("win32", False), ("linux", True)])
def test_windows_is_not_asked_to_reuse_an_address(monkeypatch, platform, is_reused):
    with monkeypatch.context() as patched:
        patched.setattr(sys, "platform", platform)
        server_class = runpy.run_path(inspect.getfile(LoopbackServer))["LoopbackServer"]
    with server_class(0) as server:
        assert bool(server.socket.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)) == is_reused


def test_a_span_is_split_relabelled_moved_and_reported(page, serve, patient, tmp_path):
    recording, beats = patient(120)
    server = serve(recording, beats)
    page.goto(server.url)
    press(page)

    def spans():
        press(page)
        return [(RHYTHMS[row["rhythm"]], row["start"]) for row in server.session.spans]

    page.locator("#overview-rhythms").click()
    press(page, "ArrowRight", "x")
    page.select_option("#rhythm", "af")
    (_, _), (rhythm, onset) = spans()
    assert rhythm == "af" and onset / 128 == pytest.approx(60, abs=2)
    expect(page.locator("#span")).to_contain_text("set by you")
    expect(page.locator("#overview-rhythms .af")).to_be_attached()

    box = page.locator(".edge rect").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 - 50 * 96 / 25.4, box["y"] + 8, steps=4)
    page.mouse.up()
    assert spans()[1][1] == pytest.approx(onset - 2 * 128, abs=3)
    press(page, "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight", "[")
    assert spans()[1][1] > onset
    press(page, "u", "u", "Shift+R", "r", "]")
    expect(page.locator("#status")).to_contain_text("the recording's own")
    assert spans() == [("other", 0), ("af", onset)]
    press(page, "p")
    assert "Atrial fibrillation" in (tmp_path / f"{recording.name}.reviewed.html").read_text()


def test_a_span_becomes_complete_block_and_shows_its_p_waves(page, serve, patient):
    recording, beats = patient(8)
    server = serve(recording, replace(beats, p_waves=np.array([100, 200, 300])))
    page.goto(server.url)
    press(page)
    expect(page.locator("#strip .blocked-p")).to_have_count(0)
    page.select_option("#rhythm", label="Complete heart block")
    expect(page.locator("#status")).to_contain_text("Complete heart block from")
    expect(page.locator("#strip .blocked-p")).to_have_count(3)
    expect(page.locator("#overview-rhythms .complete")).to_be_attached()
    page.select_option("#rhythm", label="Junctional rhythm")
    press(page, "u")
    expect(page.locator("#rhythm")).to_have_value("complete")
    journal = server.session.journal
    assert [(e["rhythm"], e["kind"]) for e in journal.steps("rhythm")] == [("av_block", "complete")]
    assert len(journal.edits) == 1


def test_findings_are_settled_and_signed_by_keyboard_on_a_small_screen(page, serve, written):
    rhythms = {0: "sinus", 10: "vt", 12: "sinus", 22: "vt", 24: "sinus", 34: "vt", 36: "sinus"}
    recording, beats = written(("N" * 20 + "VVVV") * 3 + "N" * 20, rhythms)
    server = serve(recording, replace(beats, warnings=("a long warning " * 9,)))
    page.set_viewport_size({"width": 1366, "height": 650})
    page.goto(server.url)
    press(page)
    expect(page.locator("#selection")).to_have_text("Episode 1 of 3, at 0:10")
    size = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    assert page.evaluate(size) == [1366, 650]
    expect(page.locator(".episode").first).to_be_in_viewport(ratio=1)

    press(page, "y", "4")
    expect(page.locator("#selection")).to_have_text("Episode 2 of 2, at 0:34")
    press(page, "d")
    assert counts(page) == {"N": 84, "S": 4, "V": 4, "F": 0, "Q": 0}
    press(page, "u", "u")
    expect(page.locator("#selection")).to_have_text("Episode 2 of 3, at 0:22")
    press(page, "Shift+Digit6")
    shown = [RHYTHMS[rhythm] for rhythm in server.session.spans["rhythm"][1::2]]
    assert shown == ["vt", "vf", "vf"] and counts(page)["V"] == 4
    expect(page.locator(".finding").first).to_contain_text("Ventricular fibrillation")

    page.keyboard.type(";Dubious 5?")
    press(page, "Tab", "Q", "Control+Enter")
    *_, relabelled, signed = server.session.journal.edits
    assert (relabelled["action"], signed["comment"], signed["name"]) == ("batch", "Dubious 5?", "Q")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate(size)[0] == 390


def test_calipers_measure_and_mark_and_no_gain_clips(page, serve, written):
    recording, beats = written("N" * 40)
    tall = np.column_stack([9 * recording.signal, -4 * recording.signal])
    server = serve(replace(recording, source=tall, leads=("II", "V1")), beats)
    page.goto(server.url)
    press(page)
    gains = []
    for _ in range(2):
        gains.append(page.inner_text("#gain"))
        sheet = page.locator(".sheet").bounding_box()
        for trace in page.locator("#strip .trace").all():
            top, bottom = trace.evaluate("e => (b => [b.top, b.bottom])(e.getBoundingClientRect())")
            assert sheet["y"] <= top < bottom <= sheet["y"] + sheet["height"]
        press(page, "h")
    assert gains == ["2.5 mm/mV", "5 mm/mV"]  # both leads fit 60 mm, and then each does

    page.keyboard.down("Shift")
    page.mouse.move(sheet["x"] + 100, sheet["y"] + 50)
    page.mouse.down()
    page.mouse.move(sheet["x"] + 100 + 5 * 96 / 25.4, sheet["y"] + 50, steps=3)
    page.mouse.up()
    page.keyboard.up("Shift")
    press(page)
    assert int(page.inner_text("#selection").split()[1]) == pytest.approx(200, abs=11)  # a pixel
    press(page, "Escape", "ArrowRight", "c", "ArrowRight", "ArrowRight")
    expect(page.locator("#selection")).to_have_text("Calipers: 1,000 ms, 60 bpm")
    press(page, "5")
    assert counts(page)["V"] == 3
    expect(page.locator(".finding").first).to_contain_text("ventricular tachycardia")
