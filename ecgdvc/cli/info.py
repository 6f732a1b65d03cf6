"""`ecgdvc info`: what is read from a recording."""

import argparse
import json
from pathlib import Path
from typing import Any

from ecgdvc.cli.input_options import FORMATS, add_input_options
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import clock, say, warn

EPILOG = f"""{FORMATS}

examples:
  ecgdvc info holter.edf
  ecgdvc info strip.csv --fs 250 --json"""
_MOST_LINES = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EPILOG
    parser.add_argument("input", type=Path, metavar="INPUT", help="a file, or one recording in it")
    add_input_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON, with every gap")


def run(arguments: argparse.Namespace) -> int:
    from ecgdvc.io.overview import overview
    from ecgdvc.io.read import recordings_in

    found: list[dict[str, Any]] = []
    paths = recordings_in(arguments.input)
    for path in paths:
        try:
            found.append(overview(path, arguments.fs, arguments.lead) | {"input": str(path)})
        except EcgdvcError as error:
            if len(paths) == 1:
                raise
            warn(str(error), "error")
    if arguments.json:
        print(json.dumps({"recordings": found} if paths[1:] else found[0], indent=2))
    for about in () if arguments.json else found:
        if paths[1:]:
            say(f"{'input':10}{about['input']}")
        _say_overview(about)
        if about is not found[-1]:
            say("")
    return int(len(found) < len(paths))


def _first_few(lines: list[str]) -> list[str]:
    rest = len(lines) - _MOST_LINES
    return lines[:_MOST_LINES] + [f"and {rest} more"] * (rest > 0)


def _say_overview(about: dict[str, Any]) -> None:
    gaps = [
        f"{gap['start_s']:.3f} to {gap['end_s']:.3f} s in {', '.join(gap['leads'])}"
        for gap in about["gaps"]
    ]
    events = [f"{event['time_s']:.3f} s: {event['text']}" for event in about["events"]]
    length = f"{about['duration_s']:.3f} s, {about['samples']} samples"
    lines = {
        "name": [about["name"]],
        "format": [about["format"]],
        "rate": [f"{about['fs_hz']:.9g} Hz"],
        "leads": [", ".join(about["leads"]) or "none"],
        "not used": [", ".join(about["other_channels"])] if about["other_channels"] else [],
        "units": [about["units"] or "not stated"],
        "length": [f"{clock(about['duration_s'])} ({length})"],
        "start": [about["start"].replace("T", " ")] if about["start"] else [],
        "gaps": _first_few(gaps) or ["none"],
        "events": _first_few(events),
    }
    for title, values in lines.items():
        for number, value in enumerate(values):
            say(f"{'' if number else title:10}{value}")
    for warning in about["warnings"]:
        warn(warning)
