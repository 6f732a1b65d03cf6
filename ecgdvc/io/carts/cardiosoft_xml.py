"""GE CardioSoft's XML: a resting strip, or the full disclosure of an exercise test."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.carts.decoded import has_xml_root, xml_root
from ecgdvc.io.channels.contents import Channel, Contents, in_memory
from ecgdvc.io.channels.leads import is_named_as_ecg
from ecgdvc.io.channels.timeline import Start, start_of
from ecgdvc.io.reader import Evidence, Reader, decoding, one_recording
from ecgdvc.io.stretches import on_one_time_line

_NAME = "CardioSoft XML"


def cardiosoft_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The longest waveform that it holds. Median beats are left out."""
    root = xml_root(path, _NAME)
    with decoding(_NAME):
        found = [_channels(part, _strip(part)) for part in root.findall("StripData")]
        found += [_channels(part, _disclosure(part)) for part in root.findall("FullDisclosure")]
        longest = max(filter(None, found), key=_duration_s, default=None)
        if longest is None:
            raise EcgdvcError("it holds no rhythm strip; export it again with the waveforms")
        return Contents(_NAME, on_one_time_line([(0, longest)]), start=_start(root))


def _duration_s(channels: list[Channel]) -> float:
    return channels[0].n_samples / (channels[0].fs_hz or 1)


def _counts(element: Element) -> NDArray[np.float32]:
    text = " ".join([element.text or "", *(child.tail or "" for child in element)])
    return np.array(text.replace(",", " ").split(), np.float32)


def _strip(part: Element) -> dict[str, NDArray[np.float32]]:
    return {each.get("lead", ""): _counts(each) for each in part.iter("WaveformData")}


def _disclosure(part: Element) -> dict[str, NDArray[np.float32]]:
    """Leads take turns, by the sample or by the second. The right reading is the smoother."""
    if (data := part.find("FullDisclosureData")) is None:
        return {}
    names = [name.strip() for name in part.findtext("LeadOrder", "").split(",")]
    counts, readings = _counts(data), []
    for turn in (1, round(float(part.findtext("SampleRate", "")))):
        turns = counts[: len(counts) - len(counts) % (len(names) * turn)]
        if len(turns):
            readings.append(
                turns.reshape(-1, len(names), turn).swapaxes(0, 1).reshape(len(names), -1)
            )
    if not readings:
        return {}
    roughness = [np.abs(np.diff(reading)).mean() for reading in readings]
    return dict(zip(names, readings[np.argmin(roughness)], strict=True))


def _channels(part: Element, leads: dict[str, NDArray[np.float32]]) -> list[Channel]:
    microvolts = float(part.findtext("Resolution") or 0)
    return [
        Channel(
            name if is_named_as_ecg(name) else f"ECG {name}",
            "uV" * bool(microvolts),
            float(part.findtext("SampleRate", "")),
            len(counts),
            in_memory(counts * (microvolts or 1)),
        )
        for name, counts in leads.items()
        if len(counts)
    ]


def _start(root: Element) -> Start:
    def numbers(*fields: str) -> list[int]:
        texts = (root.findtext(f"ObservationDateTime/{field}", "").strip() for field in fields)
        return [int(text) for text in texts if text.isdecimal()]

    return start_of(numbers("Year", "Month", "Day"), numbers("Hour", "Minute", "Second"))


READER = Reader(
    "cardiosoft",
    Evidence.HEADER,
    lambda head: has_xml_root(head, "CardiologyXML"),
    one_recording(cardiosoft_contents),
)
