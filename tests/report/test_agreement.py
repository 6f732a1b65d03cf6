"""A page never contradicts itself, whatever the recording."""

import re

import numpy as np
import pytest

from ecgdvc.analysis.summary import summarise
from ecgdvc.core.recording import Recording
from ecgdvc.report.findings import findings
from ecgdvc.report.first_page import listed_findings
from ecgdvc.report.overview import overview
from ecgdvc.report.page import render_report
from ecgdvc.report.paper import Paper
from ecgdvc.report.strips import ROW_S, choose_strips

URGENCIES = ["emergency", "soon", "routine", "none"]
# A rhythm, its beats' letter, and the range of their intervals in ms and of their number.
PASSAGES = [
    *[("sinus", "N", 650, 1150, 5, 90)] * 5,
    ("sinus", "N", 1550, 1900, 5, 30),
    ("sinus", "N", 2000, 3900, 1, 1),
    ("sinus", "V", 500, 700, 1, 2),
    ("sinus", "S", 620, 700, 1, 5),
    ("vt", "V", 300, 580, 3, 5),
    ("vt", "V", 300, 400, 60, 120),
    ("svt", "S", 330, 580, 3, 12),
    ("af", "N", 350, 900, 4, 90),
    ("other", "N", 350, 1500, 1, 6),
    ("idioventricular", "V", 1000, 1900, 3, 6),
    ("av_block second_degree", "N", 1500, 2400, 2, 20),
    ("asystole", "N", 4000, 16_000, 1, 1),
    ("unreadable", "N", 3000, 30_000, 1, 1),
    ("vf", "N", 5000, 20_000, 1, 1),
]


@pytest.fixture(params=range(40))
def made(request, series):
    """A random string of passages, as its beats, its recording and its summary."""
    random, rr_ms, letters, rhythms = np.random.default_rng(request.param), [800], "N", {0: "sinus"}
    for at in random.integers(len(PASSAGES), size=random.integers(1, 14)):
        rhythm, letter, shortest, longest, fewest, most = PASSAGES[at]
        own = [int(random.integers(shortest, longest + 1))] * random.integers(fewest, most + 1)
        is_beatless = rhythm in ("asystole", "unreadable", "vf")
        rhythms[(sum(rr_ms) + 100) / 1000] = rhythm
        rr_ms, letters = [*rr_ms, *own, 800], letters + letter * len(own) + "N"
        rhythms[(sum(rr_ms) - 800 + (-100 if is_beatless else 100)) / 1000] = "sinus"
    beats = series(rr_ms, letters, rhythms)
    recording = Recording(np.broadcast_to(np.float32(0), (beats.n_samples, 1)), 1000, ("I",), "mV")
    return beats, recording, summarise(beats, recording)


def test_every_stated_rate_lies_in_the_stated_range(made):
    _, _, summary = made
    whole, table = summary["heart_rate"], dict(overview(summary)[0][1])
    parts = [*summary["heart_rate_by_rhythm"].values(), *summary["av_block"]["kinds"]]
    rates = [part.get(f"{end}_bpm") for part in parts for end in ("lowest", "mean", "highest")]
    rates += [run["rate_bpm"] for run in summary["episodes"] if run["kind"].endswith("_run")]
    worded = re.findall(r"at (\d+) bpm", " ".join(each["text"] for each in summary["findings"]))
    for bpm in [*filter(None, rates), *map(int, worded)]:
        assert whole["lowest_bpm"] - 0.5 <= bpm <= whole["highest_bpm"] + 0.5
        assert bpm < 101 or table["over 100"] != "never"
        assert bpm > 49 or table["under 50"] != "never"


def test_the_list_the_verdict_the_counts_and_the_grades_agree(made):
    beats, recording, summary = made
    ranks = [URGENCIES.index(each["urgency"]) for each in summary["findings"]]
    assert ranks == sorted(ranks) and summary["verdict"]["urgency"] == URGENCIES[ranks[0]]
    page = render_report(recording, beats, summary)
    assert ("emergency services" in page) == (ranks[0] == 0)
    episodes = {each["finding"]: each["episodes"] for each in summary["findings"]}
    if "too_noisy" in episodes:
        assert summary["verdict"]["category"] != "sinus" and "usual (sinus)" not in page
        return
    gaps = sorted(
        gap for key in ("asystole", "long_pause", "pause") for gap in episodes.get(key, [])
    )
    expected = [
        [start, end]
        for start, end in zip(beats.samples[:-1], beats.samples[1:], strict=True)
        if end - start >= 2000 and not any(start < at < end for at in beats.interruptions[:, 0])
    ]
    assert gaps == expected and summary["pauses"]["from_2_s"] == len(gaps)
    for key in ("vt", "svt"):
        listed = len(episodes.get(key, [])) + len(episodes.get(f"sustained_{key}", []))
        assert listed == summary["runs"][key[0]]["tachycardias"]
    green = [each for each in summary["grades"]["stretches"] if each["grade"] == "green"]
    for each in summary["findings"]:
        for start, end in each["episodes"] if each["urgency"] in URGENCIES[:2] else ():
            assert not any(start < 1000 * g["end_s"] and 1000 * g["start_s"] < end for g in green)


def test_a_strip_shows_a_brief_finding_whole(made):
    beats, recording, summary = made
    strips = choose_strips(beats, summary)
    for strip in strips:
        starts_s = strip.row_starts_s(recording.duration_s)
        assert starts_s[0] <= strip.start_s and strip.end_s <= starts_s[-1] + ROW_S + 0.1
        assert strip.end_s - strip.start_s > 6.5 or len(starts_s) == 1
    for item in listed_findings(findings(summary), strips, Paper.of(recording, beats), [], 0):
        if item["glimpse"] and item["finding"].anchor in ("asystole", "long_pause", "pause"):
            strip, shown = strips[item["number"] - 1], item["glimpse"]["beats"]
            ends = {round(1000 * strip.start_s), round(1000 * strip.end_s)}
            assert ends <= {beat["sample"] for beat in shown}


def test_a_clear_episode_is_shown_before_a_longer_one_in_noise(series):
    beats = series([1000] * 40 + [3800] + [1000] * 40 + [3100] + [1000] * 40)
    beats.quality[36:44] = 0.1
    strip = choose_strips(beats, summarise(beats))[0]
    assert (strip.start_s, strip.detail) == (83.8, "3.1 s, a clear one of 2")


@pytest.mark.parametrize(("gain", "noise_mv", "shown"), [(1, 0, 0), (0.05, 0, 1), (1, 0.3, 1)])
def test_a_glimpse_passes_over_a_flat_or_noisy_first_lead(patient, gain, noise_mv, shown):
    recording, beats = patient(10, fs_hz=360)
    lead = recording.signal[:, 0]
    first = gain * lead + np.random.default_rng(0).normal(0, noise_mv, len(lead))
    recording = Recording(np.column_stack([first, lead]), 360, ("0", "1"), "mV")
    assert Paper.of(recording, beats).row(1, 5, slim=True)["leads"][0]["name"] == str(shown)
