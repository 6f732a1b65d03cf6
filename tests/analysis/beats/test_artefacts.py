import numpy as np
import pytest
import wfdb
from fixtures.evidence import made_evidence

import ecgdvc
from ecgdvc.analysis.beats.artefacts import find_artefacts, hidden_frames
from ecgdvc.datasets.sources.simulate import simulate


def sifted(frames, false, **marked):
    evidence, frames = made_evidence((frames[-1] + 2) / 4, **marked), np.array(frames)
    dropped = find_artefacts(frames, np.isin(frames, false).astype("f4"), evidence)
    return frames[dropped].tolist(), np.flatnonzero(
        hidden_frames(frames, dropped, evidence)
    ).tolist()


def test_an_artefact_between_two_punctual_beats_is_simply_dropped():
    assert sifted([1, 4, 6, 7, 10], [6]) == ([6], [])


def test_artefacts_that_may_hide_beats_leave_an_unreadable_span_and_no_pause():
    assert sifted([1, 4, 7, 10, 14, 17], [7, 10]) == ([7, 10], [7, 8, 9, 10])


def test_a_mark_on_a_still_line_hides_no_pause():
    assert sifted([1, 4, 9, 20], [9], still=(1.5, 4.75, True)) == ([9], [])


def test_the_beats_of_vt_are_never_dropped():
    assert sifted([1, 4, 5, 6, 7, 10], [5, 6], vt=(1, 2, 0.9)) == ([], [])


@pytest.fixture(scope="module")
def with_pops():
    """A normal strip with an electrode's pop halfway between three pairs of beats."""
    recording, annotations = simulate(4, 30, 300)
    samples, classes = annotations.beats("chazal")
    signal, lags = recording.signal[:, 0].copy(), np.arange(90)
    pop = np.ptp(signal) * np.minimum(lags / 5, 1) * np.exp(-lags / 12)
    calm = np.flatnonzero(np.convolve(classes == 0, np.ones(4), "valid") == 4) + 1
    for beat, size in zip(calm[[2, len(calm) // 2, -3]], (-1.5, 2, -2.5), strict=True):
        signal[(samples[beat] + samples[beat + 1]) // 2 :][:90] += size * pop
    return signal, samples, classes


def test_an_electrode_pop_is_neither_a_v_beat_nor_a_beat(with_pops):
    signal, samples, classes = with_pops
    result = ecgdvc.classify(signal, 300)
    np.testing.assert_allclose(result.samples, samples, atol=12)
    judged = classes != 3  # as in EC57, a fusion beat may be called V
    np.testing.assert_array_equal(result.labels[judged] == "V", classes[judged] == 2)


def test_the_stream_passes_over_it_too(with_pops):
    signal, samples, _ = with_pops
    stream = ecgdvc.Stream(300)
    beats = [e["sample"] for e in stream.push(signal) + stream.finish() if e["event"] == "beat"]
    np.testing.assert_allclose(beats, samples, atol=12)


@pytest.mark.parametrize("size", [0.5, 2])
def test_a_beat_buried_in_noise_is_not_counted_as_ectopic(real_data, size):
    path, end = str(real_data / "mitdb/205"), 60 * 360
    signal = wfdb.rdrecord(path, sampto=end, channels=[0]).p_signal[:, 0]
    marks = wfdb.rdann(path, "atr", sampto=end)
    samples, rng = marks.sample[np.array(marks.symbol) == "N"], np.random.default_rng(0)
    bursts = rng.normal(0, size * np.ptp(signal), (5, 124))
    for start, burst in zip(samples[8::16] - 54, bursts, strict=False):
        smooth = np.convolve(burst, np.hanning(17) / 2.5, "valid")
        signal[start : start + 108] += smooth * np.hanning(108)
    assert set(ecgdvc.classify(signal, 360, beats=samples).labels) == {"N"}


def test_a_simulated_beat_buried_in_noise_stays_normal():
    recording, annotations = simulate(4, 60, 300)
    samples, classes = annotations.beats("chazal")
    signal, rng = recording.signal[:, 0].copy(), np.random.default_rng(0)
    buried = np.flatnonzero(classes == 0)[5:-5:8]
    height = np.ptp(signal)
    for start in samples[buried] - 45:
        burst = np.convolve(rng.normal(0, height, 104), np.hanning(15) / 2, "valid")
        signal[start : start + 90] += burst * np.hanning(90)
    assert set(ecgdvc.classify(signal, 300, beats=samples).labels[buried]) == {"N"}
