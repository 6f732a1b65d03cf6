"""BrainVision: a `.vhdr` header, its markers and its samples, through MNE."""

import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import Contents, decode_header
from ecgdvc.io.devices.mne_raw import raw_contents
from ecgdvc.io.libraries import scratch_file
from ecgdvc.io.reader import Evidence, Head, Reader, beside, decoding, from_extra, one_recording

_FIRST_LINE = re.compile(rb"(\xef\xbb\xbf)?Brain ?Vision[^\n]{0,40}(Header|Marker) File")
_LARGEST_HEADER_BYTES = 1 << 22
_MNE_VOLTAGES = ("V", "mV", "µV", "uV", "nV")  # which it turns into volts


def _settings(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        text = decode_header(file.read(_LARGEST_HEADER_BYTES)).partition("[Comment]")[0]
    pairs = re.findall(r"^(\w+)=(.*?)\r?$", text, re.MULTILINE)
    return {key.lower(): value for key, value in reversed(pairs)}  # coordinates reuse `Ch1`


def _companions(path: Path) -> tuple[Path, Path | None]:
    """The samples and the markers: as the header names them, or as renamed along with it."""
    settings = _settings(path)
    if "samplinginterval" not in settings:
        raise EcgdvcError("it is BrainVision's markers, or a damaged header; give the whole .vhdr")
    found = []
    for key, usual in (("datafile", ".eeg"), ("markerfile", ".vmrk")):
        name = re.split(r"[\\/]", settings.get(key, "").replace("\0", ""))[-1].strip()[:200]
        named = path.parent / name
        found.append(named if named.is_file() else beside(path, path.stem, named.suffix or usual))
    if found[0] is None:
        raise EcgdvcError(f"its samples are missing; put {path.stem}.eeg beside it")
    return found[0], found[1]


def brainvision_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The channels of a BrainVision recording. Their samples stay on disk."""
    settings = _settings(path)
    contents, channels = raw_contents(_raw(path, settings), "BrainVision"), []
    for number, channel in enumerate(contents.channels, 1):
        units = "".join(settings.get(f"ch{number}", "").split(",")[3:4]).strip() or "µV"
        units = "V" if units.replace("Â", "") in _MNE_VOLTAGES else units
        channels.append(replace(channel, units=units))
    return replace(contents, channels=channels)


def _raw(path: Path, settings: dict[str, str]) -> Any:
    samples, markers = _companions(path)
    mne_io = from_extra("mne.io", "BrainVision")
    with decoding("BrainVision"), ExitStack() as stack:
        if int(settings["numberofchannels"]) > limits.MOST_CHANNELS:
            raise EcgdvcError(f"it has over {limits.MOST_CHANNELS} channels; export the ECG alone")
        if settings.get("datatype", "TIMEDOMAIN").strip() != "TIMEDOMAIN":
            raise EcgdvcError("it holds spectra, and no samples; export the recording itself")
        # MNE goes by the suffix, and V-Amp's samples hold a channel that its header omits.
        header = Head(path).data
        suffix = (
            ".ahdr" if path.suffix.lower() == ".ahdr" or _is_v_amp(header, settings) else ".vhdr"
        )
        if path.suffix != suffix:
            content = path.read_bytes()[:_LARGEST_HEADER_BYTES]
            path = stack.enter_context(scratch_file(f"header{suffix}", content))
        files = {"data_fname": str(samples), "marker_fname": str(markers) if markers else False}
        raw = mne_io.read_raw_brainvision(path, overrides=files, verbose="error")
        is_by_channel = settings["dataorientation"].strip() == "VECTORIZED"
        if is_by_channel and int(settings.get("datapoints", 0)) > raw.n_times:
            raise EcgdvcError("its samples are truncated, and whole channels lost; copy them again")
    return raw


def _is_v_amp(header: bytes, settings: dict[str, str]) -> bool:
    """For a renamed header. V-Amp's recorder writes plain BrainVision files too."""
    return b"V-Amp" in header[:40] and settings.get("markerfile", "").strip().endswith(".amrk")


def _header_of(path: Path) -> Path | None:
    if path.suffix.lower() not in (".eeg", ".vmrk", ".amrk", ".dat", ".seg"):
        return None
    return beside(path, path.stem, ".vhdr") or beside(path, path.stem, ".ahdr")


READER = Reader(
    "brainvision",
    Evidence.MAGIC,
    lambda head: _FIRST_LINE.match(head.data),
    one_recording(brainvision_contents),
    suffixes=(".vhdr", ".ahdr"),
    files=lambda path: (path, *filter(None, _companions(path))),
    owner=_header_of,
)
