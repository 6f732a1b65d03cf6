from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from ecgdvc import Stream
from ecgdvc.analysis.beats import gathering, labelling
from ecgdvc.analysis.beats.blas import one_blas_thread
from ecgdvc.analysis.beats.labelling import label_beats, read_undecoded
from ecgdvc.analysis.rhythm.settings import shipped_settings
from ecgdvc.core.labels import N
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.context import shipped
from ecgdvc.models.context.inputs import GROUP
from ecgdvc.networks.detector.detection import find_beats


def patient(seed=1, duration_s=180, **options):
    recording, annotations = simulate(seed, duration_s, **options)
    return recording, *annotations.beats("chazal")


@pytest.mark.parametrize("seed", range(4))
def test_simulated_beats_are_found_on_the_qrs_and_labelled(seed):
    recording, samples, classes = patient(seed)
    beats = label_beats(recording)
    assert len(beats.samples) == len(samples)
    assert np.abs(beats.samples - samples).max() < 0.04 * recording.fs_hz
    assert (beats.classes == classes).mean() > 0.95
    np.testing.assert_allclose(beats.probabilities.sum(axis=1), 1, atol=1e-5)


@pytest.mark.parametrize("block_frames", [97, 500])
def test_block_edges_change_no_label(block_frames, monkeypatch):
    recording, _, _ = patient(2, 900, fs_hz=257.3)
    signal = recording.signal.copy()
    signal[60_000:66_000] = np.nan
    signal[120_000:135_000] = np.random.default_rng(0).normal(size=(15_000, 2))
    recording = replace(recording, source=signal)
    whole = label_beats(recording, block_frames=10**9, threads=1)
    monkeypatch.setattr(labelling, "_CHUNK", 3 * GROUP)
    blocks = label_beats(recording, block_frames=block_frames, threads=2)
    assert len(whole.unreadable) == 2
    np.testing.assert_array_equal(blocks.samples, whole.samples)
    np.testing.assert_array_equal(blocks.unreadable, whole.unreadable)
    np.testing.assert_array_equal(blocks.classes, whole.classes)
    np.testing.assert_allclose(blocks.probabilities, whole.probabilities, atol=1e-3)


def test_a_recording_so_long_that_it_waits_on_disk_gets_the_same_labels(monkeypatch):
    recording, _, _ = patient(2, 600)
    in_memory = label_beats(recording, block_frames=500, waves=True)
    monkeypatch.setattr(gathering, "_LONGEST_IN_MEMORY_S", 599)
    monkeypatch.setattr("ecgdvc.signal.masks._PIECE", 37)
    monkeypatch.setattr("ecgdvc.analysis.beats.second_opinion._PIECE_BEATS", 41)
    on_disk = label_beats(recording, block_frames=500, waves=True)
    for name in ("samples", "probabilities", "rhythms", "p_waves", "conduction", "wave_lags"):
        np.testing.assert_array_equal(getattr(on_disk, name), getattr(in_memory, name))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_temporary_folder_is_named(monkeypatch):
    monkeypatch.setattr(gathering, "_LONGEST_IN_MEMORY_S", 0)
    monkeypatch.setattr(gathering, "TemporaryFile", partial(open, "/dev/full", "r+b"))
    with pytest.raises(EcgdvcError, match=r"temporary folder.*No space left"):
        label_beats(patient(duration_s=30)[0])


def test_lead_order_polarity_gain_and_repeats_change_nothing():
    recording, _, _ = patient()
    changed = np.tile(recording.signal[:, ::-1] * [-1000, 0.01], 3)
    expected, found = map(
        labelling.read_undecoded, (recording, Recording(changed, recording.fs_hz, tuple("abcdef")))
    )
    np.testing.assert_allclose(found.beats.probabilities, expected.beats.probabilities, atol=1e-4)
    # The second opinion comes from an 8-bit network, in which rounding can move a whole step.
    expected, found = (each.decoded(shipped_settings()) for each in (expected, found))
    np.testing.assert_array_equal(found.samples, expected.samples)
    np.testing.assert_array_equal(found.classes, expected.classes)
    np.testing.assert_allclose(found.probabilities, expected.probabilities, atol=5e-3)


@pytest.mark.parametrize("pause_s", [3, 5, 9])
def test_a_quiet_pause_is_readable(pause_s):
    recording, samples, _ = patient()
    signal, start = recording.signal.copy(), samples[80] + 170
    stop = samples[samples > start + pause_s * 360][0] - 90
    signal[start:stop] = np.linspace(signal[start], signal[stop], stop - start)
    signal += np.random.default_rng(0).normal(0, 0.01, signal.shape)
    beats = label_beats(replace(recording, source=signal))
    assert len(beats.unreadable) == 0
    assert np.diff(beats.samples).max() > pause_s * 360


@pytest.mark.parametrize("rate_bpm", [35, 50, 120, 180])
def test_steady_rhythm_stays_normal_at_any_rate(rate_bpm, real_data):
    import wfdb

    signal = wfdb.rdrecord(real_data / "mitdb" / "116", sampto=72_000).p_signal
    own_bpm = 60 * 360 / np.median(np.diff(label_beats(Recording(signal, 360, ("a", "b"))).samples))
    stretched = Recording(signal, 360 * rate_bpm / own_bpm, ("a", "b"))
    # At 35 bpm the stretched QRS lasts over 200 ms, which is rightly an idioventricular rhythm.
    beats = label_beats(stretched) if rate_bpm > 35 else read_undecoded(stretched).beats
    assert len(beats.samples) == pytest.approx(200 / 60 * own_bpm, rel=0.05)
    assert (beats.classes == N).mean() > 0.9


def test_a_bradycardia_of_narrow_beats_stays_normal(real_data):
    import wfdb

    signal = wfdb.rdrecord(real_data / "mitdb" / "116", sampto=36_000).p_signal
    marks = label_beats(Recording(signal, 360, ("a", "b"))).samples
    before_p, repeats = marks[1:] - 90, np.ones(len(signal), int)
    repeats[before_p] += round(360 * 60 / 35 - np.median(np.diff(marks)))
    slowed = np.repeat(signal, repeats, axis=0)
    slowed += np.random.default_rng(0).normal(0, 0.01, slowed.shape)
    beats = label_beats(Recording(slowed, 360, ("a", "b")))
    assert len(beats.samples) == pytest.approx(len(marks), rel=0.05)
    assert (beats.classes == N).mean() > 0.9


@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_any_number_of_given_positions_is_kept(count):
    recording, samples, _ = patient(duration_s=20)
    beats = label_beats(recording, positions=samples[:count], embed=True)
    np.testing.assert_array_equal(beats.samples, samples[:count])
    assert beats.probabilities.shape == (count, 5)
    assert beats.warnings


@pytest.mark.parametrize("positions", [[5, 3], [-1], [10**7]])
def test_impossible_positions_are_refused(positions):
    with pytest.raises(EcgdvcError, match="given beat"):
        label_beats(patient(duration_s=10)[0], positions=np.array(positions))


def test_an_unknown_model_names_the_choices():
    with pytest.raises(EcgdvcError, match="unknown model 'contxt'.*context"):
        label_beats(patient(duration_s=10)[0], model="contxt")


def test_under_a_second_holds_no_beat_by_any_route():
    recording, samples, _ = patient(duration_s=10)
    for length, expected in ((359, 0), (360, 1)):
        signal = recording.block(samples[2] - 180, samples[2] - 180 + length)
        stream = Stream(360)
        streamed = [e for e in stream.push(signal) + stream.finish() if e["event"] == "beat"]
        labelled = label_beats(replace(recording, source=signal)).samples
        assert len(labelled) == len(find_beats(signal, 360)) == len(streamed) == expected


def test_another_model_runs_without_the_shipped_classifier(monkeypatch):
    def all_fusion(_, beats):
        return np.eye(5, dtype=np.float32)[[3] * len(beats)]

    other = SimpleNamespace(name="other", simulated=False, predict=all_fusion)
    monkeypatch.setattr(labelling, "load_other_model", lambda _: other)
    recording, samples, _ = patient(duration_s=20)
    assert len(label_beats(recording, model="other", embed=True).embeddings) == len(samples)

    monkeypatch.setattr(shipped, "judge", lambda *_: pytest.fail("it ran"))
    assert label_beats(recording, model="other").classes.tolist() == [3] * len(samples)


def test_linear_algebra_gets_its_threads_back_after_overlapping_calls(monkeypatch):
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == {2}
