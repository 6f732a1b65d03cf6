"""Work that is left out for speed, against doing all of it."""

import numpy as np
import pytest

import ecgdvc
from ecgdvc.analysis.beats import judging, lead_quality, plain, plausibility
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.networks.detector.detection import normalised_leads, shipped_network
from ecgdvc.signal.conditioning import condition


def test_the_detector_reads_only_doubtful_stretches_and_judges_them_as_in_the_whole(monkeypatch):
    signal = simulate(1, 300)[0].signal.copy()
    for start_s in (0, 100, 125, 285):
        signal[360 * start_s :][:5400, 1] = np.random.default_rng(start_s).normal(0, 0.4, 5400)
    block, read = condition(signal, 360), []
    leads = normalised_leads(block)
    monkeypatch.setattr(
        lead_quality, "shipped_network", lambda x: read.append(x.size) or shipped_network(x)
    )
    found = lead_quality.lead_quality(leads, block.flat, block.missing)
    assert 0 < sum(read) < 0.4 * leads.size

    _, _, noise, quality = shipped_network(leads[None, 1:])[0]
    whole = ((1 - noise) * np.sqrt(quality)).reshape(-1, 4).mean(axis=1)
    unclear = whole < 0.3
    assert unclear.sum() > 150 and found[0].min() > 0.6
    assert np.isclose(found[1, unclear], whole[unclear], atol=1e-4).mean() > 0.97


def test_most_beats_have_a_stand_in_no_ectopic_one_does_and_little_changes(monkeypatch):
    recording, annotations = simulate(2, 600)
    samples, classes = annotations.beats()
    chosen = []
    monkeypatch.setattr(
        judging, "stand_ins", lambda c: chosen.append(plain.stand_ins(c)) or chosen[0]
    )
    quick = ecgdvc.classify(recording, beats=samples)
    stood_in_for = chosen[0] != np.arange(len(samples))
    assert stood_in_for.mean() > 0.5 and classes.any() and not classes[stood_in_for].any()

    monkeypatch.setattr(judging, "stand_ins", lambda _: None)
    change = ecgdvc.classify(recording, beats=samples).probabilities - quick.probabilities
    assert np.percentile(np.abs(change).max(axis=1), 99) < 0.1


def test_a_clear_recording_is_tried_at_no_other_rate(monkeypatch):
    monkeypatch.setattr(plausibility, "_trial", lambda *_: pytest.fail("it was tried"))
    assert ecgdvc.classify(simulate(1, 60)[0]).warnings == ()


@pytest.mark.parametrize(
    ("true_hz", "stated_hz"), [(1000, 250), (1000, 125), (125, 500), (250, 1000)]
)
def test_a_badly_wrong_rate_is_still_noticed(true_hz, stated_hz):
    signal = simulate(1, 60, fs_hz=true_hz)[0].signal
    assert any("check the rate" in line for line in ecgdvc.classify(signal, stated_hz).warnings)
