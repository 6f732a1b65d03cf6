"""Simulated stand-ins for the excerpts and `pwave`, in the layouts that `fetch_database` gives."""

from collections.abc import Callable, Iterator
from itertools import count, pairwise, product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.annotations import Annotations
from ecgdvc.datasets.sources.cohort import SIMULATED_COMMENT, seed_of
from ecgdvc.datasets.sources.counts import Counts, write_counts
from ecgdvc.datasets.sources.excerpt import write_table
from ecgdvc.datasets.sources.manifest import (
    P_WAVE_DATABASE,
    annotator,
    expected_contents,
    write_record_list,
)
from ecgdvc.datasets.sources.recipes import PTBXL_FOLDS, PTBXL_LEADS, PTBXL_SAMPLES, RECIPES
from ecgdvc.datasets.sources.simulate import simulate, simulate_noise
from ecgdvc.datasets.sources.splits import Cohort
from ecgdvc.io.wfdb.annotations import write_annotations

Millivolts = NDArray[np.floating]
# A record's name, signal, leads and rows of the table.
_Record = tuple[str, Millivolts, tuple[str, ...], list[tuple[object, ...]]]

_PATIENTS = 3
_BEFORE_P_S = 0.3  # from a quiet moment to the next QRS
_P_TO_QRS_S = {"N": 0.165, "A": 0.125, "F": 0.145}
_FOUR_LEADS = np.array([[0.6, 1, 0, 0.9], [-0.1, 0, 1, -0.3]])  # from the simulator's two
_ALARM_S, _AFTER_ALARM_S, _EVENT_S = 100, {"s": 0, "l": 30}, 12
_NOISE_GAIN = 4  # enough to set off an alarm
# Each alarm's letter, and the rhythm that makes it true.
_ALARMS = {
    "Asystole": ("a", "asystole"),
    "Bradycardia": ("b", "idioventricular"),
    "Tachycardia": ("t", "svt"),
    "Ventricular_Flutter_Fib": ("f", "vf"),
    "Ventricular_Tachycardia": ("v", "vt"),
}


def write_simulated_excerpt(name: str, folder: Path, cohort: Cohort) -> None:
    """Write a small `ptbxl`, `nsrdb`, `cudb` or `cinc2015` into `folder`."""
    recipe, records, rows = RECIPES[name], [], []
    for record, signal, leads, own_rows in _STAND_INS[name](recipe.fs_hz, cohort.duration_s):
        counts = Counts(np.rint(signal * recipe.counts_per_mv).astype(np.int16), leads)
        write_counts(folder, record, counts, recipe, SIMULATED_COMMENT)
        records.append(record)
        rows += own_rows
    if recipe.table:
        write_table(folder, recipe.table, rows)
    write_record_list(folder, sorted(records))


def write_simulated_p_waves(folder: Path, cohort: Cohort) -> None:
    """Mark the P waves of the patients that stand in for `mitdb`'s, to within 25 ms."""
    expected = expected_contents(P_WAVE_DATABASE)
    fs_hz, records = expected["fs_hz"], [f"sim{record}" for record in expected["annotations"]]
    for record in records:
        beats = simulate(seed_of(record), cohort.duration_s, fs_hz)[1]
        pairs = zip(beats.samples, beats.symbols, strict=True)
        samples = np.array(
            [at - round(_P_TO_QRS_S[beat] * fs_hz) for at, beat in pairs if beat in _P_TO_QRS_S]
        )
        marks = Annotations(samples, np.full(len(samples), "p"), np.zeros_like(samples), fs_hz)
        write_annotations(folder / f"{record}.{annotator(P_WAVE_DATABASE)}", marks, fs_hz)
    write_record_list(folder, records)


def _resting_ecgs(fs_hz: int, _: float) -> Iterator[_Record]:
    duration_s, numbers = PTBXL_SAMPLES / fs_hz, count(1)

    def throughout(rhythm: str, paced: bool = False) -> Callable[[int], Millivolts]:
        programme = [(rhythm, duration_s)]
        return lambda seed: simulate(seed, duration_s, fs_hz, paced, rhythms=programme)[0].signal

    kinds: dict[str, Callable[[int], Millivolts]] = {
        "NORM SR": lambda seed: _sinus(seed, duration_s, fs_hz),
        "PVC SR": lambda seed: _sinus(seed, duration_s, fs_hz, "V"),
        "PAC SR": lambda seed: _sinus(seed, duration_s, fs_hz, "A"),
        "AFIB": throughout("af"),
        "AFLT": throughout("flutter"),
        "PSVT": throughout("svt"),
        "PACE": throughout("sinus", paced=True),
    }
    for fold in PTBXL_FOLDS:
        signals: list[Millivolts] = []
        rows: list[tuple[object, ...]] = []
        for place, (statements, signal_of) in enumerate(kinds.items()):
            number = next(numbers)
            signals.append(signal_of(seed_of(f"ptbxl{number}")) @ _FOUR_LEADS)
            rows.append((number, number, fold, place * PTBXL_SAMPLES, statements))
        yield f"fold{fold}", np.vstack(signals), PTBXL_LEADS, rows


def _healthy_people(fs_hz: int, duration_s: float) -> Iterator[_Record]:
    for record in _first_records("nsrdb"):
        yield record, _sinus(seed_of(record), duration_s, fs_hz), ("ECG1", "ECG2"), []


def _cardiac_arrests(fs_hz: int, duration_s: float) -> Iterator[_Record]:
    programme = [("sinus", duration_s / 2), ("vf", duration_s / 4), ("sinus", duration_s / 4)]
    for record in _first_records("cudb"):
        recording, marks = simulate(seed_of(record), duration_s, fs_hz, rhythms=programme)
        span = marks.samples[np.isin(marks.symbols, ["[", "]"])]
        yield record, recording.signal[:, :1], ("ECG",), [(record, *span)]


def _alarms(fs_hz: int, _: float) -> Iterator[_Record]:
    """Each alarm once true and once false. The names keep their form, which says who is who."""
    for place, (alarm, is_true) in enumerate(product(_ALARMS, (1, 0))):
        (letter, rhythm), length = _ALARMS[alarm], "sl"[place % 2]
        record = f"{letter}{110 + 21 * place}{length}"
        seed, duration_s = seed_of(record), _ALARM_S + _AFTER_ALARM_S[length]
        onset_s = _ALARM_S - _EVENT_S
        programme = [("sinus", onset_s), (rhythm if is_true else "sinus", duration_s - onset_s)]
        signal = simulate(seed, duration_s, fs_hz, rhythms=programme)[0].signal
        if not is_true:
            noise = simulate_noise(seed, _EVENT_S, fs_hz).signal
            signal[onset_s * fs_hz : _ALARM_S * fs_hz] += _NOISE_GAIN * noise
        yield record, signal, ("II", "V"), [(record, alarm, is_true)]


def _first_records(database: str) -> list[str]:
    return [f"sim{record}" for record in expected_contents(database)["records"]][:_PATIENTS]


def _sinus(seed: int, duration_s: float, fs_hz: int, ectopic: str = "") -> Millivolts:
    """Sinus rhythm with no ectopy but one early event of the `ectopic` beat.

    Every simulated patient has ectopic beats, so the wanted cycles are spliced together.
    """
    recording, beats = simulate(seed, 2 * duration_s + 40, fs_hz)
    is_normal = beats.symbols == "N"
    joints = np.flatnonzero(is_normal[:-1] & is_normal[1:]) + 1
    starts = beats.samples - round(_BEFORE_P_S * fs_hz)
    plain, events = [], []
    for first, stop in pairwise(joints):
        piece = recording.signal[starts[first] : starts[stop]]
        piece = piece - np.linspace(piece[0], piece[-1], len(piece))  # so that no joint is a step
        others = set(beats.symbols[first:stop]) - {"N"}
        if not others:
            plain.append(piece)
        elif others == {ectopic}:
            events.append(piece)
    return np.vstack([*plain[:2], *events[:1], *plain[2:]])[: round(duration_s * fs_hz)]


_STAND_INS = {
    "ptbxl": _resting_ecgs,
    "nsrdb": _healthy_people,
    "cudb": _cardiac_arrests,
    "cinc2015": _alarms,
}
