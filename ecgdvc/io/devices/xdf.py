"""Lab Streaming Layer's XDF, through pyxdf, which brings the streams' clocks together."""

import logging
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import Channel, Contents, in_memory
from ecgdvc.io.channels.leads import is_named_as_ecg, is_ruled_out
from ecgdvc.io.channels.timeline import events_of, iso_start
from ecgdvc.io.reader import Evidence, Reader, Recordings, decoding, numbered
from ecgdvc.io.stretches import on_one_time_line
from ecgdvc.io.tables.columns import as_samples, level_to_remove

Stream = dict[str, Any]

_NAME = "XDF"
_LOCK = Lock()  # pyxdf reads every file through one buffer, and tells of damage in one log
_SHORTEST_GAP_S = 1  # a Bluetooth packet may come half a second after the last


class _Complaints(logging.Handler):
    count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += 1


def _loaded(path: Path) -> tuple[list[Stream], Stream, bool]:
    """The streams, the file's header, and whether any of it was damaged."""
    import pyxdf

    limits.check_fits_in_memory(path.stat().st_size / 2)
    log, complaints = logging.getLogger("pyxdf"), _Complaints(logging.ERROR)
    with _LOCK, decoding(_NAME), path.open("rb") as file:
        log.propagate = False
        log.addHandler(complaints)
        try:
            streams, header = pyxdf.load_xdf(
                file,
                jitter_break_threshold_seconds=_SHORTEST_GAP_S,
                jitter_break_threshold_samples=0,
            )
        finally:
            log.removeHandler(complaints)
    return streams, header or {}, complaints.count > 0


def _recordings(path: Path) -> Recordings:
    """One for each stream with an ECG, since two such streams are usually two people."""
    streams, header, is_damaged = _loaded(path)
    with decoding(_NAME):
        regular = [each for each in streams if _is_signal(each)]
        with_ecg = [s for s in regular if any(is_named_as_ecg(name) for name, _ in _channels(s))]
        markers = [note for each in streams if _is_markers(each) for note in _markers(each)]
    if not regular:
        raise EcgdvcError(
            "it holds no stream of evenly spaced samples; record the ECG's stream too"
        )
    about = Contents(
        _NAME,
        [],
        warnings=("the file is truncated or damaged, and what is whole was read",) * is_damaged,
        start=iso_start(_field(header, "info", "datetime")),
    )
    return numbered([partial(_contents, each, markers, about) for each in with_ecg or regular])


def _field(node: Any, *keys: str) -> Any:
    """pyxdf gives each XML element as a list of its kind."""
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
        node = node[0] if isinstance(node, list) and node else node
    return node or ""


def _is_signal(stream: Stream) -> bool:
    is_numeric = isinstance(stream["time_series"], np.ndarray) and len(stream["time_stamps"]) > 1
    return is_numeric and float(_field(stream, "info", "nominal_srate")) >= limits.LOWEST_FS_HZ


def _is_markers(stream: Stream) -> bool:
    kind = _field(stream, "info", "type").casefold()
    is_irregular = float(_field(stream, "info", "nominal_srate")) == 0
    is_text = isinstance(stream["time_series"], list)
    return is_irregular and (is_text or kind.startswith(("marker", "event", "trigger")))


def _markers(stream: Stream) -> Iterator[tuple[float, str]]:
    for at_s, values in zip(stream["time_stamps"], stream["time_series"], strict=True):
        yield at_s, " ".join(each if isinstance(each, str) else f"{each:g}" for each in values)


def _channels(stream: Stream) -> list[tuple[str, str]]:
    """Each one's name and unit. A stream's own name may be a person's, so its type is used."""
    listed = _field(stream, "info", "desc", "channels")
    described = listed.get("channel", []) if isinstance(listed, dict) else []
    kind, count = _field(stream, "info", "type"), stream["time_series"].shape[1]
    if not (is_named_as_ecg(kind) or is_ruled_out(kind)):
        kind = "ECG" if is_named_as_ecg(_field(stream, "info", "name")) else ""
    channels = []
    for about in (described + [{}] * count)[:count]:
        label, own_kind = _field(about, "label"), _field(about, "type") or kind
        is_telling = is_named_as_ecg(label) or is_ruled_out(label)
        channels.append(
            (label if is_telling else f"{own_kind} {label}".strip(), _field(about, "unit"))
        )
    return channels


def _contents(
    stream: Stream, markers: list[tuple[float, str]], about: Contents, fs_hz: float | None
) -> Contents:
    times_s, values = stream["time_stamps"], stream["time_series"]
    with decoding(_NAME):
        stated_hz, rate_hz = (
            float(_field(stream, "info", "nominal_srate")),
            stream["info"]["effective_srate"],
        )
        # The stated rate stands where the whole recording would drift by less than a sample.
        if not (rate_hz and abs(rate_hz / stated_hz - 1) * len(values) > 1):
            rate_hz = stated_hz
        if values.shape[1] > limits.MOST_CHANNELS:
            raise EcgdvcError(f"it has over {limits.MOST_CHANNELS} channels; export the ECG alone")
        leads = [as_samples(lead, level_to_remove(lead)) for lead in values.T]
        groups = [
            (
                times_s[first] - times_s[0],
                [
                    Channel(
                        name, units, rate_hz, last + 1 - first, in_memory(lead[first : last + 1])
                    )
                    for (name, units), lead in zip(_channels(stream), leads, strict=True)
                ],
            )
            for first, last in stream["info"]["segments"]
        ]
        events = events_of(((at_s - times_s[0], text) for at_s, text in markers), np.inf)
        return Contents(_NAME, on_one_time_line(groups), (), about.warnings, about.start, events)


READER = Reader(
    "xdf", Evidence.MAGIC, lambda head: head.data.startswith(b"XDF:"), _recordings, (".xdf",)
)
