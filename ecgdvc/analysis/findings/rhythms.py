"""Findings of rhythm, pauses included."""

from collections.abc import Iterator
from typing import Final

import numpy as np

from ecgdvc.analysis.findings.catalogue import CATALOGUE, Finding, finding, key_of
from ecgdvc.analysis.findings.subject import Subject
from ecgdvc.analysis.findings.wording import (
    FULL_NAMES,
    block_extremes,
    counted,
    duration,
    length_s,
    listed,
    share,
)
from ecgdvc.analysis.measures.ectopy import sustained_from_s
from ecgdvc.analysis.measures.fibrillation import EPISODE_S, LONGEST_STRIP_S
from ecgdvc.analysis.measures.pauses import LONG_PAUSE_S, pause_spans_s
from ecgdvc.analysis.rhythm.episodes import PAUSE_S

NOTABLE_PERCENT: Final = 5  # of the readable time, for a background rhythm to be mentioned


def rhythms(subject: Subject) -> Iterator[Finding]:
    """Those that are named for their spans."""
    summary = subject.summary
    burdens, least_s = summary["rhythm_burden_percent"], sustained_from_s(summary["duration_s"])
    for rhythm in ("vf", "idioventricular"):
        yield from subject.episodic(rhythm, subject.spans_of(rhythm))
    for rhythm in ("vt", "svt"):
        spans = subject.spans_of(rhythm)
        yield from subject.episodic(rhythm, [s for s in spans if length_s(s) < least_s])
        sustained = [span for span in spans if length_s(span) >= least_s]
        yield from subject.episodic(f"sustained_{rhythm}", sustained)
    for block in summary["av_block"]["kinds"]:
        spans = [span for span in subject.spans_of("av_block") if span["kind"] == block["kind"]]
        extremes = [f"{name} {value}" for name, value in block_extremes(block)]
        yield from subject.episodic(
            key_of("av_block", block["kind"]),
            spans,
            amount=_of_the_time(block["burden_percent"]),
            more=f"{listed(extremes).capitalize()}." if extremes else "",
        )
    amount = _of_the_time(burdens["junctional"])
    yield from subject.episodic("junctional", subject.spans_of("junctional"), amount=amount)
    for rhythm in ("other", "paced", "sinus"):
        if burdens[rhythm] >= NOTABLE_PERCENT:
            title = f"{CATALOGUE[rhythm].name}: {_of_the_time(burdens[rhythm])}."
            yield finding(rhythm, title, "", subject.spans_of(rhythm))


def fibrillation(subject: Subject) -> Iterator[Finding]:
    """AF, or a likeness to it that is too brief to count."""
    af, spans = subject.summary["af"], subject.spans_of("af")
    if af["count"]:
        kinds = {span["kind"] for span in spans}
        name = FULL_NAMES[kinds.pop() or "af"] if len(kinds) == 1 else ""
        episodes = [subject.span(each["start_s"], each["end_s"]) | each for each in af["episodes"]]
        yield from subject.episodic("af", episodes, name, _of_the_time(af["burden_percent"]))
    elif spans:
        is_strip = subject.summary["duration_s"] <= LONGEST_STRIP_S
        lack = "It is under half of the strip" if is_strip else f"None of it lasted {EPISODE_S} s"
        title = f"{duration(af['total_s'])} resembled atrial fibrillation."
        yield finding("brief_af", title, f"{lack}, and so brief a call is often wrong.", spans)


def gaps(subject: Subject) -> Iterator[Finding]:
    """Each time without a beat is said once: as asystole, from beat to beat, or as a pause."""
    gaps_s = np.reshape(pause_spans_s(subject.timed), (-1, 2))
    is_pause, standstills_s = np.ones(len(gaps_s), bool), set()
    for span in subject.spans_of("asystole"):
        own = (gaps_s[:, 0] < span["end_s"]) & (gaps_s[:, 1] > span["start_s"])
        standstills_s |= {*map(tuple, gaps_s[own].tolist())} or {(span["start_s"], span["end_s"])}
        is_pause &= ~own
    standstills, pauses = (
        [subject.span(*each) | {"rate_bpm": None} for each in extents_s]
        for extents_s in (sorted(standstills_s), gaps_s[is_pause].tolist())
    )
    yield from subject.episodic("asystole", standstills)
    besides = ", besides the asystole" if standstills else ""
    for key, is_long, lengths in (
        ("long_pause", True, f"{LONG_PAUSE_S:g} s or more{besides}"),
        ("pause", False, f"{PAUSE_S:g} to {LONG_PAUSE_S:g} s"),
    ):
        if own_pauses := [each for each in pauses if (length_s(each) >= LONG_PAUSE_S) == is_long]:
            title = f"{counted(len(own_pauses), 'pause')} of {lengths}."
            yield finding(key, title, subject.longest(own_pauses), own_pauses)


def _of_the_time(percent: float) -> str:
    return f"{share(percent, 100)} of the readable time"
