"""Every kind of finding, gravest first. Urgency orders a report for reading; it is not triage."""

from collections.abc import Iterable, Sequence
from typing import Any, Final, NamedTuple

Finding = dict[str, Any]  # an item of the summary's `findings`
Span = dict[str, Any]  # with `start_sample` and `end_sample`, and the same in seconds


class Kind(NamedTuple):
    urgency: str  # emergency, soon, routine or none
    name: str
    meaning: str = ""  # for a reader who does not know the term
    label: str = ""  # the class of beat that it is about


_V_BEAT = "Such a beat starts in the heart's lower chambers."
_S_BEAT = "Such a beat comes early, from above the ventricles."
_PAUSE = "No beat was found in that time."
_QT = "The lower chambers are slow to recover after each beat."
# fmt: off
CATALOGUE: Final = {
    "vf": Kind("emergency", "Ventricular fibrillation or flutter",
        "The heart's lower chambers quiver and pump no blood.", "V"),
    "asystole": Kind("emergency", "Asystole",
        "No beat was found for 4 s or more. A loose electrode can look the same."),
    "sustained_vt": Kind("emergency", "Sustained ventricular tachycardia",
        "A lasting, fast rhythm from the heart's lower chambers.", "V"),
    "complete_block": Kind("emergency", "Complete heart block",
        "No beat of the heart's upper chambers reaches the lower ones."),
    "vt": Kind("soon", "Non-sustained ventricular tachycardia",
        "Three or more fast beats in a row from the heart's lower chambers.", "V"),
    "second_degree_block": Kind("soon", "Second-degree heart block",
        "Some beats of the heart's upper chambers do not reach the lower ones."),
    "av_block": Kind("soon", "Heart block",
        "Some or all beats of the heart's upper chambers do not reach the lower ones."),
    "af": Kind("soon", "Atrial fibrillation or flutter",
        "The heart's upper chambers beat far too fast, and the pulse is usually irregular.", "S"),
    "long_pause": Kind("soon", "Long pause", _PAUSE),
    "sustained_svt": Kind("soon", "Sustained supraventricular tachycardia",
        "A lasting, fast rhythm from above the ventricles.", "S"),
    "very_slow_rate": Kind("soon", "Very slow heart rate",
        "Sleep, training and some drugs slow the heart too."),
    "very_fast_rate": Kind("soon", "Very fast heart rate", "Exercise can explain it."),
    "very_long_qt": Kind("soon", "Very long QT", _QT),
    "too_noisy": Kind("routine", "Too noisy to judge"),
    "wenckebach_block": Kind("routine", "Heart block of Wenckebach type",
        "Each beat takes longer to reach the lower chambers, until one is dropped."),
    "svt": Kind("routine", "Supraventricular tachycardia",
        "Three or more fast beats in a row from above the ventricles.", "S"),
    "idioventricular": Kind("routine", "Idioventricular rhythm",
        "Three or more beats in a row from the lower chambers, at 100 bpm or less.", "V"),
    "junctional": Kind("routine", "Junctional rhythm",
        "The beats start between the upper and lower chambers, not in the sinus node."),
    "pre_excitation": Kind("routine", "Pre-excitation",
        "Beats reach the lower chambers early, by an extra path."),
    "long_qt": Kind("routine", "Long QT", _QT),
    "bundle_branch_block": Kind("routine", "Bundle branch block",
        "One of the lower chambers fires late, so the QRS is wide."),
    "wide_qrs": Kind("routine", "Wide QRS", "The lower chambers take long to fire."),
    "first_degree_block": Kind("routine", "First-degree heart block",
        "Every beat reaches the lower chambers, but late."),
    "frequent_v_beats": Kind("routine", "Frequent ventricular beats", _V_BEAT, "V"),
    "pause": Kind("routine", "Pause", _PAUSE),
    "very_slow_rate_at_night": Kind("routine", "Very slow heart rate at night",
        "That is common in sleep."),
    "slow_rate": Kind("routine", "Slow heart rate"),
    "fast_rate": Kind("routine", "Fast heart rate"),
    "brief_af": Kind("routine", "Brief irregular rhythm", "", "S"),
    "s_run": Kind("routine", "Supraventricular run",
        "Three or more early beats in a row from above the ventricles.", "S"),
    "frequent_s_beats": Kind("routine", "Frequent supraventricular beats", _S_BEAT, "S"),
    "other": Kind("routine", "An unidentified rhythm",
        "It is readable, and is none that the model knows."),
    "paced": Kind("none", "Paced rhythm", "A pacemaker starts the beats.", "Q"),
    "v_beats": Kind("none", "Ventricular beats", _V_BEAT, "V"),
    "s_beats": Kind("none", "Supraventricular beats", _S_BEAT, "S"),
    "f_beats": Kind("none", "Fusion beats",
        "Such a beat is part normal and part ventricular.", "F"),
    "q_beats": Kind("none", "Paced or unclassified beats", "", "Q"),
    "unreadable": Kind("none", "Unreadable signal"),
    "sinus": Kind("none", "Sinus rhythm",
        "That is the heart's usual rhythm. It does not show that the heart is healthy.", "N"),
}
# fmt: on
_BLOCKS = {
    "complete": "complete_block",
    "second_degree": "second_degree_block",
    "wenckebach": "wenckebach_block",
}


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    """In the catalogue's order."""
    return sorted(findings, key=lambda each: list(CATALOGUE).index(each["finding"]))


def key_of(rhythm: str, kind: str | None) -> str:
    """The finding that a span makes, unless its length makes it another."""
    return _BLOCKS.get(kind or "", rhythm)


def finding(
    key: str, title: str, text: str = "", episodes: Sequence[Span] = (), name: str = ""
) -> Finding:
    """An item of the summary's `findings`. `name` says more than the catalogue's does."""
    kind = CATALOGUE[key]
    return {
        "finding": key,
        "urgency": kind.urgency,
        "name": name or kind.name,
        "title": title,
        "text": text,
        "meaning": kind.meaning,
        "label": kind.label,
        "episodes": [[each["start_sample"], each["end_sample"]] for each in episodes],
    }
