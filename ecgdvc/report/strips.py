"""Which moments of a recording are shown on ECG paper."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.measures.fibrillation import LONGEST_STRIP_S
from ecgdvc.analysis.rhythm.names import TACHYCARDIA_BPM
from ecgdvc.core.labels import CLASSES, N
from ecgdvc.report.rhythms import RHYTHM_NAMES, extent, rhythm_findings
from ecgdvc.report.wording import CLASS_NAMES, duration, episode_name, episode_size

ROW_S: Final = 7  # with its calibration pulse, the most that fits across A4 at 25 mm/s
WHOLE_UP_TO_S: Final = LONGEST_STRIP_S
NOTABLE_PERCENT: Final = 5  # of the readable time, for a background rhythm to be mentioned
_CONTEXT_S = 1.0
_MOST_ROWS = 3
_RHYTHM_LABELS = {"vf": "V", "vt": "V", "idioventricular": "V", "af": "S", "svt": "S"}
_EXAMPLES: Final = {  # how many of each kind, in the order a reader should meet them
    "v_run": 3,
    "pause": 3,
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

    anchor: str  # the first of a kind is named by that kind, so the findings can link to it
    title: str
    detail: str
    start_s: float
    end_s: float
    label: str = ""
    marked: bool = False  # whether a bar shows the extent from start to end
    focus_s: float | None = None  # a moment of the episode that must be shown

    def row_starts_s(self, duration_s: float) -> list[float]:
        """Where each row of paper begins. A long episode shows its onset, focus and end."""
        if self.anchor == "whole":
            return np.arange(0, max(duration_s - 0.1, 0.01), ROW_S).tolist()
        rows = int(np.ceil((self.end_s - self.start_s + 2 * _CONTEXT_S) / ROW_S))
        first_s = (self.start_s + self.end_s - rows * ROW_S) / 2
        if rows > _MOST_ROWS:
            first_s = self.start_s - 2 * _CONTEXT_S
        first_s = max(min(first_s, duration_s - ROW_S * min(rows, _MOST_ROWS)), 0)
        if rows > _MOST_ROWS:
            last_s = min(self.end_s + 2 * _CONTEXT_S, duration_s) - ROW_S
            if self.focus_s is None or last_s - first_s < 2 * ROW_S:
                return [first_s, last_s]
            between_s = min(max(self.focus_s - ROW_S / 2, first_s + ROW_S), last_s - ROW_S)
            return [first_s, between_s, last_s]
        return [first_s + ROW_S * row for row in range(rows)]

    def glimpse_s(self, length_s: float, duration_s: float) -> float:
        """Where one short row should begin: around a brief episode, or at a long one's onset."""
        start_s = max((self.start_s + self.end_s - length_s) / 2, 0)
        if self.focus_s is not None:
            start_s = self.focus_s - length_s / 2
        elif self.anchor not in ("af", "vf", "unreadable"):  # these show best in their middle
            start_s = min(start_s, self.start_s - _CONTEXT_S / 2)
        return max(min(start_s, duration_s - length_s), 0)


def choose_strips(beats: LabelledBeats, summary: dict[str, Any]) -> list[Strip]:
    """Rhythms and episodes, then single beats and extremes of rate, or all of a short record."""
    if summary["duration_s"] <= WHOLE_UP_TO_S:
        length = duration(summary["duration_s"])
        return [Strip("whole", "The whole recording", length, 0, summary["duration_s"])]
    rhythms = list(_rhythms(beats, summary))
    shown = [*rhythms, *_slow_run(summary)]
    episodes = [s for s in _episodes(summary["episodes"]) if not _repeats(s, shown)]
    strips = rhythms + episodes + shown[len(rhythms) :]
    if not summary["af"]["count"] and summary["af"]["total_s"]:
        strips.append(_longest(summary, "af", "brief-af", "Brief irregular rhythm"))
    if summary["rhythm_burden_percent"]["other"] >= NOTABLE_PERCENT:
        strips.append(_longest(summary, "other", "other", RHYTHM_NAMES["other"]))
    strips += _single_beats(beats)
    rate = summary["heart_rate"]
    for extreme in ("highest", "lowest") if rate["mean_bpm"] else ():
        at_s, detail = rate[f"{extreme}_at_s"], f"{rate[f'{extreme}_bpm']:.0f} bpm"
        strips.append(Strip(extreme, f"{extreme.title()} heart rate", detail, at_s, at_s))
    if summary["unreadable"]:
        strips.append(_longest(summary, "unreadable", "unreadable", "Longest unreadable span"))
    return strips or [Strip("opening", "Start of the recording", "", 0, 0)]


def longest_first(episodes: list[dict[str, Any]], kind: str) -> list[dict[str, Any]]:
    """The episodes of one kind by beats, the faster first among equals. Pauses go by time."""
    return sorted(
        (episode for episode in episodes if episode["kind"] == kind),
        key=lambda episode: (episode.get("beats", episode["duration_s"]), -episode["duration_s"]),
        reverse=True,
    )


def slow_s_runs(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """The longest first. Any other run of V or S beats is a rhythm of its own."""
    runs = longest_first(summary["episodes"], "s_run")
    return [run for run in runs if (run["rate_bpm"] or 0) <= TACHYCARDIA_BPM]


def _slow_run(summary: dict[str, Any]) -> Iterator[Strip]:
    for run in slow_s_runs(summary)[:1]:
        title, extent_s = "Slow supraventricular run", (run["start_s"], run["end_s"])
        yield Strip("slow-run", title, episode_size(run), *extent_s, label="S", marked=True)


def _longest(summary: dict[str, Any], rhythm: str, anchor: str, title: str) -> Strip:
    spans = [span for span in summary["rhythms"] if span["rhythm"] == rhythm]
    span = max(spans, key=lambda span: span["end_s"] - span["start_s"])
    return Strip(anchor, title, extent(span), span["start_s"], span["end_s"])


def _rhythms(beats: LabelledBeats, summary: dict[str, Any]) -> Iterator[Strip]:
    for finding in rhythm_findings(summary):
        longest, count = finding.episodes[0], len(finding.episodes)
        detail = extent(longest) + (f", the longest of {count:,}" if count > 1 else "")
        extent_s, label = (
            (longest["start_s"], longest["end_s"]),
            _RHYTHM_LABELS.get(finding.rhythm, ""),
        )
        focus_s = _longest_gap_s(beats, longest) if finding.block else None
        yield Strip(finding.anchor, finding.name, detail, *extent_s, label, True, focus_s)


def _longest_gap_s(beats: LabelledBeats, span: dict[str, Any]) -> float:
    """The middle of the span's longest time without a beat, where a blocked P wave shows best."""
    ends = [span["start_sample"], span["end_sample"]]
    edges = np.insert(ends, 1, beats.samples[slice(*beats.samples.searchsorted(ends))])
    longest = np.diff(edges).argmax()
    return float(edges[longest : longest + 2].mean() / beats.fs_hz)


def _repeats(strip: Strip, rhythms: list[Strip]) -> bool:
    """Whether the strip's run is shown already."""
    return "_run" in strip.anchor and any(
        each.start_s <= strip.start_s and strip.end_s <= each.end_s
        for each in rhythms
        if each.label and each.anchor != "af"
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
                f"{kind}-{rank + 1}" if rank else kind,
                episode_name(kind),
                episode_size(episode) + note,
                episode["start_s"],
                episode["end_s"],
                label="" if kind == "pause" else kind[0].upper(),
                marked=True,
            )


def _single_beats(beats: LabelledBeats) -> Iterator[Strip]:
    """The surest, cleanest beat of each class, among normal neighbours where there is one."""
    classes = beats.classes
    normal = np.pad(classes == N, 2)
    calm = normal[:-4].astype(np.int8) + normal[1:-3] + normal[3:-1] + normal[4:]
    for label in "VSFQN":
        index = CLASSES.index(label)
        members = np.flatnonzero(classes == index)
        if len(members):
            merit = calm[members] + beats.probabilities[members, index] * beats.quality[members]
            at_s = float(beats.samples[members[merit.argmax()]] / beats.fs_hz)
            detail = f"One of {len(members):,}" if len(members) > 1 else "The only one"
            yield Strip(f"beat-{label}", f"{CLASS_NAMES[label]} beat", detail, at_s, at_s, label)
