"""`ecgdvc stream`: samples on standard input, and a JSON line for each event on standard output."""

import argparse
import json
import math
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat
from typing import Any, BinaryIO

from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import warn

EXAMPLES = """Each line of input is one sample, with its leads separated by commas. Each line of
output is a JSON object whose `event` is beat, rhythm, episode or grade.

examples:
  ecgdvc stream --fs 360 < samples.csv
  my_sensor | ecgdvc stream --fs 250 | grep rhythm"""
_BLOCK_S = 0.1
_LONGEST_LINE = 4096
_LINES_TO_COUNT_LEADS = 9  # the first line alone may be the tail of one that was cut
_WARNINGS_IN_A_ROW = 10

Row = list[float]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument("--fs", type=float, required=True, metavar="HZ", help="the sampling rate")


def run(arguments: argparse.Namespace) -> int:
    from ecgdvc.analysis.live.stream import Stream

    stream = Stream(arguments.fs)
    rows = _with_gaps(_parse(sys.stdin.buffer))
    while block := list(islice(rows, round(_BLOCK_S * arguments.fs))):
        _write(stream.push(block))
    _write(stream.finish())
    return 0


def _write(events: Iterable[dict[str, Any]]) -> None:
    for event in events:
        print(json.dumps(event), flush=True)


def _parse(source: BinaryIO) -> Iterator[Row]:
    """The numbers on each line, or none where the line holds anything else."""
    while line := source.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            while line and not line.endswith(b"\n"):
                line = source.readline(_LONGEST_LINE)
            line = b""
        try:
            row = [float(cell) for cell in line.removeprefix(b"\xef\xbb\xbf").split(b",")]
        except ValueError:
            row = []
        yield [] if any(map(math.isinf, row)) else row


def _with_gaps(rows: Iterator[Row]) -> Iterator[Row]:
    """Rows of one length. A bad line still takes up a sample's time."""
    skipped = 0
    for first in rows:
        if first:
            break
        skipped += 1
        _warn(skipped, skipped, "numbers separated by commas")
    else:
        if skipped:
            raise EcgdvcError("no line held a sample; give numbers, with commas between leads")
        return
    opening = [first, *islice(rows, _LINES_TO_COUNT_LEADS - 1)]
    leads = Counter(len(row) for row in opening if row).most_common(1)[0][0]
    gap, bad_in_a_row = [math.nan] * leads, 0
    yield from repeat(gap, skipped)
    for number, row in enumerate(chain(opening, rows), skipped + 1):
        if len(row) == leads:
            bad_in_a_row = 0
            yield row
        else:
            bad_in_a_row += 1
            _warn(number, bad_in_a_row, "one number" if leads == 1 else f"{leads} numbers")
            yield gap


def _warn(number: int, in_a_row: int, expected: str) -> None:
    if in_a_row <= _WARNINGS_IN_A_ROW:
        more = ", as will any that follow it directly" if in_a_row == _WARNINGS_IN_A_ROW else ""
        warn(f"line {number} is not {expected}; it counts as a gap{more}")
