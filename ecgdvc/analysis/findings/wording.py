"""Names, times and amounts as a reader would say them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Final

from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.io.typed_times import MONTHS, spelt

CLASS_NAMES: Final = {
    "N": "Normal",
    "S": "Supraventricular",
    "V": "Ventricular",
    "F": "Fusion",
    "Q": "Paced or unclassified",
}
RHYTHM_NAMES: Final = {
    "vf": "Ventricular fibrillation or flutter",
    "asystole": "Asystole",
    "vt": "Ventricular tachycardia",
    "av_block": "Heart block",
    "af": "Atrial fibrillation or flutter",
    "svt": "Supraventricular tachycardia",
    "idioventricular": "Idioventricular rhythm",
    "junctional": "Junctional rhythm",
    "other": "An unidentified rhythm",
    "paced": "Paced rhythm",
    "sinus": "Sinus rhythm",
    "unreadable": "Unreadable",
}
# By a span's term: its kind if it has one, and else its rhythm.
FULL_NAMES: Final = RHYTHM_NAMES | {
    "fibrillation": "Atrial fibrillation",
    "flutter": "Atrial flutter",
    "wenckebach": "Heart block of Wenckebach type",
    "second_degree": "Second-degree heart block",
    "complete": "Complete heart block",
}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class When:
    """Names the moments of one recording: by the clock where that is known."""

    clock: Clock
    duration_s: float

    @classmethod
    def of(cls, summary: dict[str, Any]) -> "When":
        """For the recording that `summary` describes."""
        return cls(
            Clock.from_stamp(summary["start"], summary.get("timezone")), summary["duration_s"]
        )

    def __call__(self, time_s: float) -> str:
        """Such as "14:05:12", with the day if the recording has several; else "4:07"."""
        if not self.clock.is_set:
            return clock(time_s) if time_s >= 0 else f"−{clock(-time_s)}"
        is_one_day = self.clock.day_number(self.duration_s) == self.clock.day_number(time_s) == 1
        return self.time(time_s) if is_one_day else f"{self.time(time_s)} on {self.day(time_s)}"

    def time(self, time_s: float) -> str:
        """The same without the day."""
        return f"{self.clock.at(time_s):%H:%M:%S}" if self.clock.is_set else clock(time_s)

    def day(self, time_s: float) -> str:
        """Such as "Wed 4 Mar", or "day 2" where there is no date."""
        if not self.clock.has_date:
            return f"day {self.clock.day_number(time_s)}"
        moment = self.clock.at(time_s)
        return f"{_WEEKDAYS[moment.weekday()]} {moment.day} {MONTHS[moment.month - 1][:3]}"

    def period(self) -> str:
        """When the whole recording was made."""
        if not self.clock.is_set:
            return "Times count from the start"
        start, end = self.clock.at(0), self.clock.at(self.duration_s)
        first, last = f"{start:%H:%M}", f"{end:%H:%M}"
        if start.date() != end.date():
            day = spelt(end) if self.clock.has_date else self.day(self.duration_s)
            last = f"{day}, {last}"
        text = first if first == last else f"{first} to {last}"
        names = dict.fromkeys(filter(None, (start.tzname(), end.tzname())))
        zone = f" ({', then '.join(names)})" if names else ""
        return (f"{spelt(start)}, {text}" if self.clock.has_date else text) + zone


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
    if hours >= 72:
        days, hours = divmod(round(time_s / 3600), 24)
        return f"{days} days {hours} h" if hours else f"{days} days"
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


def listed(phrases: list[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def block_extremes(block: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The name and value of the slowest rate and the longest gap, where they were measured."""
    if block.get("lowest_bpm"):
        yield "slowest", f"{block['lowest_bpm']:.0f} bpm"
    if block.get("longest_rr_s"):
        yield "longest gap", duration(block["longest_rr_s"])


def extent(span: dict[str, Any]) -> str:
    """Such as "12 s at 174 bpm"."""
    rate = f" at {span['rate_bpm']:.0f} bpm" if span.get("rate_bpm") else ""
    return duration(length_s(span)) + rate


def length_s(span: dict[str, Any]) -> float:
    """From its start to its end."""
    return round(span["end_s"] - span["start_s"], 3)


def longest_episode(episodes: Sequence[dict[str, Any]], when: When) -> str:
    """When the longest began, and how long it lasted."""
    longest = max(episodes, key=length_s)
    which = "It" if len(episodes) == 1 else "The longest"
    return f"{which} began at {when(longest['start_s'])} and lasted {extent(longest)}."
