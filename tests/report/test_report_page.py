import json
import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from playwright.sync_api import expect

from ecgdvc.analysis.findings.wording import clock, duration, share
from ecgdvc.analysis.summary import summarise
from ecgdvc.core.recording import Event, Recording
from ecgdvc.report.page import render_report
from ecgdvc.report.traces import STEPS_PER_MM

PX_PER_MM = 96 / 25.4
LETTER_MM = 279.4 - 26  # less its margins


@pytest.fixture
def show(page, tmp_path):
    """Opens a report from disk, and checks that it asks for nothing else."""

    def open_report(recording, beats, waves=None):
        path, requests = tmp_path / "report.html", []
        summary = summarise(beats, recording, waves is not None)
        path.write_text(render_report(recording, beats, summary, waves), "utf-8")
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert requests == [path.as_uri()]
        return path

    return open_report


def first_beats(beats, count, **changes):
    rows = {name: getattr(beats, name)[:count] for name in ("samples", "probabilities", "quality")}
    return replace(beats, **rows, **changes)


def test_a_day_is_small_and_its_episodes_are_reached_from_the_time_line(page, show, patient):
    recording, beats = patient(1800, repeats=48)
    assert show(recording, beats).stat().st_size < 10e6
    assert page.locator("main > section").first.get_attribute("id") == "findings"
    expect(page.locator("#findings")).to_contain_text("not a diagnosis")
    expect(page.locator("#findings")).to_contain_text(
        f"{(beats.classes == 2).sum():,} ventricular beats"
    )
    counts = page.locator(".shape figcaption strong").all_inner_texts()
    assert sum(int(count.replace(",", "")) for count in counts) == len(beats.samples)
    expect(page.locator("#hours tbody tr")).to_have_count(24)
    expect(page.locator(".poincare .letter.V").first).to_have_text("V")

    for link in page.locator("a").evaluate_all("links => links.map(link => link.hash)"):
        assert page.locator(link).count() == 1
    page.click(".pins a[href='#v_run-1']")
    expect(page.locator("#v_run-1")).to_be_in_viewport()
    assert "VVVV" in "".join(page.locator("#v_run-1 .beat text").all_text_contents())


def test_a_short_recording_is_shown_whole_and_fits_phone_and_paper(page, show, patient):
    recording, beats = patient(30, fs_hz=513.625)
    peaks = {"p_peak": np.where(beats.classes == 0, beats.samples - 80.0, np.nan)}
    show(recording, beats, peaks)
    assert page.locator("#whole .beat text").all_text_contents() == [
        "NSVFQ"[c] for c in beats.classes
    ]
    expect(page.locator("#whole .wave")).to_have_count(int((beats.classes == 0).sum()))
    for media, width in (
        ("screen", 360),
        ("print", round(198 * PX_PER_MM)),
    ):  # A4, less 6 mm a side
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("fs_hz", [128, 2000])
def test_paper_is_25_mm_per_second_and_10_mm_per_millivolt(page, show, patient, fs_hz):
    recording, beats = patient(4, fs_hz)
    spike = np.zeros((recording.n_samples, 1), np.float32)
    spike[fs_hz + 1] = 2
    show(replace(recording, source=spike, leads=("I",)), beats)
    box = page.locator("#whole .trace").evaluate("path => path.getBoundingClientRect().toJSON()")
    assert box["width"] / PX_PER_MM == pytest.approx(4 * 25, abs=0.3)
    assert box["height"] / PX_PER_MM == pytest.approx(2 * 10, abs=0.1)


def test_unknown_units_claim_no_calibration(page, show, patient):
    recording, beats = patient(10)
    show(replace(recording, source=recording.signal * 5000 + 2**20, units=None), beats)
    assert "mm/mV" not in page.inner_text("body")
    expect(page.locator(".pulse")).to_have_count(0)
    assert 8 < page.locator("#whole .trace").first.bounding_box()["height"] / PX_PER_MM < 40


def test_names_from_a_file_stay_text(page, show, patient):
    recording, beats = patient(10)
    name = '"><img src=x><b>{{ 1 }}'
    show(replace(recording, name=name, leads=(name, "V1"), warnings=(name,)), beats)
    expect(page.locator("h1")).to_have_text(name)
    expect(page.locator("img, b")).to_have_count(0)


@pytest.mark.parametrize(("duration_s", "count"), [(2, 0), (2, 1), (2, 2), (100, 0), (400, 3)])
def test_few_beats_and_missing_signal(page, show, patient, duration_s, count):
    recording, beats = patient(duration_s)
    beats = first_beats(beats, count)
    lost_from = int(beats.samples.max(initial=-1)) + 1
    recording.source[lost_from:] = np.nan
    unreadable = np.array([[lost_from, recording.n_samples]])
    path = show(recording, replace(beats, unreadable=unreadable))
    assert not re.search(r"\b(nan|inf|None)\b", path.read_text("utf-8"))
    findings = page.inner_text("#findings")
    assert ("No heartbeats were found" in findings) == (count == 0)
    assert "could not be read" in findings


def test_a_long_pause_shows_its_start_and_its_end(page, show, patient):
    recording, beats = patient(200)
    samples = beats.samples[:60] + np.where(np.arange(60) >= 30, 60 * 128, 0)
    show(recording, replace(first_beats(beats, 60), samples=samples))
    expect(page.locator("#findings")).to_contain_text("1 pause of 3 s or more")
    expect(page.locator("#long_pause .paper")).to_have_count(2)
    expect(page.locator("#long_pause")).to_contain_text("not shown")


def test_a_slow_rate_is_a_finding(page, show, patient):
    recording, beats = patient(60)
    show(recording, replace(first_beats(beats, 30), samples=192 * np.arange(1, 31)))
    expect(page.locator("#findings")).to_contain_text("slow, 40 bpm")


def printed_height_mm(page, selector):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": round(188 * PX_PER_MM), "height": 800})
    return page.locator(selector).evaluate("e => e.getBoundingClientRect().bottom") / PX_PER_MM


def flat(beats, **details):
    source = np.broadcast_to(np.float32(0), (beats.n_samples, 1))
    return Recording(source, 1000, ("I",), "mV", **details)


def test_the_first_sheet_holds_every_kind_of_finding_at_once(page, show, series):
    letters = "N" * 100 + "VVVVNSSSSNVVNVNVNVNSNSNSNSSNFQ" + "N" * 370
    kinds = ["vt", "svt", "af", "vf", "asystole", "idioventricular", "other", "paced", "unreadable"]
    rhythms = {0: "sinus"} | {100 + 60 * at: kind for at, kind in enumerate(kinds)}
    beats = series([1300] * 50 + [3500, 2500] + [1300] * 448, letters, rhythms)
    warnings = tuple(f"{number} " + "long warning " * 30 for number in range(5))
    about = {
        "start": datetime(2026, 3, 4, 23, 59),
        "events": (Event(9, "x"),),
        "name": "name " * 40,
    }
    show(flat(beats, warnings=warnings, **about), beats)
    headlines = page.locator(".findings strong").all_inner_texts()
    assert [text.split(":")[0] for text in headlines[:4]] == [
        *("Ventricular fibrillation or flutter", "Asystole", "Sustained ventricular tachycardia"),
        "Atrial fibrillation or flutter",
    ]
    assert len(headlines) == page.locator(".findings .paper").count() > 13
    assert printed_height_mm(page, "#findings") < LETTER_MM
    expect(page.locator(".findings strong:visible")).to_have_count(len(headlines))
    expect(page.locator(".findings .paper").first).to_be_visible()
    expect(page.locator(".warning")).to_have_count(5)


def test_each_kind_of_block_is_named_in_its_place_and_the_sheet_holds_all(page, show, series):
    names = ["junctional", "av_block wenckebach", "af flutter", "av_block second_degree"]
    names += ["av_block complete", "vt", "svt", "vf", "asystole", "idioventricular", "av_block"]
    rhythms = {0: "sinus"} | {100 + 45 * at: name for at, name in enumerate(names)}
    letters = "N" * 100 + "VVVVNSSSSNVVNVNVNVNSNSNSNSSNFQ" + "N" * 370
    beats = series([1300] * 50 + [3500, 2500] + [1300] * 448, letters, rhythms)
    show(flat(beats, events=(Event(150, "dizzy"),)), beats)
    headlines = [text.split(":")[0] for text in page.locator(".findings strong").all_inner_texts()]
    assert headlines[2:12] == [
        *("Sustained ventricular tachycardia", "Complete heart block", "Second-degree heart block"),
        *("Heart block", "Atrial flutter", "1 pause of 3 s or more, besides the asystole."),
        *("Sustained supraventricular tachycardia", "Heart block of Wenckebach type"),
        *("Idioventricular rhythm", "Junctional rhythm"),
    ]
    expect(page.locator(".findings .dangerous")).to_have_count(4)
    expect(page.locator("#heart-block tbody tr")).to_have_count(4)
    expect(page.locator("#diary")).to_contain_text("Heart block of Wenckebach type at 46 bpm")
    for link in page.locator("a").evaluate_all("links => links.map(link => link.hash)"):
        assert page.locator(link).count() == 1
    assert printed_height_mm(page, "#findings") < LETTER_MM


def test_a_block_strip_shows_the_dropped_beat_and_marks_its_p_wave(page, show, series):
    rhythms = {0: "sinus", 20: "av_block second_degree", 100: "sinus"}
    beats = series([1000] * 60 + [2000] + [1000] * 60, None, rhythms)
    beats = replace(beats, p_waves=np.arange(1000, 123000, 1000) - 160)
    show(flat(beats), beats)
    for place in ("#second_degree_block", ".findings li:first-child"):
        mark = page.locator(f"{place} .blocked-p")
        expect(mark).to_have_count(1)
        gap = page.locator(f"{place} .interval", has_text="2000").bounding_box()
        mark = mark.bounding_box()
        before_px = gap["x"] + gap["width"] / 2 - mark["x"] - mark["width"] / 2
        assert before_px / PX_PER_MM == pytest.approx(0.16 * 25, abs=0.3)


def test_a_strip_gets_one_sheet_in_plain_words(page, show, series, patient):
    beats = series([800] * 37, duration_s=30)
    show(flat(beats), beats)
    expect(page.locator(".verdict")).to_contain_text("usual (sinus) rhythm, at 75 beats a minute")
    assert page.locator("h2").all_inner_texts() == ["The whole recording"]
    assert printed_height_mm(page, "footer") < LETTER_MM
    for rhythms, verdict in (
        ({0: "af"}, "atrial fibrillation"),
        ({0: "af flutter"}, "looks like atrial flutter."),
        ({0: "av_block complete"}, "call emergency services"),
        ({0: "junctional"}, "Junctional rhythm"),
        ({0: "sinus", 5: "unreadable"}, "too noisy"),
        ({0: "sinus", 5: "vt", 8: "sinus"}, "Non-sustained ventricular tachycardia"),
        ({0: "sinus", 20: "other"}, "unidentified"),
    ):
        beats = series([800] * 37, None, rhythms, 30)
        page.set_content(render_report(flat(beats), beats, summarise(beats)))
        expect(page.locator(".verdict")).to_contain_text(verdict)


def test_two_weeks_get_a_row_and_an_af_bar_a_day_and_stay_small(page, show, series):
    day_s = 86_400
    beats = series([1800] * 672_000, None, {0: "sinus", 2 * day_s: "af", 2.5 * day_s: "sinus"})
    events = tuple(Event(at_s, "note " * 9) for at_s in range(0, 14 * day_s, 600))
    path = show(flat(beats, start=datetime(2026, 3, 4, 6), events=events), beats)
    assert path.stat().st_size < 5e6
    expect(page.locator("#days tbody tr")).to_have_count(15)
    expect(page.locator("#days .day")).to_have_count(15)
    expect(page.locator("#days tbody tr", has_text="50%")).to_contain_text("Fri 6 Mar")
    bar, whole = (page.locator(part).nth(2).bounding_box() for part in (".meter i", ".meter"))
    assert bar["width"] == pytest.approx(whole["width"] / 2, abs=1)
    expect(page.locator("#findings")).to_contain_text("began at 06:00:00 on Fri 6 Mar")
    expect(page.locator("#diary")).to_contain_text("Of 2,016 events")
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_each_diary_event_has_its_text_its_rhythm_and_its_strip(page, show, patient):
    recording, beats = patient(200)
    text = "<img src=x> {{ 7 * 7 }} & 'so'"
    events = (Event(100, text), Event(0, ""), Event(-5, "before"))
    show(replace(recording, start=datetime(2026, 3, 4, 9), events=events), beats, {})
    before, first, second = page.locator(".event").all()
    expect(before).to_contain_text("Outside the recording")
    expect(second.locator("h3")).to_have_text("09:01:40")
    expect(second.locator("q")).to_have_text(text)
    expect(second).to_contain_text("bpm")
    for event in (first, second):
        expect(event.locator(".moment").first).to_be_visible()
    expect(page.locator("img")).to_have_count(0)
    assert [text[:3] for text in page.locator(".bracket text").all_text_contents()] == [
        *("PR ", "QRS", "QT ")
    ]


def sheets(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter")))


def test_a_crowded_day_prints_on_eight_sheets_and_in_full_on_request(page, show, patient, series):
    recording, beats = patient(1800, repeats=48)
    names = ["vt", "af", "sinus", "av_block complete", "svt", "af", "vf", "junctional", "sinus"]
    spans = series([1000], None, {960 * at: name for at, name in enumerate(names * 10)}, 86_400)
    for end in ("start", "stop"):
        spans.rhythms[end] = spans.rhythms[end] * 128 // 1000
    events = tuple(Event(at_s, "dizzy " * 20) for at_s in range(500, 86_400, 4000))
    recording = replace(recording, start=datetime(2026, 3, 4, 9), events=events)
    show(recording, replace(beats, rhythms=spans.rhythms), {})
    assert sheets(page) <= 8
    page.check("#print-all")
    page.emulate_media(media="print")
    expect(page.locator(".strip:visible")).to_have_count(page.locator(".strip").count())
    expect(page.locator("#hours tbody tr:visible")).to_have_count(24)


def test_each_sheet_is_named_and_a_reviewer_can_sign(page, show, patient):
    recording, beats = patient(100)
    name = 'Ærø "1" \\ </style>'
    show(replace(recording, name=name), beats)
    margins = page.evaluate(
        """[...document.styleSheets[0].cssRules].filter(rule => rule instanceof CSSPageRule)
        .flatMap(rule => [...rule.cssRules]).map(margin => margin.style.content)"""
    )
    assert "counter(page)" in margins[0] and json.loads(margins[1]) == name
    page.get_by_label("Reviewer's comment").fill("Agreed.\n" * 6)
    page.get_by_label("Reviewed by").fill("A. Reader")
    page.emulate_media(media="print")
    expect(page.get_by_label("Date", exact=True)).to_be_visible()
    assert page.locator("textarea").evaluate("box => box.scrollHeight <= box.clientHeight + 1")


@pytest.mark.parametrize(("times", "waves", "gain"), [(1, None, 10), (1, {}, 10), (3, {}, 5)])
def test_thirty_seconds_print_on_one_sheet_true_to_scale(page, show, patient, times, waves, gain):
    recording, beats = patient(30, fs_hz=360)
    lead = recording.signal[:, :1]
    beats = replace(beats, probabilities=np.eye(5, dtype=np.float32)[0 * beats.classes])  # all N
    show(replace(recording, source=1.3 * times * lead / np.ptp(lead), leads=("I",)), beats, waves)
    assert sheets(page) == 1
    page.emulate_media(media="print")
    expect(page.locator("#whole > p")).to_contain_text(f"25 mm/s, {gain} mm/mV")
    traces = page.locator("#whole .trace").evaluate_all("all => all.map(e => e.getBBox().height)")
    assert max(traces) / STEPS_PER_MM == pytest.approx(1.3 * times * gain, rel=0.15)


@pytest.mark.parametrize("duration_s", [30, 300])
def test_a_long_signed_comment_is_printed_whole(page, patient, duration_s):
    recording, beats = patient(duration_s)
    review = {"comment": "</output> agreed, " * 100 + "\n" + "x" * 199, "name": "n" * 100}
    summary = summarise(beats, recording) | {"review": review | {"date": None}}
    page.set_content(render_report(recording, beats, summary))
    assert printed_height_mm(page, "#findings") < LETTER_MM
    for caption, text in zip(("Reviewer's comment", "Reviewed by"), review.values(), strict=True):
        box = page.locator(".sign-off label", has_text=caption).locator("output")
        assert box.text_content() == text
        assert box.evaluate(
            "e => e.scrollWidth <= e.clientWidth && e.scrollHeight <= e.clientHeight + 1"
        )
    expect(page.get_by_label("Date", exact=True)).to_be_editable()


def test_twelve_leads_stand_in_their_usual_places(page, show, patient):
    recording, beats = patient(10, fs_hz=500)
    usual = ["I", "II", "III", "aVR", "aVL", "aVF", *(f"V{number}" for number in range(1, 7))]
    # Each lead has a spike of its own height, in the quarter that its column shows.
    signal = np.zeros((5000, 12), np.float32)
    signal[600 + 1250 * (np.arange(12) // 3), np.arange(12)] = 0.1 * np.arange(1, 13)
    leads = tuple(name.lower() for name in usual[::-1])
    show(replace(recording, source=signal[:, ::-1], leads=leads), beats)
    assert page.locator(".cell text").all_text_contents() == usual
    boxes = page.locator(".cell .trace").evaluate_all(
        "paths => paths.map(path => path.getBoundingClientRect().toJSON())"
    )
    left, bottom, height = (
        np.array([box[side] for box in boxes]) / PX_PER_MM for side in ("left", "bottom", "height")
    )
    assert height == pytest.approx(np.arange(1, 13), abs=0.1)
    assert left - left[0] == pytest.approx(np.arange(12) // 3 * 62.5, abs=0.2)
    assert bottom - bottom[0] == pytest.approx(np.arange(12) % 3 * 30, abs=0.2)
    expect(page.locator("#twelve-leads .beat")).to_have_count(len(beats.samples))
    for count, is_advised in ((12, False), (2, True)):
        source = np.tile(recording.signal[:, :1], count)
        show(replace(recording, source=source, leads=leads[:count]), beats, {})
        assert ("on a 12-lead ECG" in page.inner_text("#intervals")) == is_advised


def test_a_noisy_strip_shows_no_labels_and_no_rate(page, show, series):
    beats = series([800] * 37, "NVV" * 12 + "N", {0: "af"}, 30)
    show(flat(beats, events=(Event(5, "odd"),)), replace(beats, quality=beats.quality / 10))
    expect(page.locator(".verdict")).to_contain_text("too noisy to judge")
    expect(page.locator(".beat")).to_have_count(0)
    assert not re.search("fibrillation|ventricular|bpm|a minute", page.inner_text("main"))


def test_wording_at_the_edges():
    assert [clock(s) for s in (59.9, 60, 90_061)] == ["0:59", "1:00", "25:01:01"]
    assert [duration(s) for s in (2.04, 59.99, 3599.9, 5400)] == [
        "2 s",
        "1 min",
        "1 h",
        "1 h 30 min",
    ]
    assert [share(n, 100_000) for n in (0, 1, 99_999, 100_000)] == ["0%", "<0.1%", ">99.9%", "100%"]
