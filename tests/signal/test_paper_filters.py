import numpy as np
import pytest
import wfdb
from wfdb.processing import compare_annotations

from ecgdvc.baselines.derivative_detector import derivative_detector
from ecgdvc.baselines.pan_tompkins import pan_tompkins
from ecgdvc.core.labels import CLASS_MAPS
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.models.alexnet.filters import isin_filters
from ecgdvc.models.dnn import fir_low_pass
from ecgdvc.signal.filters import remove_median_baseline
from ecgdvc.signal.intervals import recent_rr_s, surrounding_rr_s
from ecgdvc.signal.wavelets import remove_wavelet_bands, shrink_wavelet_noise

TIMES_S = np.arange(60 * 360) / 360
FILTERS = {
    "median": lambda lead: remove_median_baseline(lead, 360),
    "fir": lambda lead: fir_low_pass(lead, 360),
    "isin": lambda lead: isin_filters(lead, 360),
    "db6": remove_wavelet_bands,
}
DETECTORS = [
    pan_tompkins,
    lambda lead, fs: derivative_detector(remove_median_baseline(lead, fs), fs),
]


def gain(name, frequency_hz):
    wave = np.sin(2 * np.pi * frequency_hz * TIMES_S)
    return FILTERS[name](wave)[3600:-3600].std() / wave.std()


@pytest.mark.parametrize(
    ("name", "stopped_hz"),
    [("median", [0.1]), ("fir", [90, 120]), ("isin", [0.02, 36, 60, 120]), ("db6", [0.1, 90])],
)
def test_filters_keep_the_qrs_band_and_stop_their_own(name, stopped_hz):
    assert gain(name, 7) == pytest.approx(1, abs=0.1)
    assert max(gain(name, frequency_hz) for frequency_hz in stopped_hz) < 0.1


@pytest.mark.parametrize("name", FILTERS)
def test_filters_leave_a_peak_in_place(name):
    assert abs(FILTERS[name](np.exp(-(((TIMES_S - 30) / 0.02) ** 2))).argmax() - 30 * 360) <= 1


def test_wavelet_shrinkage_removes_most_white_noise():
    clean = np.exp(-(((TIMES_S % 1 - 0.5) / 0.03) ** 2))
    noise = np.random.default_rng(0).normal(0, 0.05, len(clean))
    assert (shrink_wavelet_noise(clean + noise) - clean).var() < noise.var() / 2


def test_intervals_of_a_worked_example():
    times_s = np.array([0, 1, 3, 9, 13.5])
    np.testing.assert_allclose(surrounding_rr_s(times_s)[3], [6, 4.5, 12.25 / 4, 12.25 / 4])
    np.testing.assert_allclose(surrounding_rr_s(times_s)[4, 2], (6 + 4.5) / 2)
    np.testing.assert_allclose(recent_rr_s(times_s, 3)[4], [4.5, 6, 2])


@pytest.mark.parametrize("detect", DETECTORS)
@pytest.mark.parametrize(("fs_hz", "scale"), [(128, 1), (360, -1000), (500, 0.01)])
def test_detectors_find_simulated_beats_at_any_rate_and_gain(detect, fs_hz, scale):
    recording, annotations = simulate(2, 60, fs_hz)
    found = detect(scale * recording.signal[:, 0].astype(float), fs_hz)
    match = compare_annotations(annotations.beats(CLASS_MAPS["chazal"])[0], found, int(0.1 * fs_hz))
    assert min(match.sensitivity, match.positive_predictivity) > 0.95


@pytest.mark.parametrize("detect", DETECTORS)
def test_detectors_find_nothing_in_a_flat_line(detect):
    assert len(detect(np.full(3600, 2.5), 360)) == len(detect(np.zeros(5), 360)) == 0


@pytest.mark.parametrize("detect", DETECTORS)
def test_detectors_recover_from_a_huge_artefact(detect, real_data):
    record = str(real_data / "mitdb" / "119")
    lead = wfdb.rdrecord(record, sampto=108_000).p_signal[:, 0]
    lead[300:320] += 100
    notes = wfdb.rdann(record, "atr", sampto=108_000)
    match = compare_annotations(
        notes.sample[np.isin(notes.symbol, ["N", "V"])], detect(lead, 360), 54
    )
    assert min(match.sensitivity, match.positive_predictivity) > 0.96
