"""Names, times and amounts as a reader would say them."""

from typing import Any, Final

CLASS_NAMES: Final = {
    "N": "Normal",
    "S": "Supraventricular",
    "V": "Ventricular",
    "F": "Fusion",
    "Q": "Paced or unclassified",
}


def clock(time_s: float) -> str:
    """Time since the start of the recording: 4:07, or 13:04:07."""
    minutes, seconds = divmod(int(time_s), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def duration(time_s: float) -> str:
    """A length of time in its two largest units."""
    if time_s < 59.95:
        return f"{round(time_s, 1):g} s"
    if round(time_s) < 3600:
        minutes, seconds = divmod(round(time_s), 60)
        return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"
    hours, minutes = divmod(round(time_s / 60), 60)
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def counted(count: int, noun: str) -> str:
    """Such as "1 pause" or "1,200 beats"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def share(part: float, whole: float) -> str:
    """A percentage that never rounds something to nothing, or nearly all to all."""
    percent = 100 * part / whole if whole else 0
    if 0 < percent < 0.1:
        return "<0.1%"
    return ">99.9%" if 99.9 < percent < 100 else f"{round(percent, 1):g}%"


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
