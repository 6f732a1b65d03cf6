import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

from ecgdvc import EcgdvcError, Recording, Stream
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.live.stream import WARM_UP_S
from ecgdvc.analysis.summary import summarise
from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.scoring.ec57 import match

FS_HZ = 250
COMMAND = [sys.executable, "-m", "ecgdvc", "stream", "--fs", str(FS_HZ)]


@pytest.fixture(scope="module")
def signal():
    return simulate(1, 125, FS_HZ)[0].signal


def streamed(blocks, fs_hz=FS_HZ):
    stream = Stream(fs=fs_hz)
    return [event for block in blocks for event in stream.push(block)] + stream.finish()


def of_kind(events, kind):
    return [event for event in events if event["event"] == kind]


@pytest.mark.parametrize(("seed", "fs_hz"), [(0, 128), (1, 513.625)])
def test_block_size_changes_nothing(seed, fs_hz):
    signal = simulate(seed, 40, fs_hz)[0].signal
    signal[round(20 * fs_hz) : round(23 * fs_hz)] = np.nan
    cuts = np.sort(np.random.default_rng(seed).integers(0, len(signal), 200))
    whole = streamed([signal], fs_hz)
    assert len(whole) > 30
    assert streamed(np.split(signal, cuts), fs_hz) == whole
    assert streamed(signal[:, None], fs_hz) == whole


def test_beats_and_grades_agree_with_the_whole_recording(signal):
    events = streamed([signal])
    whole = label_beats(Recording(signal, FS_HZ, ("a", "b")))
    beats = of_kind(events, "beat")
    pairs = match(whole.samples, np.array([beat["sample"] for beat in beats]), FS_HZ)
    assert (pairs >= 0).all()
    same = ["NSVFQ"[whole.classes[i]] == beats[j]["label"] for i, j in pairs]
    assert np.mean(same) > 0.95
    assert (
        of_kind(events, "grade")[0]["label"] == summarise(whole)["grades"]["stretches"][0]["grade"]
    )
    assert (np.diff([event["sample"] for event in events]) >= 0).all()


@pytest.mark.parametrize(
    ("noise_mv", "names"),
    [(np.nan, {"unreadable"}), (0, {"unreadable"}), (0.005, {"pause", "unreadable"})],
    ids=["lost", "flat", "asystole"],
)
def test_silence_is_announced_while_it_lasts_and_nothing_is_late(signal, noise_mv, names):
    signal = signal[: 80 * FS_HZ].copy()
    silent = signal[30 * FS_HZ : 60 * FS_HZ]
    silent[:] = noise_mv * np.random.default_rng(0).standard_normal(silent.shape)
    stream, heard = Stream(FS_HZ), []
    for start in range(0, len(signal), 25):
        heard += [((start + 25) / FS_HZ, e) for e in stream.push(signal[start : start + 25])]

    assert max(now_s - e["time_s"] for now_s, e in heard if now_s > WARM_UP_S) <= 5
    now_s, alarm = next((now_s, e) for now_s, e in heard if e["label"] in ("pause", "unreadable"))
    assert alarm["label"] in names
    assert alarm["phase"] == "start"
    assert 30 < now_s <= 35
    beats_s = np.array([e["time_s"] for _, e in heard if e["event"] == "beat"])
    assert not ((beats_s > 30.2) & (beats_s < 59.8)).any()
    assert (beats_s > 64).sum() >= 9


def test_memory_does_not_grow(signal):
    stream, sizes = Stream(FS_HZ), []
    for _ in range(4):
        stream.push(signal[: 120 * FS_HZ])
        sizes.append(len(pickle.dumps(stream)))
    assert sizes[3] < 1.02 * sizes[1]


def test_a_signal_shorter_than_the_warm_up_is_labelled_at_its_end():
    recording, truth = simulate(2, 6, FS_HZ)
    assert len(of_kind(streamed([recording.signal[:, 0]]), "beat")) == len(truth.samples)
    assert streamed([]) == []


def test_bad_use_is_explained(signal):
    with pytest.raises(EcgdvcError, match="sampling rate"):
        Stream(0)
    with pytest.raises(EcgdvcError, match="samples, leads"):
        Stream(FS_HZ).push(signal.T)
    stream = Stream(FS_HZ)
    stream.push(signal[:10])
    with pytest.raises(EcgdvcError, match="2 lead"):
        stream.push(signal[:10, 0])
    stream.finish()
    with pytest.raises(EcgdvcError, match="finished"):
        stream.push(signal[:10])


def as_lines(signal):
    return [",".join(map(repr, row)).encode() + b"\n" for row in signal.tolist()]


def test_tabs_part_leads_as_commas_do(signal):
    signal = signal[: 10 * FS_HZ]
    text = b"".join(as_lines(signal)).replace(b",", b"\t")
    done = subprocess.run(COMMAND, input=text, capture_output=True, check=True)
    assert [json.loads(line) for line in done.stdout.splitlines()] == streamed([signal])


def test_a_bad_line_is_a_warning_and_a_gap(signal):
    signal = signal[: 30 * FS_HZ].copy()
    lines = as_lines(signal)
    bad = {
        0: b"0.5\n",
        900: b"\xff\xfe\n",
        2000: b"\n",
        3000: b"1," * 9000 + b"\n",
        4000: b"1,inf\n",
    }
    for number, line in bad.items():
        lines[number], signal[number] = line, np.nan
    done = subprocess.run(COMMAND, input=b"".join(lines), capture_output=True, check=True)
    assert [json.loads(line) for line in done.stdout.splitlines()] == streamed([signal])
    assert [int(line.split()[3]) for line in done.stderr.splitlines()] == [n + 1 for n in bad]


def test_beats_come_out_while_the_input_is_open(signal):
    with subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"".join(as_lines(signal[: 11 * FS_HZ])))
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["event"] == "beat"
        process.communicate()
    assert process.returncode == 0


def test_input_with_no_sample_is_refused():
    done = subprocess.run(COMMAND, input="a;b\n" * 500, capture_output=True, text=True)
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) == 11
    assert "no line held a sample" in done.stderr
