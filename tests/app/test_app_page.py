"""`ecgdvc app` as its user meets it, in Chromium."""

import json

import numpy as np
import pytest
from fixtures import every_format, printouts
from playwright.sync_api import expect

PATIENCE = {"timeout": 90_000}


@pytest.fixture
def front(page, start_app):
    # Playwright does not wait for Chromium to take a listener on, so a key could come first.
    page.on("filechooser", lambda _: None)
    page.goto(start_app()[1])
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def choose(page, *paths):
    """By keyboard: the button has the focus to begin with."""
    page.locator("#choose").focus()
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Enter")
    chooser.value.set_files(paths)


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_pdf_leads_to_its_report_its_files_and_its_review(front, tmp_path, heart):
    page, hosts = front, set()
    page.on("request", lambda request: hosts.add(request.url.split("/")[2]))
    page.set_viewport_size({"width": 375, "height": 700})
    expect(page.get_by_text("Nothing leaves this machine")).to_be_visible()
    expect(page.locator("#choose")).to_be_focused()
    printouts.watch_pdf(tmp_path / "watch.pdf", heart[0][:10_800, 0], 360)
    choose(page, tmp_path / "watch.pdf")
    expect(page.get_by_text("The whole recording")).to_be_visible(**PATIENCE)
    page.get_by_text("Result files").press("Enter")
    assert fits(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="watch.summary.json").press("Enter")
    assert json.loads(download.value.path().read_text())["beats"] == (heart[1] < 10_800).sum()

    page.set_viewport_size({"width": 1280, "height": 900})
    page.get_by_text("Review the labels").press("Enter")
    expect(page.locator("body")).to_have_attribute("aria-busy", "false", **PATIENCE)
    page.keyboard.press("q")
    expect(page.locator("#count-Q")).to_have_text("1")
    page.get_by_text("← Report").click()
    expect(page.get_by_text("not in this report")).to_be_visible()
    page.get_by_text("Review the labels").click()
    expect(page.locator("#count-Q")).to_have_text("1")
    page.keyboard.press("p")
    expect(page.get_by_text("watch.reviewed.html")).to_be_visible()
    page.get_by_text("← Report").click()
    expect(page.get_by_text("In review, 1 beat")).to_be_visible()
    assert {host.partition(":")[0] for host in hosts} == {"127.0.0.1"}


def test_an_export_gets_an_overview_that_lasts_until_it_is_deleted(front, start_app, tmp_path, ecg):
    page, odd = front, tmp_path / "<img src=x>.edf"
    every_format.apple_export(tmp_path / "export.zip", ecg, ecg, ecg)
    every_format.wfdb_record(tmp_path / "rec.hea", ecg)
    odd.write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(99))
    choose(page, odd, *(tmp_path / name for name in ("export.zip", "rec.hea", "rec.dat")))
    expect(page.locator("#status")).to_have_text("4 analysed, 1 not read.", **PATIENCE)
    expect(page.locator("#errors")).to_contain_text("<img src=x>.edf: ")
    expect(page.locator("tbody svg")).to_have_count(4)

    page.goto("about:blank")
    page.goto(start_app()[1])
    page.set_viewport_size({"width": 375, "height": 700})
    expect(page.locator("tbody tr")).to_have_count(5)
    assert fits(page)
    page.get_by_label("Delete rec", exact=True).press("Enter")
    expect(page.locator("tbody tr")).to_have_count(4)
    kept = tmp_path / "kept"
    assert not list(kept.rglob("*rec.*")) and list(kept.rglob("export.zip"))
    page.get_by_text("Delete everything").press("Enter")
    expect(page.locator("#status")).to_have_text("Everything is deleted.")
    assert list(kept.glob("[!.]*")) == [] and (tmp_path / "rec.dat").exists()


def test_the_page_asks_what_the_command_would(front, tmp_path, ecg):
    page = front
    np.savetxt(tmp_path / "bare.txt", ecg[:, 0])
    text = "time,Resp,SpO2\n" + "".join(
        f"{1_768_010_400 + n / 360:.4f},{x},97\n" for n, x in enumerate(ecg[:, 0])
    )
    choose(page, tmp_path / "bare.txt")
    expect(page.get_by_label("How many samples")).to_be_focused(**PATIENCE)
    page.keyboard.type("360\n")
    expect(page.get_by_text("360 Hz")).to_be_visible(**PATIENCE)

    page.get_by_text("All recordings").click()
    page.locator("#target").wait_for()
    dropped = page.evaluate_handle(
        "t => { const d = new DataTransfer(); d.items.add(new File([t], 'lab.csv')); return d }",
        text,
    )
    page.dispatch_event("#target", "drop", {"dataTransfer": dropped})
    expect(page.get_by_label("Resp")).to_be_focused(**PATIENCE)
    for key in ("Space", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_label("In which time zone")).to_be_focused(**PATIENCE)
    page.get_by_label("In which time zone").fill("America/New_York")
    page.keyboard.press("Enter")
    expect(page.get_by_text("9 January 2026, 21:00 (EST)")).to_be_visible(**PATIENCE)
