"""Which moments of a recording are shown on ECG paper."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Final

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.findings.catalogue import Finding
from ecgdvc.analysis.findings.wording import duration, extent
from ecgdvc.analysis.measures.fibrillation import LONGEST_STRIP_S
from ecgdvc.analysis.measures.rhythms import span_between
from ecgdvc.report.examples import (
    clearest_beat_s,
    clearest_episode,
    clearest_moment_s,
    longest_gap_s,
)
from ecgdvc.report.wording import episode_name, episode_size

ROW_S: Final = 7  # with its calibration pulse, the most that fits across A4 at 25 mm/s
WHOLE_ROW_S: Final = 7.5  # between narrower margins, so that 30 s take four rows
WHOLE_UP_TO_S: Final = LONGEST_STRIP_S
GAPS: Final = ("asystole", "long_pause", "pause")
_CONTEXT_S, _LEAST_CONTEXT_S = 1.0, 0.25
_MOST_ROWS = 3
_BLOCKS = ("complete_block", "second_degree_block", "av_block", "wenckebach_block")
_TACHYCARDIAS = ("sustained_vt", "vt", "sustained_svt", "svt", "very_fast_rate", "fast_rate")
# These are states more than events, so one row shows them.
_STATES = (
    *("sinus", "paced", "other", "unreadable", "slow_rate", "fast_rate", "first_degree_block"),
    *("bundle_branch_block", "pre_excitation", "wide_qrs", "long_qt", "very_long_qt"),
)
_EXAMPLES: Final = {  # how many of each kind, in the order a reader should meet them
    "v_run": 3,
    "s_run": 3,
    "v_couplet": 1,
    "v_bigeminy": 1,
    "v_trigeminy": 1,
    "s_couplet": 1,
    "s_bigeminy": 1,
    "s_trigeminy": 1,
}


@dataclass(frozen=True)
class Strip:
    """A moment or an episode that is shown on ECG paper."""

    anchor: str  # the key of the finding that it shows, if any
    title: str
    detail: str
    start_s: float
    end_s: float
    label: str = ""
    marked: bool = False  # whether a bar shows the extent from start to end
    focus_s: float | None = None  # a moment of the episode that must be shown
    also: tuple[str, ...] = ()  # the keys of other findings that it shows

    @property
    def is_whole(self) -> bool:
        """Whether its rows leave none of it out."""
        return self.holds_in(_MOST_ROWS * ROW_S)

    def row_starts_s(self, duration_s: float) -> list[float]:
        """Where each row of paper begins. A long episode shows its onset, focus and end."""
        if self.anchor == "whole":
            return np.arange(0, max(duration_s - 0.1, 0.01), WHOLE_ROW_S).tolist()
        if self.is_whole:
            rows = int(np.ceil((self.end_s - self.start_s + 2 * _LEAST_CONTEXT_S) / ROW_S))
            first_s = (self.start_s + self.end_s - rows * ROW_S) / 2
            first_s = max(min(first_s, duration_s - ROW_S * rows), 0)
            return [first_s + ROW_S * row for row in range(rows)]
        first_s = max(self.start_s - 2 * _CONTEXT_S, 0)
        last_s = min(self.end_s + 2 * _CONTEXT_S, duration_s) - ROW_S
        if self.focus_s is None or last_s - first_s < 2 * ROW_S:
            return [first_s, last_s]
        between_s = min(max(self.focus_s - ROW_S / 2, first_s + ROW_S), last_s - ROW_S)
        return [first_s, between_s, last_s]

    def holds_in(self, length_s: float) -> bool:
        """Whether a row that long shows it whole, with the beats at its ends."""
        return self.end_s - self.start_s + 2 * _LEAST_CONTEXT_S <= length_s

    def glimpse_s(self, length_s: float, duration_s: float) -> float:
        """Where one short row should begin: around it all, or else its focus, or at its onset."""
        if self.holds_in(length_s):
            start_s = (self.start_s + self.end_s - length_s) / 2
        elif self.focus_s is not None:
            start_s = self.focus_s - length_s / 2
        else:
            start_s = self.start_s - _CONTEXT_S
        return max(min(start_s, duration_s - length_s), 0)


def choose_strips(beats: LabelledBeats, summary: dict[str, Any]) -> list[Strip]:
    """One per finding, then the extremes of rate and more episodes; or all of a short record."""
    if summary["duration_s"] <= WHOLE_UP_TO_S:
        length = duration(summary["duration_s"])
        return [Strip("whole", "The whole recording", length, 0, summary["duration_s"])]
    strips = [strip for each in summary["findings"] for strip in _example(beats, summary, each)]
    strips = _merged(strips)
    episodes = [each for each in _episodes(summary["episodes"]) if not _repeats(each, strips)]
    rate = summary["heart_rate"]
    for extreme in ("highest", "lowest") if rate["mean_bpm"] else ():
        at_s, detail = rate[f"{extreme}_at_s"], f"{rate[f'{extreme}_bpm']:.0f} bpm"
        strips.append(Strip(extreme, f"{extreme.title()} heart rate", detail, at_s, at_s))
    # Print and the time line have room for only the first few, so what calls for a look leads.
    leading = {each["finding"] for each in summary["findings"] if each["urgency"] != "none"}
    leading.add("v_run-1")
    strips = sorted([*strips, *episodes], key=lambda strip: strip.anchor not in leading)
    return strips or [Strip("opening", "Start of the recording", "", 0, 0)]


def longest_first(episodes: list[dict[str, Any]], kind: str) -> list[dict[str, Any]]:
    """The episodes of one kind by beats, the faster first among equals. Pauses go by time."""
    return sorted(
        (episode for episode in episodes if episode["kind"] == kind),
        key=lambda episode: (episode.get("beats", episode["duration_s"]), -episode["duration_s"]),
        reverse=True,
    )


def _example(beats: LabelledBeats, summary: dict[str, Any], finding: Finding) -> Iterator[Strip]:
    key, name, label = finding["finding"], finding["name"], finding["label"]
    if not finding["episodes"]:
        if count := summary["counts"].get(label):
            at_s = clearest_beat_s(beats, label)
            detail = f"One of {count:,}" if count > 1 else "The only one"
            yield Strip(key, name, detail, at_s, at_s, label)
        return
    episodes = np.array(finding["episodes"])
    longest = np.diff(episodes).argmax()
    has_no_beats = key in ("vf", "asystole", "unreadable")
    shown = longest if has_no_beats else clearest_episode(beats, episodes)
    start, end = finding["episodes"][shown]
    if key in _BLOCKS:
        focus_s = longest_gap_s(beats, start, end)
    else:
        among = "N" if key in ("af", "brief_af") else label or "N"
        focus_s = clearest_moment_s(beats, start, end, among, fast=key in _TACHYCARDIAS)
    if key in _STATES:
        yield Strip(key, name, "An example", focus_s, focus_s, label)
        return
    # The rate of AF leaves out the noise within it, so the strip does not state another.
    span = span_between(beats, start, end, None if "rate" in key or key == "s_run" else end - 1)
    detail = extent(span | {"rate_bpm": None} if key in (*GAPS, "af") else span)
    if len(episodes) > 1:
        detail += f", {'the longest' if shown == longest else 'a clear one'} of {len(episodes):,}"
    extent_s = span["start_s"], span["end_s"]
    yield Strip(key, name, detail, *extent_s, label, True, None if key in GAPS else focus_s)


def _merged(strips: list[Strip]) -> list[Strip]:
    """Findings that show best on the same paper share one strip."""
    merged: dict[tuple[float, float], Strip] = {}
    for strip in strips:
        if first := merged.get(place := (strip.start_s, strip.end_s)):
            title = f"{first.title}; {strip.title[0].lower()}{strip.title[1:]}"
            strip = replace(first, title=title, also=(*first.also, strip.anchor))
        merged[place] = strip
    return list(merged.values())


def _repeats(strip: Strip, shown: list[Strip]) -> bool:
    """Whether a finding's strip holds it already."""
    return any(
        each.start_s <= strip.start_s and strip.end_s <= each.end_s
        for each in shown
        if each.is_whole or (each.label == strip.label and each.anchor != "af")
    )


def _episodes(episodes: list[dict[str, Any]]) -> Iterator[Strip]:
    for kind, count in _EXAMPLES.items():
        ranked = longest_first(episodes, kind)
        if not ranked:
            continue
        shown = [(episode, "") for episode in ranked[:count]]
        if len(ranked) > 1:
            best = "fastest" if kind.endswith("couplet") else "longest"
            shown[0] = (ranked[0], f", the {best} of {len(ranked):,}")
        fastest = max(ranked, key=lambda episode: episode.get("rate_bpm") or 0)
        if kind.endswith("run") and fastest not in ranked[:count]:
            shown.append((fastest, ", the fastest"))
        for rank, (episode, note) in enumerate(shown):
            yield Strip(
                f"{kind}-{rank + 1}",
                episode_name(kind),
                episode_size(episode) + note,
                episode["start_s"],
                episode["end_s"],
                label=kind[0].upper(),
                marked=True,
            )
