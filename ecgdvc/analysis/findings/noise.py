"""Findings of the signal itself: too noisy to judge, or unreadable in part."""

from collections.abc import Iterator

import numpy as np

from ecgdvc.analysis.findings.catalogue import Finding, finding
from ecgdvc.analysis.findings.subject import Subject
from ecgdvc.analysis.findings.wording import duration, share
from ecgdvc.analysis.measures.fibrillation import LONGEST_STRIP_S
from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.rhythm.episodes import readable_intervals
from ecgdvc.analysis.rhythm.names import DANGEROUS

# A recording is too noisy to judge unless this much of it lies between beats of this quality.
# Both were chosen on the training and validation strips of cinc2017.
LEAST_CLEAR_PERCENT, CLEAR_QUALITY = 50, 0.4


def noise(subject: Subject) -> Iterator[Finding]:
    """A recording can have both."""
    if _clear_percent(subject.timed) < LEAST_CLEAR_PERCENT:
        yield _too_noisy(subject)
    yield from _unreadable(subject)


def _clear_percent(timed: TimedBeats) -> float:
    """The share of the time between two clear beats, or in VF, VT or asystole."""
    beats = timed.beats
    is_clear = beats.quality >= CLEAR_QUALITY
    counts = timed.readable & is_clear[1:] & is_clear[:-1]
    grave_spans = beats.spans_of(*DANGEROUS)
    counts &= readable_intervals(beats.samples, grave_spans)  # so that no time counts twice
    clear = np.diff(beats.samples).sum(where=counts) + np.diff(grave_spans).sum()
    return 100 * float(clear) / max(beats.n_samples, 1)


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
