"""Makes the pictures of the report, the review page and the app: `python -m tools.screenshots`."""

import tempfile
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.diary.given import with_diary
from ecgdvc.analysis.summary import summarise
from ecgdvc.app.server import AppServer
from ecgdvc.app.shelf import open_shelf
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.report.page import render_report
from ecgdvc.review.journal import open_journal
from ecgdvc.review.server import ReviewServer
from ecgdvc.review.session import Session
from tools.chromium import launch

IMAGES = Path(__file__).parents[1] / "docs" / "images"
_STRIPS = ("sinus", "sinus", "af", "sinus")
_UP_TO_THE_TIME_LINE = "#timeline ~ *, footer { display: none }"


def report_picture(browser: Browser, recording: Recording, beats: LabelledBeats) -> None:
    page = browser.new_page(viewport={"width": 1000, "height": 800})
    page.set_content(render_report(recording, beats, summarise(beats, recording, waves=True)))
    page.add_style_tag(content=_UP_TO_THE_TIME_LINE)
    page.screenshot(path=IMAGES / "report.png", full_page=True)


def review_picture(browser: Browser, recording: Recording, beats: LabelledBeats) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        ReviewServer(0) as server,
        open_journal(Path(folder, "edits.jsonl"), recording) as journal,
    ):
        session = Session(recording, beats, journal, lambda _: beats)
        threading.Thread(target=server.serve, args=(session, Path(folder))).start()
        try:
            page = browser.new_page(viewport={"width": 1280, "height": 860})
            page.goto(server.url)
            page.locator(".group.V", has_text="beats").first.click()
            page.wait_for_selector("body[aria-busy=false]")
            page.wait_for_load_state("networkidle")
            page.screenshot(path=IMAGES / "review.png")
        finally:
            server.shutdown()


def app_picture(browser: Browser) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        AppServer(0) as server,
        open_shelf(Path(folder, "kept")) as shelf,
    ):
        for day, rhythm in enumerate(_STRIPS, 1):
            lead = simulate(day, 30, rhythms=[(rhythm, 30)])[0].signal[:, 0]
            heading = f"Start time: 2026-03-{3 * day:02} 08:15\nSampling rate: 360\nECG (mV)"
            np.savetxt(Path(folder, f"simulated {day}.csv"), lead, "%.3f", header=heading)
        threading.Thread(target=server.serve, args=(shelf,)).start()
        try:
            page = browser.new_page(viewport={"width": 1100, "height": 1270})
            page.goto(server.url)
            page.set_input_files("#files", sorted(Path(folder).glob("*.csv")))
            page.get_by_text("analysed").wait_for()
            page.add_style_tag(content="footer { display: none }")
            page.screenshot(path=IMAGES / "app.png")
        finally:
            server.shutdown()


def main() -> None:
    recording = replace(simulate(seed=2, duration_s=1200)[0], name="Simulated patient")
    recording = with_diary(recording, "4 March 2026 21:50", [("22:02", "Fluttering")])
    beats = label_beats(recording, embed=True)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        report_picture(browser, recording, beats)
        review_picture(browser, recording, beats)
        app_picture(browser)


if __name__ == "__main__":
    main()
