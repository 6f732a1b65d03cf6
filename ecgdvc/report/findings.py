"""The summary in plain words, most pressing first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ecgdvc.analysis.rhythm.episodes import PAUSE_S, RUN_BEATS
from ecgdvc.report.strips import longest_first
from ecgdvc.report.wording import CLASS_NAMES, clock, counted, duration, episode_size, share

_RESTING_BPM = (50, 100)
_MEANINGS = {
    "V": "Such a beat starts in the heart's lower chambers.",
    "S": "Such a beat comes early, from above the ventricles.",
    "F": "Such a beat is part normal and part ventricular.",
    "Q": "",
}


@dataclass(frozen=True)
class Finding:
    headline: str
    detail: str = ""
    label: str = ""  # the class that it is about
    anchor: str = ""  # the strip that shows it


def findings(summary: dict[str, Any]) -> list[Finding]:
    if summary["beats"] == 0:
        advice = "Check the strips below, the choice of leads and the sampling rate."
        return [Finding("No heartbeats were found.", advice), *_unreadable(summary)]
    return [
        *_runs(summary, "V"),
        *_pauses(summary),
        *_runs(summary, "S"),
        *_rate(summary),
        *_classes(summary),
        *_unreadable(summary),
        *_absent(summary),
    ]


def _longest(episodes: list[dict[str, Any]]) -> str:
    subject = "It" if len(episodes) == 1 else "The longest"
    start = clock(episodes[0]["start_s"])
    return f"{subject} began at {start} and lasted {episode_size(episodes[0])}."


def _runs(summary: dict[str, Any], label: str) -> Iterator[Finding]:
    kind = f"{label.lower()}_run"
    if runs := longest_first(summary["episodes"], kind):
        name = counted(len(runs), f"{CLASS_NAMES[label].lower()} run")
        yield Finding(f"{name} of {RUN_BEATS} or more beats.", _longest(runs), label, kind)


def _pauses(summary: dict[str, Any]) -> Iterator[Finding]:
    if pauses := longest_first(summary["episodes"], "pause"):
        headline = f"{counted(len(pauses), 'pause')} of {PAUSE_S:g} s or more."
        yield Finding(headline, _longest(pauses), anchor="pause")


def _rate(summary: dict[str, Any]) -> Iterator[Finding]:
    """Beats can all be labelled normal at a rate that is not."""
    mean_bpm, (slow, fast) = summary["heart_rate"]["mean_bpm"], _RESTING_BPM
    if mean_bpm and not slow <= round(mean_bpm) <= fast:
        pace, anchor = ("slow", "lowest") if mean_bpm < slow else ("fast", "highest")
        headline = f"The heart rate was {pace}, {mean_bpm:.0f} bpm on average."
        yield Finding(headline, f"For an adult at rest, {slow} to {fast} is usual.", anchor=anchor)


def _classes(summary: dict[str, Any]) -> Iterator[Finding]:
    if summary["counts"]["N"] == summary["beats"]:
        yield Finding("Every beat found was labelled normal.", label="N", anchor="beat-N")
    for label, meaning in _MEANINGS.items():
        if count := summary["counts"][label]:
            beats = counted(count, f"{CLASS_NAMES[label].lower()} beat")
            headline = f"{beats}, {share(count, summary['beats'])} of all beats."
            detail = f"{meaning} {_patterns(summary['episode_counts'], label)}".strip()
            yield Finding(headline, detail, label, f"beat-{label}")


def _patterns(episode_counts: dict[str, int], label: str) -> str:
    phrases = [
        counted(count, noun) + gloss
        for form, noun, gloss in (
            ("couplet", "couplet", " (two in a row)"),
            ("bigeminy", "spell", " of bigeminy (every second beat)"),
            ("trigeminy", "spell", " of trigeminy (every third beat)"),
        )
        if (count := episode_counts.get(f"{label.lower()}_{form}"))
    ]
    return f"They form {_listed(phrases, 'and')}." if phrases else ""


def _unreadable(summary: dict[str, Any]) -> Iterator[Finding]:
    if summary["unreadable"]:
        lost_s = summary["unreadable_s"]
        yield Finding(
            f"{duration(lost_s)} could not be read, "
            f"{share(lost_s, summary['duration_s'])} of the recording.",
            "Whatever the heart did in that time is missing from this report.",
            anchor="unreadable",
        )


def _absent(summary: dict[str, Any]) -> Iterator[Finding]:
    names = {
        "v_run": "ventricular runs",
        "s_run": "supraventricular runs",
        "pause": f"pauses of {PAUSE_S:g} s or more",
    }
    if absent := [name for kind, name in names.items() if not summary["episode_counts"][kind]]:
        yield Finding("", f"No {_listed(absent, 'or')} were found.")


def _listed(phrases: list[str], joiner: str) -> str:
    *others, last = phrases
    return f"{', '.join(others)} {joiner} {last}" if others else last
