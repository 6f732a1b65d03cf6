"""Episodes and rhythms in the few words that a page has room for."""

from typing import Any, Final

from ecgdvc.analysis.findings.wording import CLASS_NAMES, FULL_NAMES, duration

SHORT_NAMES: Final = {
    **{term: term.title() for term in FULL_NAMES},
    **{rhythm: rhythm.upper() for rhythm in ("vf", "vt", "af", "svt")},
    "idioventricular": "IVR",
    "fibrillation": "AFib",
    "av_block": "Block",
    "second_degree": "2° block",
    "complete": "3° block",
}


def episode_name(kind: str) -> str:
    """An episode's `kind` in words."""
    if kind == "pause":
        return "Pause"
    letter, form = kind.split("_")
    return f"{CLASS_NAMES[letter.upper()]} {form}"


def episode_size(episode: dict[str, Any]) -> str:
    """Such as "7 beats at 174 bpm"."""
    if episode["kind"].endswith(("_run", "_couplet")) and episode["rate_bpm"]:
        return f"{episode['beats']:,} beats at {episode['rate_bpm']:.0f} bpm"
    return duration(episode["duration_s"])
