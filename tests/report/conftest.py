from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from ecgdvc.analysis.labelled import LabelledBeats
from ecgdvc.datasets.simulate import simulate
from tools import chromium


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if not (chromium.installed_path() or Path(playwright.chromium.executable_path).exists()):
            pytest.skip("no Chromium: install it, or run `playwright install chromium`")
        yield chromium.launch(playwright)


@pytest.fixture
def page(browser):
    """A tab whose test fails on any error in its console."""
    tab, errors = browser.new_page(viewport={"width": 1280, "height": 900}), []
    tab.on("pageerror", errors.append)
    tab.on("console", lambda message: message.type == "error" and errors.append(message.text))
    yield tab
    tab.close()
    assert errors == []


@pytest.fixture(scope="session")
def patient():
    """Makes a simulated recording, `repeats` times over, and its beats with their true labels."""

    def make(duration_s, fs_hz=128, repeats=1):
        recording, truth = simulate(2, duration_s, fs_hz)
        samples, classes = truth.beats()
        samples = (samples + recording.n_samples * np.arange(repeats)[:, None]).ravel()
        recording = replace(recording, source=np.tile(recording.signal, (repeats, 1)))
        return recording, LabelledBeats(
            samples,
            np.eye(5, dtype=np.float32)[np.tile(classes, repeats)],
            np.ones(len(samples), np.float32),
            np.empty((0, 2), np.int64),
            recording.fs_hz,
            recording.n_samples,
            "reference",
        )

    return make
