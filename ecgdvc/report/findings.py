"""The summary in plain words, most pressing first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ecgdvc.analysis.measures.fibrillation import EPISODE_S
from ecgdvc.analysis.measures.pauses import LONG_PAUSE_S
from ecgdvc.analysis.measures.rates import SLOW_BPM
from ecgdvc.analysis.rhythm.episodes import PAUSE_S
from ecgdvc.analysis.rhythm.names import TACHYCARDIA_BPM
from ecgdvc.report.rhythms import RHYTHM_NAMES, rhythm_findings
from ecgdvc.report.strips import NOTABLE_PERCENT, longest_first, slow_s_runs
from ecgdvc.report.wording import CLASS_NAMES, When, counted, duration, episode_size, listed, share

_ONLY_N = "That describes where a beat starts. It does not show that the heart is healthy."
_MEANINGS = {
    "V": "Such a beat starts in the heart's lower chambers.",
    "S": "Such a beat comes early, from above the ventricles.",
    "F": "Such a beat is part normal and part ventricular.",
    "Q": "",
}
_BACKGROUND_MEANINGS = {
    "other": "It is readable, and is none that the model knows.",
    "paced": "A pacemaker starts the beats.",
    "sinus": "That is the heart's usual rhythm.",
}
_MILDER_THAN_A_LONG_PAUSE = ("wenckebach", "svt", "idioventricular", "junctional")
_MOSTLY_READABLE_PERCENT = 50


@dataclass(frozen=True)
class Finding:
    """One line of the report's findings."""

    headline: str
    detail: str = ""
    label: str = ""  # the class that it is about
    anchor: str = ""  # the strip that shows it
    meaning: str = ""  # for a reader who does not know the term
    gravity: str = ""  # "dangerous", "notable", or none
    name: str = ""  # of the rhythm that it is about


def findings(summary: dict[str, Any]) -> list[Finding]:
    """What the report lists at its top."""
    rhythms = [
        Finding(
            each.headline,
            each.detail,
            anchor=each.anchor,
            meaning=each.meaning,
            gravity="dangerous" if each.is_dangerous else "notable",
            name=each.name,
        )
        for each in rhythm_findings(summary)
    ]
    if summary["beats"] == 0:
        advice = "Check the strips below, the choice of leads and the sampling rate."
        nothing = [] if rhythms else [Finding("No heartbeats were found.", advice)]
        return [*rhythms, *nothing, *_unreadable(summary)]
    milder = [each for each in rhythms if each.anchor in _MILDER_THAN_A_LONG_PAUSE]
    ranked = [
        *(each for each in rhythms if each not in milder),
        *_pauses(summary),
        *milder,
        *_rate(summary),
        *_brief_af(summary),
        *_slow_runs(summary),
        *_background(summary, "other", "paced"),
        *_ectopy(summary),
        *_unreadable(summary),
        *_background(summary, "sinus"),
    ]
    return sorted(ranked, key=lambda each: ("dangerous", "notable", "").index(each.gravity))


def _longest(summary: dict[str, Any], episodes: list[dict[str, Any]]) -> str:
    subject = "It" if len(episodes) == 1 else "The longest"
    start = When.of(summary)(episodes[0]["start_s"])
    return f"{subject} began at {start} and lasted {episode_size(episodes[0])}."


def _brief_af(summary: dict[str, Any]) -> Iterator[Finding]:
    if summary["af"]["total_s"] and not summary["af"]["count"]:
        yield Finding(
            f"{duration(summary['af']['total_s'])} resembled atrial fibrillation.",
            f"No stretch of it lasted {EPISODE_S} s, and so brief a call is often wrong.",
            anchor="brief-af",
        )


def _slow_runs(summary: dict[str, Any]) -> Iterator[Finding]:
    if slow := slow_s_runs(summary):
        headline = f"{counted(len(slow), 'supraventricular run')} at {TACHYCARDIA_BPM} bpm or less."
        yield Finding(headline, _longest(summary, slow), "S", "slow-run")


def _background(summary: dict[str, Any], *rhythms: str) -> Iterator[Finding]:
    for rhythm in rhythms:
        percent = summary["rhythm_burden_percent"][rhythm]
        if percent >= NOTABLE_PERCENT or (percent and rhythm == summary["dominant_rhythm"]):
            headline = f"{RHYTHM_NAMES[rhythm]}: {share(percent, 100)} of the readable time."
            is_all_n = rhythm == "sinus" and summary["counts"]["N"] == summary["beats"]
            yield Finding(
                headline,
                "Every beat found was labelled N." if is_all_n else "",
                anchor={"other": "other", "paced": "beat-Q", "sinus": "beat-N"}[rhythm],
                meaning=_ONLY_N if is_all_n else _BACKGROUND_MEANINGS[rhythm],
            )


def _pauses(summary: dict[str, Any]) -> Iterator[Finding]:
    if pauses := longest_first(summary["episodes"], "pause"):
        long = sum(pause["duration_s"] >= LONG_PAUSE_S for pause in pauses)
        headline = f"{counted(len(pauses), 'pause')} of {PAUSE_S:g} s or more"
        if long and len(pauses) > 1:
            headline += f", {long:,} of {LONG_PAUSE_S:g} s or more"
        yield Finding(
            f"{headline}.",
            _longest(summary, pauses),
            anchor="pause",
            meaning="No heartbeat came in that time.",
            gravity="notable" if long else "",
        )


def _rate(summary: dict[str, Any]) -> Iterator[Finding]:
    """Beats can all be labelled normal at a rate that is not."""
    mean_bpm, slow, fast = summary["heart_rate"]["mean_bpm"], SLOW_BPM, TACHYCARDIA_BPM
    if mean_bpm and not slow <= round(mean_bpm) <= fast:
        pace, anchor = ("slow", "lowest") if mean_bpm < slow else ("fast", "highest")
        headline = f"The heart rate was {pace}, {mean_bpm:.0f} bpm on average."
        yield Finding(headline, f"For an adult at rest, {slow} to {fast} is usual.", anchor=anchor)


def _ectopy(summary: dict[str, Any]) -> Iterator[Finding]:
    for label, meaning in _MEANINGS.items():
        if count := summary["counts"][label]:
            beats = counted(count, f"{CLASS_NAMES[label].lower()} beat")
            headline = f"{beats}, {share(count, summary['beats'])} of all beats."
            patterns = _patterns(summary["episode_counts"], label)
            yield Finding(headline, patterns, label, f"beat-{label}", meaning)


def _patterns(episode_counts: dict[str, int], label: str) -> str:
    phrases = [
        counted(count, noun) + pattern
        for form, noun, pattern in (
            ("couplet", "couplet", ""),
            ("bigeminy", "spell", " of bigeminy"),
            ("trigeminy", "spell", " of trigeminy"),
        )
        if (count := episode_counts.get(f"{label.lower()}_{form}"))
    ]
    return f"They form {listed(phrases)}." if phrases else ""


def _unreadable(summary: dict[str, Any]) -> Iterator[Finding]:
    if summary["unreadable"]:
        lost_s = summary["unreadable_s"]
        yield Finding(
            f"{duration(lost_s)} could not be read, "
            f"{share(lost_s, summary['duration_s'])} of the recording.",
            "Whatever the heart did in that time is missing from this report.",
            anchor="unreadable",
            gravity="notable" if summary["readable_percent"] < _MOSTLY_READABLE_PERCENT else "",
        )
