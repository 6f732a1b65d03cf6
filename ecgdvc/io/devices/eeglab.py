"""EEGLAB's `.set`, with its samples inside or in a `.fdt`, through MNE."""

from functools import partial
from importlib import import_module
from pathlib import Path

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Contents
from ecgdvc.io.devices.mne_raw import raw_contents
from ecgdvc.io.reader import Evidence, Reader, Recordings, beside, decoding, from_extra
from ecgdvc.io.tables.matlab_tags import check_tags

_NAME = "EEGLAB"


def _recordings(path: Path) -> Recordings:
    try:
        from_extra("mne.io", _NAME)
    except EcgdvcError:
        if _samples(path):
            raise
        # Any MATLAB file can be searched for an ECG, though its events are then lost.
        return import_module("ecgdvc.io.tables.matlab").READER.open(path)
    return {"": partial(eeglab_contents, path)}


def eeglab_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The channels of a continuous data set."""
    read = from_extra("mne.io", _NAME).read_raw_eeglab
    with decoding(_NAME):
        check_tags(path)
        try:
            return raw_contents(read(path, verbose="error"), _NAME)
        except FileNotFoundError:
            raise EcgdvcError(f"its samples are missing; put {path.stem}.fdt beside it") from None
        except TypeError as error:
            if "trials" not in str(error):
                raise
            raise EcgdvcError("it is cut into epochs; give the continuous data set") from None


def _samples(path: Path) -> Path | None:
    return beside(path, path.stem, ".fdt")


READER = Reader(
    "eeglab",
    Evidence.MAGIC,
    lambda head: head.suffix == ".set" and head.data.startswith(b"MATLAB"),
    _recordings,
    files=lambda path: (path, *filter(None, [_samples(path)])),
    owner=lambda path: beside(path, path.stem, ".set") if path.suffix.lower() == ".fdt" else None,
)
