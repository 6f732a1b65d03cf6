import shutil
from pathlib import Path

import numpy as np
import pytest

import ecgdvc

TRAINED = Path(__file__).parents[2] / "released/recorded/0.1.0/models/context"
ADVICE = "give models/context"


@pytest.fixture
def record(save_wfdb, heart, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return save_wfdb(heart[0], "in/rec")


def is_advised(result):
    return any(ADVICE in warning for warning in result.warnings)


def test_context_means_the_shipped_weights_and_says_so_beside_trained_ones(record):
    assert not is_advised(ecgdvc.classify(record, model="context"))
    shutil.copytree(TRAINED, "models/context")
    default, named, own = (
        ecgdvc.classify(record, model=model) for model in (None, "context", "models/context")
    )
    np.testing.assert_array_equal(named.probabilities, default.probabilities)
    assert not np.array_equal(own.probabilities, default.probabilities)
    assert list(map(is_advised, (default, named, own))) == [False, True, False]


def test_a_batch_says_so_once_even_if_it_is_skipped(command, record, save_wfdb, heart):
    save_wfdb(-heart[0], "in/other")
    shutil.copytree(TRAINED, "models/context")
    for _ in range(2):
        status, _, error = command("classify", "in", "--model", "context", "--out", "out")
        assert (status, error.count(ADVICE)) == (0, 1)
