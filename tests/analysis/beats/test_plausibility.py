import numpy as np

from ecgdvc.analysis.beats.plausibility import rate_warnings
from ecgdvc.core.recording import Recording


def test_a_clear_start_puts_the_blame_on_artefact_and_not_on_the_rate(series):
    beats = series([845] * 30, None, {0: "sinus", 26: "unreadable"}, 90)
    buzz = np.sin(np.arange(90_000) * np.pi / 83, dtype=np.float32) ** 40
    (warning,) = rate_warnings(Recording(buzz[:, None], 1000, ("II",)), beats)
    assert "71 bpm" in warning and "artefact" in warning and "--fs" not in warning
