"""XDF, FIF, EEGLAB, Spike2, sound cards, and the objects of MNE and wfdb."""

import os
import sys
from datetime import UTC, timedelta

import mne
import numpy as np
import pytest
import soundfile
import wfdb
from fixtures import cart_files, every_format, lab_files
from fixtures.cart_files import START, SUBJECT
from fixtures.lab_files import ecg_stream, mne_raw, xdf_bytes
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat
from scipy.signal import resample_poly

from ecgdvc import EcgdvcError, classify, read
from ecgdvc.io.read import recordings_in


def test_xdf_markers_come_from_another_machines_clock(tmp_path, ecg):
    eeg = ({"type": "EEG", "nominal_srate": 100}, 990 + np.arange(99) / 100, ecg[:99], 0)
    markers = ({"type": "Markers", "nominal_srate": 0}, [53.0, 57.5], ["rest", "stress"], 950)
    (tmp_path / "a.xdf").write_bytes(xdf_bytes(eeg, markers, ecg_stream(ecg)))
    recording = read(tmp_path / "a.xdf")
    assert_allclose(recording.signal, ecg, atol=1e-6)
    assert [(round(t, 3), text) for t, text in recording.events] == [(3, "rest"), (7.5, "stress")]


def test_an_xdf_dropout_is_a_gap_and_two_hearts_are_two_recordings(tmp_path, ecg):
    times_s = np.arange(len(ecg)) / 360 + 4 * (np.arange(len(ecg)) >= 1800)
    streams = ecg_stream(ecg, times_s=times_s), ecg_stream(-ecg)
    (tmp_path / "a.xdf").write_bytes(xdf_bytes(*streams))
    first, second = map(read, recordings_in(tmp_path / "a.xdf"))
    assert np.isnan(first.signal[1800:3240]).all()
    assert_allclose(first.signal[3240:], ecg[1800:], atol=1e-6)
    assert_allclose(second.signal, -ecg, atol=1e-6)


@pytest.mark.parametrize("name", [None, "a_raw.fif", "a_raw.fif.gz"])
def test_mne_times_count_from_the_first_sample_kept(tmp_path, ecg, name):
    notes = [(2, 3, "rest"), (6, 0, f"{SUBJECT} stood up")]
    source = mne_raw(ecg, notes, first_samp=720)
    if name:
        source.save(source := tmp_path / name, verbose="error")
    recording = classify(source).recording
    assert_allclose(recording.signal, ecg, atol=1e-5)
    assert recording.units == "mV"
    assert recording.start == START.replace(tzinfo=UTC) + timedelta(seconds=2)
    assert recording.events == ((2, "rest"), (6, "[subject] stood up"))
    assert recording.segments == (("rest", 2, 5),)


def test_triggers_are_events_and_epochs_are_refused(ecg):
    codes = np.zeros(len(ecg))
    codes[720:730] = 5
    info = mne.create_info(["ECG", "STI 014"], 360, ["ecg", "stim"])
    raw = mne.io.RawArray([ecg[:, 0] / 1000, codes], info, verbose="error")
    assert classify(raw).recording.events == ((2, "trigger 5"),)
    with pytest.raises(EcgdvcError, match="pass a Raw"):
        classify(mne.make_fixed_length_epochs(raw, 2, verbose="error"))


def test_eeglab_events(tmp_path, ecg):
    notes = [np.array(["rest"]), np.array([2.0]), np.array([3.0])]
    every_format.eeglab(tmp_path / "a.set", ecg, notes)
    assert read(tmp_path / "a.set").events == ((2, "rest"),)


@pytest.mark.parametrize("physical", [True, False])
def test_a_wfdb_record_is_read_as_its_file_is(tmp_path, ecg, physical):
    every_format.wfdb_record(tmp_path / "rec.hea", ecg)
    given = classify(wfdb.rdrecord(tmp_path / "rec", physical=physical))
    assert_array_equal(given.samples, classify(tmp_path / "rec").samples)
    assert_allclose(given.recording.signal, ecg, atol=1e-6)
    assert (given.recording.units, given.recording.start) == ("mV", START)
    with pytest.raises(EcgdvcError, match="no samples"):
        classify(wfdb.rdheader(tmp_path / "rec"))


def test_spike2_channels_keep_their_own_rates(tmp_path, ecg):
    def channel(title, fs_hz, values):
        return {"title": title, "interval": 1 / fs_hz, "units": "mV", "values": values[:, None]}

    structs = {"a_Ch1": channel("EMG", 720, ecg.ravel()), "a_Ch2": channel("ECG", 360, ecg[:, 0])}
    savemat(tmp_path / "a.mat", structs)
    recording = read(tmp_path / "a.mat")
    assert (recording.leads, recording.fs_hz, recording.units) == (("ECG",), 360, "mV")
    assert_allclose(recording.signal[:, 0], ecg[:, 0], atol=1e-6)


@pytest.mark.parametrize(("fs_hz", "subtype"), [(44_100, "PCM_16"), (8000, "GSM610")])
def test_a_sound_cards_wav(tmp_path, heart, fs_hz, subtype):
    signal, beats = heart
    sound = resample_poly(signal[:3600, 0], fs_hz, 360) / 4
    soundfile.write(tmp_path / "a.wav", sound, fs_hz, subtype)
    assert_allclose(classify(tmp_path / "a.wav").times_s, beats[beats < 3600] / 360, atol=0.03)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_wav_whose_name_is_not_utf_8(tmp_path, ecg):
    path = every_format.FORMS["wav"].saved(tmp_path, ecg)
    assert read(path.rename(tmp_path / os.fsdecode(b"caf\xe9.wav"))).duration_s == 10


def test_a_kardia_file_with_a_wrong_sum_or_a_cut_end_warns(tmp_path, ecg):
    whole = lab_files.atc_bytes(ecg)
    for content, doubt in ((whole[:-1] + b"\7", "checksum"), (whole[:-1000], "truncated")):
        (tmp_path / "a.atc").write_bytes(content)
        assert doubt in read(tmp_path / "a.atc").warnings[0]


def test_old_biopac_segments_are_joins_and_no_events(tmp_path, ecg):
    texts = {0: "Segment 1", 900: "", 1800: "Segment 2", 2700: "stood up"}
    markers = [(sample, "", text, START) for sample, text in texts.items()]
    path = cart_files.write_acq(tmp_path / "a.acq", [("ECG", "mV", ecg[:, 0])], markers)
    recording = read(path)
    assert [text for _, text in recording.events] == ["marker", "stood up"]
    assert "5.000 s" in recording.warnings[0]
