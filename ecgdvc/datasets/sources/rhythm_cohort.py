"""Simulated stand-ins for the rhythm databases, in the layouts that `fetch_database` gives."""

from itertools import cycle
from pathlib import Path

import numpy as np

from ecgdvc.core.annotations import Annotations
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.sources import cinc2017
from ecgdvc.datasets.sources.arrhythmias import ARRHYTHMIAS
from ecgdvc.datasets.sources.cohort import SIMULATED_COMMENT, seed_of
from ecgdvc.datasets.sources.excerpt_cohort import write_simulated_excerpt, write_simulated_p_waves
from ecgdvc.datasets.sources.fetch import fetch_database
from ecgdvc.datasets.sources.manifest import (
    EXCERPT_VERSIONS,
    P_WAVE_DATABASE,
    RHYTHM_VERSIONS,
    expected_contents,
    write_record_list,
)
from ecgdvc.datasets.sources.programme import Programme
from ecgdvc.datasets.sources.simulate import simulate, simulate_noise
from ecgdvc.datasets.sources.splits import Cohort, Data
from ecgdvc.errors import unknown_choice
from ecgdvc.io.wfdb.annotations import write_annotations
from ecgdvc.io.wfdb.writer import write_record

_FEWEST_PATIENTS = 6  # two for each of three folds
_STRIPS, _STRIP_S = 48, 30
# Five labels in turn, so that the test strips, which are every fourth, get each of them.
_STRIP_LABELS = "NANO~"
_NOISE_S = 10
_NOISE_GAIN = 4  # enough to bury the beats
_HOLTER_RHYTHMS = ("af", "svt", "vt")


def provide_database(name: str, folder: Path, data: Data) -> None:
    """Fetch a whole database into `folder`, or simulate it if `data` says so and that can be."""
    is_simulated = data.source == "simulated"
    if is_simulated and name in RHYTHM_VERSIONS:
        write_rhythm_database(name, folder, data.simulated)
    elif is_simulated and name in EXCERPT_VERSIONS:
        write_simulated_excerpt(name, folder, data.simulated)
    elif is_simulated and name == P_WAVE_DATABASE:
        write_simulated_p_waves(folder, data.simulated)
    else:
        fetch_database(name, folder)


def write_rhythm_database(name: str, folder: Path, cohort: Cohort) -> None:
    """Write a small simulated `vfdb`, `ltafdb` or `cinc2017` into `folder`.

    `cohort` can raise the number and length of the records, but not those of the strips.
    """
    if name not in RHYTHM_VERSIONS:
        raise unknown_choice("rhythm database", name, RHYTHM_VERSIONS)
    if name == cinc2017.DATABASE:
        _write_strips(folder)
        return
    expected = expected_contents(name)
    patients = max(cohort.patients, _FEWEST_PATIENTS)
    records = [f"sim{record}" for record in expected["annotations"]][:patients]
    write = _write_malignant_record if name == "vfdb" else _write_time_line
    for record in records:
        write(folder, record, cohort.duration_s, expected["fs_hz"])
    write_record_list(folder, records)


def _write_malignant_record(folder: Path, record: str, shortest_s: float, fs_hz: float) -> None:
    """As in vfdb: two leads, with marks for every rhythm and for noise, but none for beats."""
    seed = seed_of(record)
    programme = _amid_sinus(seed, tuple(ARRHYTHMIAS), mean_s=15)
    duration_s = max(shortest_s, sum(seconds for _, seconds in programme))
    recording, marks = simulate(seed, duration_s, fs_hz, rhythms=programme)
    noise = _NOISE_GAIN * simulate_noise(seed, _NOISE_S, fs_hz).signal
    signal = np.vstack([recording.signal, noise])
    is_rhythm = marks.symbols == "+"
    samples = np.append(marks.samples[is_rhythm], recording.n_samples)
    notes = np.append(marks.notes[is_rhythm], "(NOISE")
    rhythms = Annotations(samples, np.full(len(samples), "+"), np.zeros_like(samples), fs_hz, notes)
    write_annotations(folder / f"{record}.atr", rhythms, fs_hz)
    write_record(
        folder, record, Recording(signal, fs_hz, ("ECG", "ECG"), "mV"), [SIMULATED_COMMENT]
    )


def _write_time_line(folder: Path, record: str, shortest_s: float, fs_hz: float) -> None:
    """As from ltafdb: beats and rhythm marks, with no signal."""
    seed = seed_of(record)
    programme = _amid_sinus(seed, _HOLTER_RHYTHMS, mean_s=60)
    duration_s = max(shortest_s, sum(seconds for _, seconds in programme))
    _, marks = simulate(seed, duration_s, fs_hz, rhythms=programme)
    write_annotations(folder / f"{record}.atr", marks, fs_hz)


def _amid_sinus(seed: int, rhythms: tuple[str, ...], mean_s: float) -> Programme:
    """Each of `rhythms` once, in the patient's own order, with sinus rhythm before it."""
    rng = np.random.default_rng(seed)
    order = [name for rhythm in rng.permutation(rhythms).tolist() for name in ("sinus", rhythm)]
    return [(name, mean_s * rng.uniform(0.7, 1.3)) for name in order]


def _write_strips(folder: Path) -> None:
    labels = dict(zip(cinc2017.strip_names(_STRIPS), cycle(_STRIP_LABELS)))
    for strip, label in labels.items():
        seed = seed_of(strip)
        programme = [("af" if label == "A" else "sinus", _STRIP_S)]
        if label == "O":
            programme = [("sinus", _STRIP_S // 3), ("svt", _STRIP_S // 3)]
        signal = simulate(seed, _STRIP_S, cinc2017.FS_HZ, rhythms=programme)[0].signal
        if label == "~":
            signal += _NOISE_GAIN * simulate_noise(seed, _STRIP_S, cinc2017.FS_HZ).signal
        counts = np.rint(signal[:, 0] * cinc2017.COUNTS_PER_MV).astype(np.int16)
        cinc2017.write_strip(folder, strip, cinc2017.matlab_file(counts), SIMULATED_COMMENT)
    cinc2017.write_labels(folder, labels)
    write_record_list(folder, labels)
