"""`ecgdvc info`: what is read from a recording."""

import argparse
import json
from pathlib import Path

from ecgdvc.cli.input_options import FORMATS, add_input_options
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import clock, plain, say, warn

EPILOG = f"""{FORMATS}

examples:
  ecgdvc info holter.edf
  ecgdvc info strip.csv --fs 250 --json"""
_MOST_GAPS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EPILOG
    parser.add_argument("input", type=Path, metavar="INPUT", help="one recording")
    add_input_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON, with every gap")


def run(arguments: argparse.Namespace) -> int:
    from ecgdvc.io.overview import overview

    try:
        about = overview(arguments.input, arguments.fs, arguments.lead)
    except EcgdvcError as error:
        raise EcgdvcError(plain(str(error))) from None
    if arguments.json:
        print(json.dumps(about, indent=2))
        return 0
    gaps = [
        f"{gap['start_s']:.3f} to {gap['end_s']:.3f} s in {', '.join(gap['leads'])}"
        for gap in about["gaps"]
    ]
    if len(gaps) > _MOST_GAPS:
        gaps[_MOST_GAPS:] = [f"and {len(gaps) - _MOST_GAPS} more"]
    length = f"{about['duration_s']:.3f} s, {about['samples']} samples"
    lines = {
        "name": [about["name"]],
        "format": [about["format"]],
        "rate": [f"{about['fs_hz']:.9g} Hz"],
        "leads": [", ".join(about["leads"])],
        "not used": [", ".join(about["other_channels"])] if about["other_channels"] else [],
        "units": [about["units"] or "not stated"],
        "length": [f"{clock(about['duration_s'])} ({length})"],
        "gaps": gaps or ["none"],
    }
    for title, values in lines.items():
        for number, value in enumerate(values):
            say(f"{'' if number else title:10}{value}")
    for warning in about["warnings"]:
        warn(warning)
    return 0
