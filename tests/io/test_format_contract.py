"""What every format in the registry must do."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from fixtures.cart_files import START, SUBJECT
from fixtures.every_format import FORMS
from numpy.testing import assert_allclose, assert_array_equal

from ecgdvc import EcgdvcError, read
from ecgdvc.io.discovery import find_recordings
from ecgdvc.io.formats import detect_format
from ecgdvc.io.overview import overview
from ecgdvc.io.read import files_of, recordings_in
from ecgdvc.io.registry import readers


def test_every_reader_has_a_writer_here():
    names = [reader.name for reader in readers()]
    assert sorted(names) == sorted({form.reader for form in FORMS.values()})


@pytest.mark.parametrize("name", FORMS)
def test_the_contract(tmp_path, ecg, capfd, name):
    form, ecg = FORMS[name], ecg[:1080]
    path = form.saved(tmp_path, ecg)
    assert detect_format(path) == form.reader
    assert find_recordings(tmp_path) == recordings_in(path) == [path]
    assert set(files_of(path)) == set(tmp_path.iterdir())

    recording = read(path, form.fs)
    assert (recording.fs_hz, recording.units) == (360, form.units)
    assert [text for text in recording.warnings if "named as an ECG" not in text] == []
    level = 0 if form.keeps_level else np.median(ecg[:, 0])
    assert_allclose(recording.signal / form.gain + level, ecg[:, : form.leads], atol=1e-4)
    with ThreadPoolExecutor(2) as threads:
        blocks = list(threads.map(recording.block, [900, 7, 0], [2000, 8, 333]))
    for block, rows in zip(blocks, [slice(900, None), slice(7, 8), slice(333)], strict=True):
        assert_array_equal(block, recording.signal[rows])
    assert read(path, form.fs, recording.leads[-1]).leads == recording.leads[-1:]
    if form.is_dated:
        assert abs(recording.start.replace(tzinfo=None) - START).total_seconds() < 1e-3
    assert SUBJECT not in f"{overview(path, form.fs, None)} {recording.events}"
    assert capfd.readouterr() == ("", "")

    if form.reader not in ("bids", "eeglab"):  # which are told by their names
        # MNE opens a FIF file by its name for each read. Other recordings must outlast the rename.
        before = recording.signal if form.reader == "fif" else None
        renamed = read(path.rename(tmp_path / "rec.bin"), form.fs)
        assert_array_equal(renamed.signal, recording.signal if before is None else before)


@pytest.mark.parametrize("name", ["scp", "hl7", "muse", "philips", "brainvision", "fif"])
def test_without_the_extra_the_message_names_it(tmp_path, ecg, monkeypatch, name):
    path = FORMS[name].saved(tmp_path, ecg[:360])
    for module in ["ecgdatakit", "mne", *sys.modules]:
        if module.partition(".")[0] in ("ecgdatakit", "mne"):
            monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(EcgdvcError, match="`formats` extra"):
        read(path)


def test_no_formats_library_is_loaded_before_it_is_needed(save_wfdb, ecg):
    program = "import sys, ecgdvc; ecgdvc.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program, save_wfdb(ecg)], text=True)
    libraries = "bioread ecgdatakit h5py mne pandas pyarrow pydicom python_calamine scipy soundfile"
    libraries += " pdfplumber pyxdf"
    assert "numpy" in loaded.split() and not set(libraries.split()) & set(loaded.split())
