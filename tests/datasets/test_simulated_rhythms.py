import numpy as np
import pytest
import wfdb
from scipy.signal import find_peaks, welch

from ecgdvc.cli.main import main
from ecgdvc.datasets.sources import simulate as simulator
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.errors import EcgdvcError

FS_HZ = 250
each_patient = pytest.mark.parametrize("seed", range(5))


def throughout(rhythm, seed):
    """A minute of one rhythm: lead II, and the beats' samples and symbols."""
    recording, marks = simulate(seed, 60, FS_HZ, rhythms=[(rhythm, 60)])
    is_beat = ~np.isin(marks.symbols, list("+[]"))
    return recording.signal[:, 0], marks.samples[is_beat], marks.symbols[is_beat]


def changes(marks):
    is_change = marks.symbols == "+"
    return list(zip(marks.samples[is_change] / FS_HZ, marks.notes[is_change], strict=True))


def mean_beat(lead, samples, from_s, to_s):
    offsets = np.arange(round(from_s * FS_HZ), round(to_s * FS_HZ))
    return lead[samples[2:-2, None] + offsets].mean(axis=0)


def qrs_half_width_s(lead, samples):
    qrs = np.abs(mean_beat(lead, samples, -0.08, 0.08))
    return (qrs > qrs.max() / 2).sum() / FS_HZ


def test_a_programme_is_repeated_and_cut_and_vf_is_bracketed():
    programme = [("sinus", 10), ("vf", 5), ("af", 4), ("af", 6)]
    recording, marks = simulate(0, 38, FS_HZ, rhythms=programme)
    assert changes(marks) == [(0, "(N"), (10, "(VF"), (15, "(AFIB"), (25, "(N"), (35, "(VF")]
    symbols = "".join(marks.symbols)
    assert symbols.count("[") == symbols.count("+[]") == 2
    assert marks.samples[-1] == recording.n_samples - 1


def test_without_a_programme_there_are_beats_alone():
    marks = simulate(0, 30)[1]
    assert len(marks.beats()[0]) == len(marks.samples)


def test_a_pacemaker_takes_the_place_of_sinus_rhythm():
    marks = simulate(0, 20, FS_HZ, paced=True, rhythms=[("sinus", 10), ("vt", 10)])[1]
    assert changes(marks) == [(0, "(P"), (10, "(VT")]
    assert set(marks.symbols) == set("+/V")


@each_patient
def test_no_beat_falls_in_the_refractory_period_at_a_change(seed):
    marks = simulate(seed, 120, FS_HZ, rhythms=[("svt", 1), ("vt", 1.3), ("af", 2)])[1]
    assert np.diff(marks.beats()[0]).min() > 0.25 * FS_HZ


def test_sinus_rhythm_hides_no_unmarked_run():
    symbols = "".join(simulate(0, 3000, 50, rhythms=[("sinus", 3000)])[1].symbols)
    assert "VV" in symbols and "VVV" not in symbols and "AAA" not in symbols


@each_patient
@pytest.mark.parametrize(
    ("rhythm", "symbol", "slowest_bpm", "fastest_bpm", "is_wide"),
    [
        ("svt", "A", 150, 210, False),
        ("vt", "V", 140, 220, True),
        ("idioventricular", "V", 30, 100, True),
    ],
)
def test_regular_rhythms(seed, rhythm, symbol, slowest_bpm, fastest_bpm, is_wide):
    lead, samples, symbols = throughout(rhythm, seed)
    rr_s = np.diff(samples) / FS_HZ
    assert set(symbols) == {symbol}
    assert slowest_bpm < 60 / rr_s.mean() < fastest_bpm and rr_s.std() < 0.02 * rr_s.mean()
    assert (qrs_half_width_s(lead, samples) > 0.05) == is_wide


@each_patient
def test_af_is_irregular_and_has_no_p_wave(seed):
    def p_wave_mv(lead, samples):
        after_a_long_rr = samples[1:][np.diff(samples) > np.median(np.diff(samples))]
        pr_segment = mean_beat(lead, after_a_long_rr, -0.17, -0.07)
        return pr_segment[:10].mean() - pr_segment[-5:].mean()

    lead, samples, symbols = throughout("af", seed)
    rr = np.diff(samples)
    assert set(symbols) == {"N"} and np.abs(np.diff(rr)).mean() > 0.15 * rr.mean()
    assert p_wave_mv(lead, samples) < p_wave_mv(*throughout("sinus", seed)[:2]) / 2


@each_patient
def test_flutter_beats_follow_whole_numbers_of_atrial_waves(seed):
    rr_s = np.diff(throughout("flutter", seed)[1]) / FS_HZ
    waves_per_beat = rr_s[:, None] * np.arange(250, 330) / 60
    assert np.abs(waves_per_beat - np.rint(waves_per_beat)).max(axis=0).min() < 0.05


@each_patient
def test_vf_has_no_beats_and_waves_that_wander(seed):
    lead, samples, _ = throughout("vf", seed)
    frequencies_hz, power = welch(lead, FS_HZ, nperseg=2 * FS_HZ)
    assert len(samples) == 0 and 4 <= frequencies_hz[power.argmax()] <= 7
    assert power.max() < power.sum() / 2  # a steady sine would hold two thirds
    heights_mv = np.ptp(lead.reshape(60, -1), axis=1)
    assert heights_mv.max() > 1.5 * heights_mv.min() > 0.3


@each_patient
def test_asystole_is_quiet_but_not_flat(seed):
    lead, samples, _ = throughout("asystole", seed)
    heights_mv = np.ptp(lead.reshape(300, -1), axis=1)
    assert len(samples) == 0 and heights_mv.min() > 0.01 and heights_mv.max() < 0.2


def test_an_empty_programme_is_refused():
    with pytest.raises(EcgdvcError, match="empty"):
        simulate(rhythms=[])


@pytest.mark.parametrize(
    ("rhythms", "expected"),
    [
        ("af", {0: "(N", 30: "(AFIB", 60: "(N"}),
        ("sinus:5 wenckebach:9 complete:9", {0: "(N", 5: "(BII", 14: "(B3", 23: "(N"}),
        ("second_degree:1 junctional:1 av_block:88", {0: "(BII", 1: "(NOD", 2: "(BII"}),
        ("flutter:90", {0: "(AFL"}),
        ("VT:10 asystole:20", {0: "(N", 30: "(VT", 40: "(ASYS", 60: "(N"}),
        ("sinus:5 svt:10 idioventricular:10", {0: "(N", 5: "(SVTA", 15: "(IVR", 25: "(N"}),
    ],
)
def test_the_command_places_episodes_amid_sinus_rhythm(tmp_path, rhythms, expected):
    options = [f"--rhythm={rhythm}" for rhythm in rhythms.split()]
    assert main(["simulate", f"--out={tmp_path}", "--duration=90", "--fs=100", *options]) == 0
    marks = wfdb.rdann(str(tmp_path / "simulated0"), "atr")
    notes = zip(marks.sample / 100, marks.aux_note, strict=True)
    assert {time_s: note for time_s, note in notes if note} == expected


@pytest.mark.parametrize(
    ("rhythm", "message"),
    [
        ("afib", "did you mean 'af'"),
        ("af:soon", "NAME:SECONDS"),
        ("af:0", "cannot last 0 s"),
        ("af:nan", "cannot last nan s"),
        ("af:601", "raise --duration"),
    ],
)
def test_a_bad_rhythm_gets_one_line(tmp_path, capsys, rhythm, message):
    assert main(["simulate", "--out", str(tmp_path), "--rhythm", rhythm]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not any(tmp_path.iterdir())


def drawn_apart(monkeypatch, rhythm, seed):
    """The times of a minute's beats, and of the P waves in lead II with no beat or noise drawn."""
    add_beat = simulator._add_beat
    monkeypatch.setattr(simulator, "_background", lambda rng, count, fs_hz: np.zeros((count, 2)))
    monkeypatch.setattr(
        simulator,
        "_add_beat",
        lambda lead, beat, *rest: beat.symbol == "p" and add_beat(lead, beat, *rest),
    )
    lead, samples, _ = throughout(rhythm, seed)
    return samples / FS_HZ, find_peaks(lead, height=0.04, distance=25)[0] / FS_HZ


def pr_intervals_s(beats_s, p_waves_s):
    beats_s = beats_s[beats_s > p_waves_s[0]]
    return beats_s - p_waves_s[p_waves_s.searchsorted(beats_s) - 1]


@each_patient
@pytest.mark.parametrize("rhythm", ["av_block", "second_degree", "wenckebach", "complete"])
def test_in_block_p_waves_keep_time_and_outnumber_the_beats(monkeypatch, rhythm, seed):
    beats_s, p_waves_s = drawn_apart(monkeypatch, rhythm, seed)
    pp_s, rr_s, pr_s = np.diff(p_waves_s), np.diff(beats_s), pr_intervals_s(beats_s, p_waves_s)
    assert 55 < 60 / pp_s.mean() < 90 and pp_s.std() < 0.02 * pp_s.mean()
    assert len(p_waves_s) > len(beats_s) + 8
    if rhythm == "complete":
        assert 29 < 60 / rr_s.mean() < 50 and rr_s.std() < 0.01 * rr_s.mean()
        assert np.ptp(pr_s) > 0.5 * pp_s.mean()
    elif rhythm == "wenckebach":
        drops = np.diff(p_waves_s.searchsorted(beats_s)) == 2
        assert (np.diff(pr_s)[drops] < -0.05).all() and (np.diff(pr_s)[~drops] > 0).all()
        assert rr_s.max() < 2 * pp_s.mean()
    else:
        assert np.ptp(pr_s) < 0.01 and 0.12 < pr_s.mean() < 0.2
        assert rhythm != "av_block" or rr_s.mean() == pytest.approx(2 * pp_s.mean(), rel=0.01)


@each_patient
def test_junctional_rhythm_is_the_usual_qrs_slow_and_with_no_p_before_it(seed):
    lead, samples, symbols = throughout("junctional", seed)
    sinus_lead, sinus_samples, sinus_symbols = throughout("sinus", seed)
    usual = (sinus_lead, sinus_samples[sinus_symbols == "N"])
    assert set(symbols) == {"j"} and 39 <= len(samples) <= 60
    qrs = [mean_beat(*each, -0.04, 0.04) for each in ((lead, samples), usual)]
    assert np.corrcoef(qrs)[0, 1] > 0.99
    before = [np.ptp(mean_beat(*each, -0.25, -0.07)) for each in ((lead, samples), usual)]
    assert before[0] < before[1] / 3


@each_patient
def test_an_escape_rhythm_begins_late(seed):
    marks = simulate(seed, 30, FS_HZ, rhythms=[("sinus", 15), ("junctional", 15)])[1]
    samples, symbols = marks.samples[marks.symbols != "+"], marks.symbols[marks.symbols != "+"]
    first = list(symbols).index("j")
    assert samples[first] - samples[first - 1] > FS_HZ
