"""Findings of beats that are not N, outside the rhythms that they make."""

from collections.abc import Iterator

from ecgdvc.analysis.findings.catalogue import Finding, finding
from ecgdvc.analysis.findings.subject import Subject
from ecgdvc.analysis.findings.wording import CLASS_NAMES, counted, listed, share
from ecgdvc.analysis.rhythm.episodes import PATTERN_ECTOPICS
from ecgdvc.analysis.rhythm.names import SVT


def ectopy(subject: Subject) -> Iterator[Finding]:
    """A finding of a class has no episodes: it is about every beat with its `label`."""
    summary, beats = subject.summary, subject.timed.beats
    for label in "VSFQ":
        if count := summary["counts"][label]:
            letter = label.lower()
            is_frequent = summary["ectopy"].get(letter, {}).get("burden") == "frequent"
            is_frequent &= count >= PATTERN_ECTOPICS  # one beat is 8% of a 10 s strip
            amount = counted(count, f"{CLASS_NAMES[label].lower()} beat")
            yield finding(
                "frequent_" * is_frequent + f"{letter}_beats",
                f"{amount}, {share(count, summary['beats'])} of all beats.",
                ("That is frequent. " * is_frequent + _patterns(subject, letter)).strip(),
            )
    starts, stops = beats.spans_of(SVT).T
    runs = [
        run
        for run in subject.timed.of_kind("s_run")
        if starts.searchsorted(run["end_sample"], "right")
        == stops.searchsorted(run["start_sample"], "right")
    ]
    if runs:
        title = f"{counted(len(runs), 'supraventricular run')}, too slow or gradual to be SVT."
        yield finding("s_run", title, subject.longest(runs), runs)


def _patterns(subject: Subject, letter: str) -> str:
    phrases = [
        counted(count, noun) + pattern
        for form, noun, pattern in (
            ("couplet", "couplet", ""),
            ("bigeminy", "spell", " of bigeminy"),
            ("trigeminy", "spell", " of trigeminy"),
        )
        if (count := subject.summary["episode_counts"].get(f"{letter}_{form}"))
    ]
    return f"They form {listed(phrases)}." if phrases else ""
