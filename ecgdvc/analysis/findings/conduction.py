"""Findings of conduction: from the rhythm network, and from PR, QRS and QT where measured."""

from collections.abc import Iterator
from typing import Final

import numpy as np

from ecgdvc.analysis.findings.catalogue import CATALOGUE, Finding, Span, finding
from ecgdvc.analysis.findings.subject import Subject
from ecgdvc.analysis.findings.wording import share
from ecgdvc.analysis.rhythm.episodes import chains
from ecgdvc.core.rhythm_classes import CONDUCTION

LEAST_PERCENT: Final = 1  # of the N beats that could be judged
_MOST_PERCENT = 50
# Each is abnormal from this many whole milliseconds.
LONG_PR_MS, WIDE_QRS_MS, LONG_QTC_MS, VERY_LONG_QTC_MS = 201, 120, 481, 501
_MEASURES = {
    "first_degree_block": ("PR", "pr_ms", LONG_PR_MS),
    "bundle_branch_block": ("QRS", "qrs_ms", WIDE_QRS_MS),
}


def conduction(subject: Subject) -> Iterator[Finding]:
    """What both the network and a measure show is one finding."""
    figures, intervals = subject.summary["conduction"], subject.summary["intervals"] or {}
    named = [key for key in CONDUCTION if (figures[f"{key}_percent"] or 0) >= LEAST_PERCENT]
    long_pr = list(_long(subject, "first_degree_block", *_MEASURES["first_degree_block"]))
    # Where most of the recording measures long, the network's share would understate it.
    if long_pr and (figures["first_degree_block_percent"] or 0) <= _MOST_PERCENT:
        named = [key for key in named if key != "first_degree_block"]
        yield from long_pr
    for key in named:
        percent, name = figures[f"{key}_percent"], CATALOGUE[key].name
        if key == "bundle_branch_block" and figures["bundle_branch"]:
            name = f"{figures['bundle_branch'].title()} {name.lower()}"
        spans = [span for span in figures["spans"] if span["kind"] == key]
        comes_and_goes = percent < 100 and len(spans) > 1
        text = f"It came and went. {subject.longest(spans)}" if comes_and_goes else ""
        if key in _MEASURES and (value_ms := intervals.get(_MEASURES[key][1])):
            interval, _, limit_ms = _MEASURES[key]
            if round(value_ms) >= limit_ms:
                text += f" {interval} measures {value_ms:.0f} ms."
            elif percent > _MOST_PERCENT:
                text += f" {interval} measures only {value_ms:.0f} ms, so this is doubtful."
        title = f"{name}: {share(percent, 100)} of the normal beats judged."
        yield finding(key, title, text.strip(), spans, name)

    if not {"bundle_branch_block", "pre_excitation"} & {*named}:
        yield from _long(subject, "wide_qrs", *_MEASURES["bundle_branch_block"])
    qtc = ("QTc (Fridericia)", "qtc_fridericia_ms")
    for each in [*_long(subject, "very_long_qt", *qtc, VERY_LONG_QTC_MS)] or _long(
        subject, "long_qt", *qtc, LONG_QTC_MS
    ):
        is_wide = round(intervals["qrs_ms"] or 0) >= WIDE_QRS_MS
        yield each | {"text": each["text"] + " A wide QRS lengthens it." * is_wide}


def _long(subject: Subject, key: str, name: str, measure: str, from_ms: int) -> Iterator[Finding]:
    intervals = subject.summary["intervals"]
    if intervals and round(intervals[measure] or 0) >= from_ms:
        title = f"{CATALOGUE[key].name}: {name} of {intervals[measure]:.0f} ms."
        text = (
            f"That is over {from_ms - 1} ms." if from_ms % 10 else f"That is {from_ms} ms or more."
        )
        yield finding(key, title, text, _spans_from(subject, measure, from_ms))


def _spans_from(subject: Subject, measure: str, from_ms: int) -> list[Span]:
    """Each average of the trend stands for the time that is nearer to it than to another."""
    trend = [each for each in subject.summary["intervals"]["trend"] if each[measure]]
    times_s = np.array([each["time_s"] for each in trend])
    edges_s = np.concatenate([[0], (times_s[1:] + times_s[:-1]) / 2, [subject.timed.duration_s]])
    is_long = np.array([round(each[measure]) >= from_ms for each in trend])
    return [subject.span(*each) for each in edges_s[chains(is_long)].tolist()]
