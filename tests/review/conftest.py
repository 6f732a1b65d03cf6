import numpy as np
import pytest

from ecgdvc.core.recording import Recording
from ecgdvc.review.journal import Journal
from ecgdvc.review.session import Session


@pytest.fixture
def opened(tmp_path):
    """Opens a review. Each one in a test carries on from the same journal."""
    return lambda recording, beats: Session(
        recording, beats, Journal(tmp_path / "edits.jsonl", recording), label_at=None
    )


@pytest.fixture
def written(series):
    """Makes a recording and its beats from a letter for each half second, and `.` for no beat.

    The beat of letter i lies at 0.5 i + 0.25 s.
    """

    def make(letters, rhythms=None):
        places = [500 * index + 250 for index, letter in enumerate(letters) if letter != "."]
        rr_ms = np.diff(places, prepend=0)
        beats = series(rr_ms, letters.replace(".", ""), rhythms, len(letters) / 2)
        signal = np.zeros(beats.n_samples, np.float32)
        signal[beats.samples] = 1
        signal = np.convolve(signal, np.hanning(61).astype(np.float32), "same")
        return Recording(signal[:, None], 1000, ("II",), name="rec", units="mV"), beats

    return make
