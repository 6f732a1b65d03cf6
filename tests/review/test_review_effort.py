import numpy as np

from ecgdvc.core.annotations import Annotations
from studies.review_effort import effort


def test_the_effort_of_a_review_is_what_it_takes_by_hand(written):
    """One key rejects three false runs, the calipers mark the missed AF, and one key mends V."""
    spans = {0: "sinus", 10: "vt", 12: "sinus", 22: "vt", 24: "sinus", 34: "vt", 36: "sinus"}
    recording, beats = written(("N" * 20 + "VVVV") * 3 + "N" * 20 + "NNNV" * 10, spans)
    symbols = [*"N" * len(beats.samples), "+", "+", "+"]
    samples = [*beats.samples, 0, 38_000, 44_000]
    notes = [""] * len(beats.samples) + ["(N", "(AFIB", "(N"]
    reference = Annotations(samples, symbols, np.zeros(len(samples)), notes=notes)
    taken = effort(recording, beats, reference)
    assert (taken["rhythms"], taken["beats"]) == (1 + 2, 1)
