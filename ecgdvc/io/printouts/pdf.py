"""A vector PDF from a watch, a hand-held recorder or a cart, whatever its layout."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Channel, Contents, in_memory
from ecgdvc.io.channels.timeline import Start
from ecgdvc.io.printouts import captions
from ecgdvc.io.printouts.sheet import sheets
from ecgdvc.io.printouts.traces import Trace, heights_mm, step_mm, traces_on
from ecgdvc.io.reader import Evidence, Head, Reader, Recordings, decoding, numbered
from ecgdvc.io.stretches import on_one_time_line

Samples = NDArray[np.float64]

_USUAL_MM_PER_S, _SHORTEST_STEP_MM = 25, 0.005
_CART_LEADS = 8  # a page with so many is a recording of its own
_SAME_MM = 5
_SAME_RATE = 0.002
_FEWEST_REPEATED, _MOST_REPEATED, _SAME_HEIGHT_MM = 8, 600, 0.02


@dataclass(frozen=True, eq=False)
class _Page:
    traces: list[Trace]
    text: str
    start: Start

    @property
    def names(self) -> set[str]:
        return {trace.name for trace in self.traces}


def _recordings(path: Path) -> Recordings:
    pages, text = _pages(path)
    if not pages:
        raise EcgdvcError(
            "the PDF holds no drawn ECG trace: it is a scan, a photograph or another document; "
            "export the PDF from the device's own app"
        )
    runs: list[list[_Page]] = []
    for page in pages:
        last = runs[-1][0] if runs else None
        if last and len(page.names) < _CART_LEADS and _goes_on(last, page):
            runs[-1].append(page)
        else:
            runs.append([page])
    return numbered([partial(_contents, run, text if len(runs) == 1 else "") for run in runs])


def _pages(path: Path) -> tuple[list[_Page], str]:
    status = path.stat()
    return _remembered(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=8)
def _remembered(path: Path, *_stamps: int) -> tuple[list[_Page], str]:
    """The pages with traces, and the text of all. A batch asks several times."""
    read = sheets(path)
    with decoding("PDF"):
        pages = [_Page(t, s.text, captions.start(s.text)) for s in read if (t := traces_on(s))]
    # A cover may show a preview, at no stated scale.
    if (
        pages[1:]
        and captions.speed_mm_per_s(pages[1].text)
        and not captions.speed_mm_per_s(pages[0].text)
    ):
        del pages[0]
    return pages, "\n".join(sheet.text for sheet in read)


def _goes_on(first: _Page, page: _Page) -> bool:
    speeds = {captions.speed_mm_per_s(each.text) for each in (first, page)} - {None}
    is_alike = page.names in (first.names, {""}) or first.names - {""} == page.names - {""}
    return is_alike and len(speeds) < 2 and page.start in (None, first.start)


def _contents(pages: list[_Page], other_text: str, fs_hz: float | None) -> Contents:
    text = "\n".join([*(page.text for page in pages), other_text])
    speed, gain = captions.speed_mm_per_s(text), captions.gain_mm_per_mv(text)
    with decoding("PDF"):
        longest = max((each.points for each in pages[0].traces), key=len)
        step = max(step_mm(longest), _SHORTEST_STEP_MM)
        rate_hz = _round_rate_hz((speed or _USUAL_MM_PER_S) / step)
        warnings = []
        if not speed:
            rate_hz = fs_hz or rate_hz
            warnings += [
                f"the PDF states no paper speed, so {_USUAL_MM_PER_S} mm/s was assumed, which "
                f"means {rate_hz:g} Hz; --fs sets another rate"
            ] * (fs_hz is None)
        leads = _leads(pages, step, rate_hz, warnings)
        groups = []
        for (name, first), heights in leads.items():
            samples = ((heights - np.nanmedian(heights)) / (gain or 1)).astype(np.float32)
            name, units = name or captions.only_lead(text), "mV" if gain else ""
            channel = Channel(name, units, rate_hz, len(samples), in_memory(samples))
            groups.append((first / rate_hz, [channel]))
        start = pages[0].start or captions.start(other_text)
        return Contents("PDF", on_one_time_line(groups), warnings=tuple(warnings), start=start)


def _round_rate_hz(rate_hz: float) -> float:
    """The roundest that the drawing's precision allows."""
    rounded = (round(rate_hz, -2), round(rate_hz / 128) * 128, round(rate_hz, -1), round(rate_hz))
    return next((float(r) for r in rounded if abs(r / rate_hz - 1) < _SAME_RATE / 4), rate_hz)


def _leads(
    pages: list[_Page], step: float, rate_hz: float, warnings: list[str]
) -> dict[tuple[str, int], Samples]:
    """Heights in mm, by each lead's name and first sample."""
    traces = pages[0].traces
    left_mm, right_mm = min(t.start_mm for t in traces), max(t.end_mm for t in traces)
    if len(pages[0].names - {""}) > 1 and any(
        t.start_mm > (left_mm + right_mm) / 2.5 for t in traces
    ):
        strips = [t for t in traces if t.end_mm - t.start_mm > 0.9 * (right_mm - left_mm)]
        warnings += [
            "the PDF has no rhythm strip, so its columns were taken to follow one another in time"
        ] * (not strips)
        return {
            (t.name or f"ECG {row}", round((t.start_mm - left_mm) / step)): heights_mm(
                t.points, step
            )
            for row, t in enumerate(strips or traces, 1)
        }
    rows: dict[str, list[Samples]] = {}
    names = list(dict.fromkeys(trace.name for trace in traces if trace.name)) or [""]
    for page in pages:
        for number, row in enumerate(_rows(page.traces)):
            name = row[0].name or names[number % len(names)]
            rows.setdefault(name, []).append(_with_gaps(row, step))
    if names == [""] and _beat_together(rows[""]):
        warnings.append(
            "the PDF names no lead, and its rows beat together, so they were taken for leads"
        )
        return {(f"ECG {number}", 0): row for number, row in enumerate(rows[""], 1)}
    return {(name, 0): _in_sequence(own, rate_hz) for name, own in rows.items()}


def _rows(traces: Sequence[Trace]) -> list[list[Trace]]:
    """A trace is broken where the signal was lost, and its parts lie side by side."""
    rows: list[list[Trace]] = []
    for trace in traces:
        if (
            rows
            and all(min(t.end_mm, trace.end_mm) < max(t.start_mm, trace.start_mm) for t in rows[-1])
            and abs(rows[-1][0].level_mm - trace.level_mm) < 2 * _SAME_MM
        ):
            rows[-1] = sorted([*rows[-1], trace], key=lambda each: each.start_mm)
        else:
            rows.append([trace])
    return rows


def _with_gaps(row: list[Trace], step: float) -> Samples:
    parts = [
        (round((t.start_mm - row[0].start_mm) / step), heights_mm(t.points, step)) for t in row
    ]
    heights = np.full(max(first + len(part) for first, part in parts), np.nan)
    for first, part in parts:
        heights[first : first + len(part)] = part
    return heights


def _beat_together(rows: list[Samples]) -> bool:
    """Successive rows of a steady rhythm may nearly do so, so every one must match the first."""
    if len(rows) < 2 or np.ptp([len(row) for row in rows]) > 2:
        return False
    length = min(map(len, rows))
    slopes = [np.abs(np.diff(np.nan_to_num(row[:length] - np.nanmedian(row)))) for row in rows]
    steepness = [np.convolve(each, np.ones(length // 80 + 1), "same") for each in slopes]
    agreement = np.corrcoef(steepness)[0, 1:]
    is_same_lead = np.corrcoef(np.nan_to_num([row[:length] for row in rows]))[0, 1:].min() > 0.7
    return bool(np.median(agreement) > 0.8 and not is_same_lead)


def _in_sequence(rows: list[Samples], rate_hz: float) -> Samples:
    """Each row has a baseline of its own on the page, so it is moved to where the last ended."""
    joined = [rows[0]]
    for before, row in zip(rows, rows[1:], strict=False):
        last = joined[-1]
        has_both_ends = (
            abs((len(before) - 1) / rate_hz - round(len(before) / rate_hz)) < 0.3 / rate_hz
        )
        repeated = _repeated(last, row) or int(has_both_ends)
        if repeated:
            joined.append(row[repeated:] + last[-1] - row[repeated - 1])
        else:
            joined.append(row + last[-1] - row[0] + (last[-1] - last[-2] + row[1] - row[0]) / 2)
    return np.concatenate(joined)


def _repeated(before: Samples, after: Samples) -> int:
    """How many samples both hold, where rows run on under the page's margins."""
    for count in range(min(_MOST_REPEATED, len(before) - 2, len(after) - 2), _FEWEST_REPEATED, -1):
        is_same = np.ptp(before[-count:] - after[:count]) < _SAME_HEIGHT_MM
        if is_same and np.ptp(after[:count]) > 10 * _SAME_HEIGHT_MM:
            return count
    return 0


def _has_traces(head: Head) -> bool:
    with suppress(EcgdvcError):
        return bool(_pages(head.path.absolute())[0])
    return False


READER = Reader(
    "pdf",
    Evidence.MAGIC,
    lambda head: head.data.startswith(b"%PDF"),
    _recordings,
    holds_ecg=_has_traces,
)
