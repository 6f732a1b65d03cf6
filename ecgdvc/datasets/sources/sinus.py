"""Simulated sinus or paced rhythm, and the ectopic beats that interrupt it."""

import numpy as np

from ecgdvc.datasets.sources.patient import Beat, Patient

# What interrupts the sinus rhythm, and how often: single beats, couplets, runs and bigeminy.
_EVENTS = {"A": 7, "V": 6, "F": 3, "VV": 1, "AAAA": 0.5, "VNVNV": 0.7, "VVVV": 0.3}
_RUNS = ("AAAA", "VVVV")


def sinus_beats(
    rng: np.random.Generator, patient: Patient, duration_s: float, paced: bool, runs: bool
) -> list[Beat]:
    """The beats of `duration_s`, with three or more ectopic ones in a row only if `runs`."""
    rr_s = patient.rr_s
    coupling = {"A": rng.uniform(0.6, 0.7), "V": rng.uniform(0.58, 0.68), "F": 0.95}
    phases = rng.uniform(0, 2 * np.pi, 3)
    swing = np.array([0.02, 0.015, 0.04]) * (not paced)  # breathing, baroreflex and slow drift
    beats = []
    time_s, since_sinus, previous = 0.5 - rr_s, 0.0, "N"
    for symbol in _symbols(rng, int(2 * duration_s / rr_s) + 2, paced, runs):
        cycle_s = rr_s * float(
            1 + swing @ np.sin(2 * np.pi * time_s / np.array([4.3, 11, 170]) + phases)
        )
        if symbol in coupling:
            cycles = coupling[symbol] * rng.normal(1, 0.02)
        elif symbol == "/":
            cycles = 1.0
        elif previous == "A":  # an atrial beat resets the sinus node
            cycles = rng.normal(1.12, 0.02)
        elif previous == "V":  # a ventricular one does not, so the pause compensates
            cycles = np.ceil(since_sinus + 0.9) - since_sinus
        else:
            cycles = rng.normal(1, 0.008)
        since_sinus = since_sinus + cycles if symbol == "V" else 0.0
        time_s += cycles * cycle_s
        if time_s > duration_s - 0.1:
            break
        beats.append(Beat(time_s, symbol, patient.waves[symbol]))
        previous = symbol
    return beats


def _symbols(rng: np.random.Generator, count: int, paced: bool, runs: bool) -> str:
    """A sequence of beats that shows each ectopic class early, however short it is."""
    events = {event: share for event, share in _EVENTS.items() if runs or event not in _RUNS}
    shares = np.array(list(events.values())) * rng.uniform(0.6, 1.4, len(events))
    opening = list(rng.permutation(["A", "V", "F"]))
    sequence = ""
    while len(sequence) < count:
        if paced:
            sequence += "/" * rng.integers(15, 50) + "V"
        else:
            event = opening.pop() if opening else rng.choice(list(events), p=shares / shares.sum())
            sequence += "N" * rng.integers(5, 9 if opening else 16) + event
    return sequence
