"""A batch's index.html, in Chromium."""

import re

import numpy as np
from fixtures import every_format
from playwright.sync_api import expect

from ecgdvc.report.index import Entry, render_index
from ecgdvc.report.index_trends import trends


def strip(name, day, bpm, finding="", urgency="none", af=0):
    figures = {"start": day and f"2026-03-{day:02}T09:00:00", "mean_bpm": bpm, "duration_s": 30}
    figures |= {"verdict": "af" if af else "sinus", "urgency": urgency, "dominant_rhythm": "sinus"}
    return Entry(name, figures | {"gravest_finding": finding, "af_burden_percent": af}, "#")


def test_rows_come_by_date_and_sort_by_keyboard(page, tmp_path):
    entries = [
        strip("b10", 3, 100),
        strip("<b>undated", None, 72),
        strip("b9", 20, 58),
        Entry("broken", error="it is empty"),
        strip("a", 11, 131, "Atrial fibrillation: 30 s. More words.", "soon", af=100),
    ]
    (tmp_path / "index.html").write_text(render_index(entries))
    page.goto((tmp_path / "index.html").as_uri())
    names = page.locator("tbody th")
    expect(names).to_have_text(["b9", "a", "b10", "<b>undated", "broken"])
    expect(page.get_by_text("1 recording shows something")).to_be_visible()
    for heading, order in (
        ("Date", ["b10", "a", "b9", "<b>undated", "broken"]),
        ("Rate", ["a", "b10", "<b>undated", "b9", "broken"]),
        ("Name", ["<b>undated", "a", "b9", "b10", "broken"]),
        ("Verdict", ["a", "<b>undated", "b9", "b10", "broken"]),
    ):
        page.get_by_role("button", name=heading).press("Enter")
        expect(names).to_have_text(order)
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_trends_dots_lie_at_their_dates_and_values():
    entries = [strip("", day, 70, af=af) for day, af in ((1, 0), (2, 100), (5, 50))]
    lanes = trends([e.start for e in entries], [e.figures for e in entries])["lanes"]
    x, y = np.array(re.findall(r"M(\d+) (\d+)", lanes[1]["dots"]), float).T
    assert lanes[1]["name"] == "AF"
    assert ((x - x[0]) / np.ptp(x)).tolist() == [0, 0.25, 1] and y.tolist() == [2000, 0, 1000]


def test_a_batch_links_each_report_and_spares_anothers_index(page, tmp_path, ecg, command):
    every_format.apple_export(tmp_path / "a #1.zip", ecg, ecg)
    (out := tmp_path / "out").mkdir()
    (out / "index.html").write_text("mine")
    for _ in range(2):
        assert command("classify", tmp_path / "a #1.zip", "--out", out, "--report")[0] == 0
    assert (out / "index.html").read_text() == "mine" and not (out / "index_3.html").exists()
    page.goto((out / "index_2.html").as_uri())
    expect(page.locator("tbody svg")).to_have_count(2)
    page.locator("tbody a").first.click()
    expect(page.get_by_text("The whole recording")).to_be_visible()
