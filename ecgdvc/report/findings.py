"""The summary in plain words, most pressing first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ecgdvc.analysis.rhythm.episodes import PAUSE_S
from ecgdvc.analysis.rhythm.names import TACHYCARDIA_BPM
from ecgdvc.report.rhythms import AF_EPISODE_S, RHYTHM_NAMES, rhythm_findings
from ecgdvc.report.strips import longest_first
from ecgdvc.report.wording import CLASS_NAMES, clock, counted, duration, episode_size, share

_RESTING_BPM = (50, 100)
_NOTABLE_PERCENT = 5
_ONLY_N = "That describes where a beat starts. It does not show that the heart is healthy."
_MEANINGS = {
    "V": "Such a beat starts in the heart's lower chambers.",
    "S": "Such a beat comes early, from above the ventricles.",
    "F": "Such a beat is part normal and part ventricular.",
    "Q": "",
}


@dataclass(frozen=True)
class Finding:
    """One line of the report's findings."""

    headline: str
    detail: str = ""
    label: str = ""  # the class that it is about
    anchor: str = ""  # the strip that shows it


def findings(summary: dict[str, Any]) -> list[Finding]:
    """What the report lists at its top."""
    rhythms = {
        each.rhythm: Finding(each.headline, f"{each.longest} {each.meaning}", anchor=each.rhythm)
        for each in rhythm_findings(summary)
    }
    if summary["beats"] == 0:
        advice = "Check the strips below, the choice of leads and the sampling rate."
        nothing = [] if rhythms else [Finding("No heartbeats were found.", advice)]
        return [*rhythms.values(), *nothing, *_unreadable(summary)]
    return [
        *rhythms.values(),
        *_pauses(summary),
        *_brief_af(summary, "af" in rhythms),
        *_slow_runs(summary),
        *_background(summary),
        *_rate(summary),
        *_classes(summary),
        *_unreadable(summary),
    ]


def _longest(episodes: list[dict[str, Any]]) -> str:
    subject = "It" if len(episodes) == 1 else "The longest"
    start = clock(episodes[0]["start_s"])
    return f"{subject} began at {start} and lasted {episode_size(episodes[0])}."


def _brief_af(summary: dict[str, Any], has_episodes: bool) -> Iterator[Finding]:
    spans = [span for span in summary["rhythms"] if span["rhythm"] == "af"]
    if spans and not has_episodes:
        total = duration(sum(span["end_s"] - span["start_s"] for span in spans))
        detail = f"No stretch of it lasted {AF_EPISODE_S} s, and so brief a call is often wrong."
        yield Finding(f"{total} resembled atrial fibrillation.", detail)


def _slow_runs(summary: dict[str, Any]) -> Iterator[Finding]:
    """Every ventricular run is a rhythm of its own, and so is a fast supraventricular one."""
    runs = longest_first(summary["episodes"], "s_run")
    if slow := [run for run in runs if (run["rate_bpm"] or 0) <= TACHYCARDIA_BPM]:
        headline = f"{counted(len(slow), 'supraventricular run')} at {TACHYCARDIA_BPM} bpm or less."
        yield Finding(headline, _longest(slow), "S", "s_run")


def _background(summary: dict[str, Any]) -> Iterator[Finding]:
    for rhythm in ("other", "paced", "sinus"):
        percent = summary["rhythm_burden_percent"][rhythm]
        if percent >= _NOTABLE_PERCENT or (percent and rhythm == summary["dominant_rhythm"]):
            detail = (
                "It is readable, and is none that the model knows." if rhythm == "other" else ""
            )
            yield Finding(
                f"{RHYTHM_NAMES[rhythm]}: {share(percent, 100)} of the readable time.", detail
            )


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
        yield Finding("Every beat found was labelled N.", _ONLY_N, "N", "beat-N")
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
    return f"They form {_listed(phrases)}." if phrases else ""


def _unreadable(summary: dict[str, Any]) -> Iterator[Finding]:
    if summary["unreadable"]:
        lost_s = summary["unreadable_s"]
        yield Finding(
            f"{duration(lost_s)} could not be read, "
            f"{share(lost_s, summary['duration_s'])} of the recording.",
            "Whatever the heart did in that time is missing from this report.",
            anchor="unreadable",
        )


def _listed(phrases: list[str]) -> str:
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last
