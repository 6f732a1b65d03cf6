"""Picks the ECG traces out of a page's strokes, and gives each its lead's name."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgdvc.io.printouts.sheet import Phrase, Points, Sheet

_LONGEST_STEP_MM = 1.0  # 25 Hz at the usual speed
_FEWEST_POINTS, _SHORTEST_MM, _FLAT_MM = 50, 20, 0.3  # of a whole trace
_JOIN_STEPS, _JOIN_MM = 3.5, 8  # how far apart two pieces of one trace may end and begin
_PULSE_MM = 2  # the least height of a calibration pulse
_NAME_BEFORE_MM, _NAME_AFTER_MM, _NAME_APART_MM = 25, 15, 25  # from the start of its trace
_LEAD = re.compile(r"(?:lead|e[ck]g)?(i{1,3}|-?av[rlf]|v[1-9]r?)", re.IGNORECASE)


class Trace(NamedTuple):
    points: Points
    name: str = ""

    @property
    def start_mm(self) -> float:
        """Its left end."""
        return float(self.points[0].real)

    @property
    def end_mm(self) -> float:
        """Its right end."""
        return float(self.points[-1].real)

    @property
    def level_mm(self) -> float:
        """The height of its baseline on the page."""
        return float(np.median(self.points.imag))


def traces_on(sheet: Sheet) -> list[Trace]:
    """From the top down."""
    pieces = [piece for stroke in sheet.strokes if len(stroke) > 2 for piece in _pieces(stroke)]
    found = [
        Trace(points)
        for points in _joined(pieces)
        if len(points) >= _FEWEST_POINTS and np.ptp(points.real) > _SHORTEST_MM
    ]
    # A lead that was off is drawn flat, and has its place among the others. A ruled line has none.
    if all(np.ptp(trace.points.imag) < _FLAT_MM for trace in found):
        return []
    labels = [
        Phrase(named[1].upper().replace("AV", "aV"), phrase.place)
        for phrase in sheet.phrases
        if (named := _LEAD.fullmatch(phrase.text.replace(" ", "")))
    ]
    return _named(_in_columns(sorted(found, key=lambda trace: -trace.level_mm), labels), labels)


def step_mm(points: Points) -> float:
    """Between samples. Where points on a straight line were left out, the shortest steps tell."""
    steps = np.diff(points.real)
    if _is_even(points):
        return float(steps.mean())
    shortest = np.quantile(steps[steps > 0], 0.1)
    return float(steps[(steps > shortest / 2) & (steps < 1.5 * shortest)].mean())


def heights_mm(points: Points, step: float) -> NDArray[np.float64]:
    """The trace at every `step` from its start."""
    count = round(np.ptp(points.real) / step) + 1
    if count == len(points) and _is_even(points):  # their x is rounded, and says less than that
        return points.imag
    return np.interp(points[0].real + step * np.arange(count), points.real, points.imag)


def _is_even(points: Points) -> bool:
    evenly, step = np.linspace(points[0].real, points[-1].real, len(points), retstep=True)
    return bool(np.abs(points.real - evenly).max() < 0.75 * step)


def _pieces(stroke: Points) -> Iterator[Points]:
    """The parts that advance in small steps. A calibration pulse may be in the same stroke."""
    steps = np.diff(stroke)
    usual = np.median(steps.real)
    if not 0 < usual < _LONGEST_STEP_MM:
        return
    breaks = (steps.real < 0) | ((steps.real < usual / 20) & (np.abs(steps.imag) > _PULSE_MM))
    if (steps.real < 2.5 * usual).mean() > 0.95:
        breaks |= steps.real > max(_JOIN_STEPS * usual, _LONGEST_STEP_MM)
    for piece in np.split(stroke, np.flatnonzero(breaks) + 1):
        levels = np.unique(piece.imag.round(1))
        is_pulse = len(levels) <= 3 and np.ptp(levels) > _PULSE_MM and len(piece) > 4
        if len(piece) > 2 and piece[-1].real > piece[0].real and not is_pulse:
            yield piece


def _joined(pieces: list[Points]) -> list[Points]:
    """Each piece carries on the trace that ends where it begins."""
    traces: list[list[Points]] = []
    growing: list[list[Points]] = []
    for piece in sorted(pieces, key=lambda piece: piece[0].real):
        step = float(np.median(np.diff(piece.real)))
        reach = _JOIN_STEPS * step
        growing = [each for each in growing if each[-1][-1].real > piece[0].real - _LONGEST_STEP_MM]
        near = [each for each in growing if abs((each[-1][-1] - piece[0]).real) < reach]
        nearest = min(near, key=lambda each: abs(each[-1][-1] - piece[0]), default=None)
        if nearest is None or abs(nearest[-1][-1] - piece[0]) > _JOIN_MM:
            traces.append([piece])
            growing.append(traces[-1])
        elif len(rest := piece[piece.real > nearest[-1][-1].real + step / 4]):
            nearest.append(rest)
    return list(map(np.concatenate, traces))


def _in_columns(traces: list[Trace], labels: list[Phrase]) -> list[Trace]:
    """Some carts draw a row of several leads as one line, with each name where its lead begins."""
    split = []
    for trace in traces:
        names = sum(
            trace.start_mm + _NAME_AFTER_MM < place.real < trace.end_mm - _SHORTEST_MM
            and trace is min(traces, key=lambda other: _apart_mm(other, place))
            for _, place in labels
        )
        edges = np.linspace(trace.start_mm, trace.end_mm + 1e-6, names + 2)
        spans = pairwise(trace.points.real.searchsorted(edges))
        split += [Trace(trace.points[first:stop]) for first, stop in spans if stop - first > 2]
    return split


def _apart_mm(trace: Trace, place: complex) -> float:
    is_beside = trace.start_mm - _NAME_BEFORE_MM < place.real < trace.end_mm - _SHORTEST_MM
    return abs(place.imag - trace.level_mm) if is_beside else np.inf


def _named(traces: list[Trace], labels: list[Phrase]) -> list[Trace]:
    """Where a column has a name for each trace, their order pairs them, wherever they stand."""
    named = []
    for trace in traces:
        column = [each for each in traces if abs(each.start_mm - trace.start_mm) < _NAME_AFTER_MM]
        beside = [
            label
            for label in labels
            if -_NAME_BEFORE_MM < label.place.real - trace.start_mm < _NAME_AFTER_MM
            and min(abs(label.place.imag - each.level_mm) for each in column) < _NAME_APART_MM
        ]
        if len(beside) == len(column):
            name = beside[[each is trace for each in column].index(True)].text
        else:
            own = (x for x in beside if trace is min(column, key=lambda t: _apart_mm(t, x.place)))
            name = next((label.text for label in own), "")
        named.append(Trace(trace.points, name))
    return named
