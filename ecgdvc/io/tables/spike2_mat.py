"""Spike2's export for MATLAB, with a struct for each channel."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ecgdvc.io.channels.contents import Channel, Contents, in_memory
from ecgdvc.io.channels.timeline import events_of
from ecgdvc.io.reader import decoding
from ecgdvc.io.stretches import on_one_time_line
from ecgdvc.io.tables.columns import as_samples
from ecgdvc.io.tables.variables import Variable

Struct = Mapping[str, Variable]

_OF_A_WAVEFORM = {"title", "interval", "values"}


def spike2_structs(variables: Iterable[Variable]) -> list[Struct]:
    """Each channel's fields, or nothing for a file of another kind."""
    structs: dict[str | int, dict[str, Variable]] = {}
    for variable in variables:
        if len(variable.place) == 2:
            structs.setdefault(variable.place[0], {})[variable.name] = variable
    is_spike2 = any(fields.keys() >= _OF_A_WAVEFORM for fields in structs.values())
    return list(structs.values()) if is_spike2 else []


def spike2_contents(structs: list[Struct], fs_hz: float | None) -> Contents:
    """Its waveforms, and its text marks as events."""
    with decoding("MAT"):
        waves = [each for each in structs if each.keys() >= _OF_A_WAVEFORM]
        groups = [(_number(each, "start", 0), [_channel(each)]) for each in waves]
        origin_s = min(at_s for at_s, _ in groups)
        notes = [(at_s - origin_s, text) for each in structs for at_s, text in _marks(each)]
        return Contents("Spike2 MAT", on_one_time_line(groups), events=events_of(notes, np.inf))


def _number(struct: Struct, field: str, default: float) -> float:
    return float(struct[field].load().ravel()[0]) if field in struct else default


def _text(struct: Struct, field: str) -> str:
    return "".join(map(str, struct[field].load().ravel())).strip() if field in struct else ""


def _channel(struct: Struct) -> Channel:
    values = struct["values"].load().ravel()
    if values.dtype.kind == "i":  # saved as counts
        values = values * _number(struct, "scale", 1) + _number(struct, "offset", 0)
    rate_hz = round(1 / _number(struct, "interval", 0), 9)
    samples = in_memory(as_samples(values, 0))
    return Channel(_text(struct, "title"), _text(struct, "units"), rate_hz, len(values), samples)


def _marks(struct: Struct) -> Iterator[tuple[float, str]]:
    if struct.keys() >= {"times", "text"}:
        texts = map(str, struct["text"].load().ravel())
        yield from zip(struct["times"].load().ravel().tolist(), texts, strict=False)
