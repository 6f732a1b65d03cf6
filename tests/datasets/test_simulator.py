import numpy as np
import pytest
import wfdb

from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.cli.main import main
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import CLASSES, N, S, V
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.scoring import ec57
from ecgdvc.scoring.metrics import scores


def test_a_seed_is_one_patient_and_patients_differ():
    assert (simulate(1)[0].signal == simulate(1)[0].signal).all()
    patients = [simulate(seed) for seed in range(8)]
    rr = [np.median(np.diff(marks.samples)) for _, marks in patients]
    heights = [np.median(recording.signal[marks.samples, 0]) for recording, marks in patients]
    assert np.ptp(rr) > 0.15 * np.mean(rr) and np.ptp(heights) > 0.3


@pytest.mark.parametrize("seed", range(10))
def test_every_patient_has_each_class_and_ectopic_beats_come_early(seed):
    samples, classes = simulate(seed, duration_s=40)[1].beats()
    assert set(classes) == {0, 1, 2, 3}
    rr, later = np.diff(samples), classes[1:]
    assert rr[np.isin(later, [S, V])].max() < 0.8 * np.median(rr[later == N])


def test_a_model_trained_on_real_patients_recognises_the_beats():
    matrix = 0
    for seed in range(8):
        recording, reference = simulate(seed, 120, fs_hz=250, paced=seed == 0)
        beats = label_beats(recording)
        labelled = Annotations.of_beats(beats.samples, beats.probabilities.argmax(axis=1))
        matrix += ec57.compare(reference, labelled, recording.fs_hz, start_s=0)
    result = scores(matrix, CLASSES)
    assert min(result[name]["f1"] for name in "NSVQ") > 85


def test_the_command_writes_a_record_that_wfdb_reads(tmp_path):
    assert main(["simulate", "--out", str(tmp_path), "--duration", "20", "--seed", "3"]) == 0
    recording, marks = simulate(3, 20)
    stem = str(tmp_path / "simulated3")
    np.testing.assert_allclose(wfdb.rdrecord(stem).p_signal, recording.signal, atol=1e-3)
    assert wfdb.rdann(stem, "atr").sample.tolist() == marks.samples.tolist()


@pytest.mark.parametrize(
    "option",
    ["--duration=0", "--duration=nan", "--duration=1e12", "--fs=5", "--seed=-1", "--patients=0"],
)
def test_impossible_options_write_nothing(tmp_path, option):
    assert main(["simulate", "--out", str(tmp_path), option]) == 2
    assert not any(tmp_path.iterdir())
