"""Vector PDFs: what is read is what was drawn."""

import numpy as np
import pytest
from fixtures import printouts
from fixtures.cart_files import START, SUBJECT
from fixtures.printouts import TWELVE
from numpy.testing import assert_allclose
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from ecgdvc import EcgdvcError, classify, read
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.io.read import recordings_in


def beating(duration_s, fs_hz):
    recording, truth = simulate(1, duration_s, fs_hz)
    return recording.signal.astype(float), truth.beats()[0]


def assert_drawn(samples, signal, atol=0.01):
    """A printout keeps no zero line, and each row is joined to the last by its slope."""
    assert_allclose(samples - np.median(samples), signal - np.median(signal), atol=atol)


@pytest.mark.parametrize(
    ("footer", "options"),
    [
        ("25 mm/s, 10 mm/mV, Lead I", {}),
        ("25mm/s 5mm/mV Ableitung I", {"gain": 5}),
        ("25 mm/s, 10 mm/mV, Lead I", {"scale": 0.94}),  # fitted to other paper
        ("25 mm/s, 10 mm/mV, Lead I", {"piece": 2}),
    ],
)
def test_a_watch(tmp_path, footer, options):
    signal, beats = beating(30, 512)
    printouts.watch_pdf(tmp_path / "a.pdf", signal[:, 0], footer=footer, **options)
    result = classify(tmp_path / "a.pdf")
    recording = result.recording
    assert (recording.fs_hz, recording.units, recording.start) == (512, "mV", START)
    assert recording.leads == ("Lead I",) and recording.warnings == ()
    assert_drawn(recording.signal[:, 0], signal[:, 0], atol=0.03)
    assert_allclose(result.samples, beats, atol=10)


@pytest.mark.parametrize("count", [1, 6])
def test_a_handheld_recorder_over_several_pages(tmp_path, count):
    signal = beating(40, 300)[0]
    leads = {name: signal[:, n % 2] * (1 - n / 8) for n, name in enumerate(TWELVE[:count])}
    printouts.handheld_pdf(tmp_path / "k.pdf", leads)
    recording = read(tmp_path / "k.pdf")
    assert (recording.fs_hz, recording.start, recording.warnings) == (300, START, ())
    assert count == 1 or recording.leads == tuple(leads)
    for samples, lead in zip(recording.signal.T, leads.values(), strict=True):
        assert_drawn(samples, lead, atol=0.05)


@pytest.fixture(scope="module")
def twelve():
    signal = beating(10, 500)[0]
    return {name: signal[:, n % 2] * (1 - n / 20) for n, name in enumerate(TWELVE)}


def test_a_carts_strips_are_read_and_not_its_columns(tmp_path, twelve):
    printouts.cart_pdf(tmp_path / "c.pdf", twelve)
    recording = read(tmp_path / "c.pdf")
    assert (recording.leads, recording.fs_hz, recording.start) == (("V1", "II", "V5"), 500, START)
    for name, samples in zip(recording.leads, recording.signal.T, strict=True):
        assert_drawn(samples, twelve[name])


def test_columns_alone_follow_one_another_with_a_warning(tmp_path, twelve):
    printouts.cart_pdf(tmp_path / "c.pdf", twelve, strips=())
    recording = read(tmp_path / "c.pdf")
    assert sorted(recording.leads) == sorted(TWELVE) and "no rhythm strip" in recording.warnings[0]
    v4 = recording.signal[:, recording.leads.index("V4")]
    assert np.isnan(v4[:3750]).all()
    assert_drawn(v4[3750:], twelve["V4"][3750:4988])


def test_each_page_of_a_cart_is_a_recording(tmp_path, twelve):
    printouts.cart_pdf(tmp_path / "c.pdf", twelve, pages=2)
    assert [read(part).duration_s for part in recordings_in(tmp_path / "c.pdf")] == [10, 10]


def test_a_missing_scale_is_named(tmp_path):
    printouts.watch_pdf(tmp_path / "a.pdf", beating(10, 512)[0][:, 0], footer="")
    recording = read(tmp_path / "a.pdf")
    assert recording.units is None and "no paper speed" in recording.warnings[0]


def test_no_name_or_birth_date_reaches_an_output(tmp_path, command):
    printouts.watch_pdf(tmp_path / "a.pdf", beating(30, 512)[0][:, 0])
    said = command("classify", tmp_path / "a.pdf", "--out", tmp_path / "out", "--report")
    written = b"".join(path.read_bytes() for path in (tmp_path / "out").iterdir())
    everything = f"{said} {command('info', tmp_path / 'a.pdf')} {written}"
    assert said[0] == 0 and "14 March 2021" in everything
    assert not any(word in everything for word in (SUBJECT, "Qpon", printouts.BORN, "1951-05"))


def test_a_scan_and_a_locked_file_are_refused_as_such(tmp_path):
    canvas = Canvas(str(tmp_path / "scan.pdf"))
    canvas.drawInlineImage(Image.new("L", (80, 60), 200), 0, 0, 500, 400)
    canvas.save()
    with pytest.raises(EcgdvcError, match="a scan"):
        read(tmp_path / "scan.pdf")
    printouts.watch_pdf(tmp_path / "locked.pdf", beating(10, 512)[0][:, 0], password="x")
    with pytest.raises(EcgdvcError, match="has a password"):
        read(tmp_path / "locked.pdf")
