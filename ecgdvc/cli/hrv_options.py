"""The flags that ask for variability by window or by condition."""

import argparse
import re
from pathlib import Path
from typing import Any

from ecgdvc.errors import EcgdvcError

_BAND = re.compile(r"(\w+)[=:](\d*\.?\d+)[-,:](\d*\.?\d+)")


def add_hrv_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--hrv-window", metavar="LENGTH", help="write NAME.hrv.csv, a row for each window: 5min")
    add(
        "--segments",
        metavar="FILE",
        help="the same for a table of name,start,end, or for `markers`",
    )
    add("--hrv-band", action="append", metavar="BAND", help="for that table, such as hf=0.24-1.04")


def hrv_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The fields of `Options` that they set."""
    return {
        "hrv_window_s": None if arguments.hrv_window is None else _length_s(arguments.hrv_window),
        "segments": arguments.segments and _segments(arguments.segments, arguments.inputs),
        "hrv_bands": tuple(map(_band, arguments.hrv_band or ())),
    }


def _length_s(text: str) -> float:
    from ecgdvc.io.typed_times import read_lengths_s

    if not (lengths_s := read_lengths_s(text)):
        raise EcgdvcError(f"--hrv-window {text!r} is no length of time; write 5min, 90s or 1h")
    return lengths_s[0]


def _segments(text: str, inputs: list[Path]) -> Path | str:
    from ecgdvc.analysis.diary.segments import MARKERS

    if text == MARKERS or Path(text).resolve() in map(Path.resolve, inputs):
        return MARKERS
    if not Path(text).is_file():
        raise EcgdvcError(
            f"{text} is not a file; --segments takes a table of name, start and end, or `{MARKERS}`"
        )
    return Path(text).absolute()


def _band(text: str) -> tuple[str, float, float]:
    if (band := _BAND.fullmatch(text.replace(" ", ""))) is None:
        raise EcgdvcError(f"--hrv-band {text!r} is no band; write it as hf=0.15-0.4")
    return band[1].lower(), float(band[2]), float(band[3])
