"""The wave marks of the Lobachevsky University database, and scoring against them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb
from numpy.typing import NDArray

from ecgdvc.networks.delineator.windows import MARKS

Marks = dict[str, NDArray[np.float64]]
_TOLERANCE_S = 0.04


@dataclass(frozen=True, eq=False)
class LudbLead:
    signal: NDArray[np.float64]
    fs_hz: float
    beats: NDArray[np.int64]
    marks: Marks  # every mark of each kind, whichever beat it belongs to
    span: tuple[int, int]  # the first and last marks: the beats outside them were left unmarked


def read_ludb(record: Path, only: str | None = None) -> list[LudbLead]:
    """The record's leads, or the one named `only`."""
    read = wfdb.rdrecord(str(record))
    leads = []
    for name, signal in zip(read.sig_name, read.p_signal.T, strict=True):
        if only not in (None, name):
            continue
        notes = wfdb.rdann(str(record), name)
        samples, symbols = notes.sample, np.array(notes.symbol)
        is_beat = symbols == "N"
        chosen = (
            symbols == "p",
            (symbols == "(") & np.roll(is_beat, -1),
            (symbols == ")") & np.roll(is_beat, 1),
            symbols == "t",
        )
        marks = {
            mark: samples[kind].astype(float) for mark, kind in zip(MARKS, chosen, strict=True)
        }
        leads.append(LudbLead(signal, read.fs, samples[is_beat], marks, (samples[0], samples[-1])))
    return leads


def marks_by_beat(lead: LudbLead) -> NDArray[np.float64]:
    """A row per beat: NaN for a wave that is absent, and inf for one outside the marked span."""
    rows = np.full((len(lead.beats), len(MARKS)), np.nan)
    rows[0, 0] = rows[-1, -1] = np.inf
    for column, mark in enumerate(MARKS):
        precedes = mark in ("p_peak", "qrs_onset")
        # Of several marks between two beats, the nearest to its beat comes last, and stays.
        for place in lead.marks[mark] if precedes else lead.marks[mark][::-1]:
            beat = np.searchsorted(lead.beats, place) - (not precedes)
            if 0 <= beat < len(rows):
                rows[beat, column] = place
    return rows


def score_marks(leads: list[LudbLead], found: list[Marks]) -> dict[str, dict[str, float]]:
    """Se, +P and F1 in percent of each kind of mark, matched one to one within 40 ms."""
    scores = {}
    for mark in MARKS:
        counts = [_count(lead, mark, marks[mark]) for lead, marks in zip(leads, found, strict=True)]
        hits, wanted, given = np.sum(counts, axis=0).tolist()
        scores[mark] = {
            "marks": wanted,
            "se": round(100 * hits / max(wanted, 1), 2),
            "ppv": round(100 * hits / max(given, 1), 2),
            "f1": round(200 * hits / max(wanted + given, 1), 2),
        }
    return scores


def _count(lead: LudbLead, mark: str, found: NDArray[np.float64]) -> tuple[int, int, int]:
    tolerance = _TOLERANCE_S * lead.fs_hz
    found = found[(found >= lead.span[0] - tolerance) & (found <= lead.span[1] + tolerance)]
    near = np.abs(lead.marks[mark][:, None] - found) <= tolerance
    # Marks of one kind lie far more than 80 ms apart, so nothing is near to two of them.
    return int(near.any(axis=1).sum()), len(lead.marks[mark]), len(found)
