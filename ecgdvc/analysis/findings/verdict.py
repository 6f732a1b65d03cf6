"""The list of findings, and what it comes to."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ecgdvc.analysis.findings.catalogue import CATALOGUE, Finding, finding
from ecgdvc.analysis.findings.conduction import conduction
from ecgdvc.analysis.findings.ectopy import ectopy
from ecgdvc.analysis.findings.rates import rates
from ecgdvc.analysis.findings.rhythms import fibrillation, gaps, rhythms
from ecgdvc.analysis.findings.subject import Subject
from ecgdvc.analysis.findings.wording import duration, share
from ecgdvc.analysis.measures.ectopy import RARE_BELOW_PERCENT
from ecgdvc.analysis.measures.fibrillation import LONGEST_STRIP_S
from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.rhythm.episodes import readable_intervals
from ecgdvc.analysis.rhythm.names import DANGEROUS

# A recording is too noisy to judge unless this much of it lies between beats of this quality.
# Both were chosen on the training and validation strips of cinc2017.
LEAST_CLEAR_PERCENT, CLEAR_QUALITY = 55, 0.3
_RANKS = {key: rank for rank, key in enumerate(CATALOGUE)}


def judge(timed: TimedBeats, summary: dict[str, Any]) -> tuple[list[Finding], dict[str, str]]:
    """The summary's `findings` and `verdict`, from its measures."""
    subject = Subject(timed, summary)
    sources = (rhythms, fibrillation, gaps, rates, conduction, ectopy)
    found = [each for source in sources for each in source(subject)]
    if _clear_percent(timed) < LEAST_CLEAR_PERCENT:
        # Noise mimics most findings, and a strip is easily made again. An emergency cannot wait.
        if timed.duration_s <= LONGEST_STRIP_S:
            found = [each for each in found if each["urgency"] == "emergency"]
        found.append(_too_noisy(subject))
    found = sorted([*found, *_unreadable(subject)], key=lambda each: _RANKS[each["finding"]])
    urgency = found[0]["urgency"] if found else "none"
    return found, {"category": _category(found, urgency, summary), "urgency": urgency}


def _clear_percent(timed: TimedBeats) -> float:
    """The share of the time between two clear beats, or in VF, VT or asystole."""
    beats = timed.beats
    is_clear = beats.quality >= CLEAR_QUALITY
    counts = timed.readable & is_clear[1:] & is_clear[:-1]
    grave_spans = beats.spans_of(*DANGEROUS)
    counts &= readable_intervals(beats.samples, grave_spans)  # so that no time counts twice
    clear = np.diff(beats.samples).sum(where=counts) + np.diff(grave_spans).sum()
    return 100 * float(clear) / max(beats.n_samples, 1)


def gravest_finding(summary: dict[str, Any]) -> str:
    """One line for the terminal and the batch table; empty if nothing calls for a look."""
    for each in summary["findings"][:1]:
        if each["urgency"] != "none":
            return f"{each['title']} {each['text']}".strip()
    return ""


def _category(found: list[Finding], urgency: str, summary: dict[str, Any]) -> str:
    keys = {each["finding"] for each in found}
    if "af" in keys:
        return "af"
    if urgency != "none":
        return "inconclusive" if found[0]["finding"] == "too_noisy" else "other"
    has_ectopy = 100 - summary["burden_percent"]["N"] >= RARE_BELOW_PERCENT
    return "other" if has_ectopy or "paced" in keys else "sinus"


def _too_noisy(subject: Subject) -> Finding:
    if not subject.summary["beats"]:
        advice = "Check the trace, the electrodes, the choice of leads and the sampling rate."
        return finding("too_noisy", "No heartbeats were found.", advice)
    if subject.timed.duration_s <= LONGEST_STRIP_S:
        advice = "Sit down, rest your arms, keep still and in good contact, and record again."
        return finding("too_noisy", "This recording is too noisy to judge.", advice)
    advice = "Doubt the other findings. Clean the skin, use fresh electrodes, and record again."
    return finding("too_noisy", "Most of this recording is too noisy to judge.", advice)


def _unreadable(subject: Subject) -> Iterator[Finding]:
    lost_s, whole_s = subject.summary["unreadable_s"], subject.summary["duration_s"]
    if spans := subject.summary["unreadable"]:
        title = f"{duration(lost_s)} could not be read, {share(lost_s, whole_s)} of the recording."
        text = "Whatever the heart did in that time is missing from this report."
        yield finding("unreadable", title, text, spans)
