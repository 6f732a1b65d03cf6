"""`ecgdvc stream`: samples on standard input, and a JSON line for each event on standard output."""

import argparse
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

from ecgdvc.cli.loading import first_imports
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import warn

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

EXAMPLES = """Each line of input is one sample, with its leads separated by commas, tabs,
semicolons or spaces. Each line of output is a JSON object whose `event`
is beat, rhythm, episode or grade.

examples:
  ecgdvc stream --fs 360 < samples.csv
  my_sensor | ecgdvc stream --fs 250 | grep rhythm"""
_READ_BYTES = 1 << 16  # at most: a read returns whatever has arrived
_LONGEST_LINE = 4096
_LINES_TO_COUNT_LEADS = 9  # the first line alone may be the tail of one that was cut
_WARNINGS_IN_A_ROW = 10
_TO_COMMAS = bytes.maketrans(b",;\t", b".,,")
_NO_SEPARATORS = bytes(set(range(256)) - set(b",\n"))

Row = list[float]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument("--fs", type=float, required=True, metavar="HZ", help="the sampling rate")


def run(arguments: argparse.Namespace) -> int:
    with first_imports():
        from ecgdvc.analysis.live.stream import Stream

    stream = Stream(arguments.fs)
    for block in _blocks(_arriving_lines(sys.stdin.buffer)):
        _write(stream.push(block))
    _write(stream.finish())
    return 0


def _write(events: list[dict[str, Any]]) -> None:
    if events:
        print("\n".join(map(json.dumps, events)), flush=True)


def _arriving_lines(source: Any) -> Iterator[list[bytes]]:
    """Whole lines, as many at a time as have come."""
    rest = b""
    while data := source.read1(_READ_BYTES):
        text, ending, rest = (rest + data).rpartition(b"\n")
        rest = rest[:_LONGEST_LINE]
        if ending:
            yield _with_commas(text)
    if rest:
        yield _with_commas(rest)


def _with_commas(text: bytes) -> list[bytes]:
    """Its lines. Between tabs or semicolons, a comma can only be a decimal mark."""
    lines = text.split(b"\n")
    if not re.search(rb"[\t; ]", text):
        return lines
    for at, line in enumerate(map(bytes.strip, lines)):
        if b";" in line or re.search(rb"[^,\s] *\t *[^,\s]", line):
            lines[at] = line.rstrip(b";").translate(_TO_COMMAS)
        elif b"," not in line:
            lines[at] = b",".join(line.split())
    return lines


def _row(line: bytes) -> Row:
    """The numbers on a line, or none where it holds anything else."""
    try:
        row = [float(cell) for cell in line.removeprefix(b"\xef\xbb\xbf").split(b",")]
    except ValueError:
        return []
    return [] if len(line) >= _LONGEST_LINE or any(map(math.isinf, row)) else row


def _blocks(arrivals: Iterator[list[bytes]]) -> Iterator["ArrayLike"]:
    """Rows of one length. A bad line still takes up a sample's time."""
    import numpy as np

    number, opening = _opening(arrivals)
    if not opening:
        return
    lengths = (len(_row(line)) for line in opening[:_LINES_TO_COUNT_LEADS])
    leads = Counter(filter(None, lengths)).most_common(1)[0][0]
    yield np.broadcast_to(np.float32(np.nan), (number, leads))
    bad_in_a_row = 0
    for lines in chain([opening], arrivals):
        if (block := _block_if_all_good(lines, leads)) is not None:
            number, bad_in_a_row = number + len(lines), 0
            yield block
            continue
        rows = []
        for row in map(_row, lines):
            number, bad_in_a_row = number + 1, 0 if len(row) == leads else bad_in_a_row + 1
            if bad_in_a_row:
                _warn(number, bad_in_a_row, "one number" if leads == 1 else f"{leads} numbers")
            rows.append([math.nan] * leads if bad_in_a_row else row)
        yield rows


def _opening(arrivals: Iterator[list[bytes]]) -> tuple[int, list[bytes]]:
    """How many lines come before the first sample, and enough lines from it on to count leads."""
    skipped = 0
    opening: list[bytes] = []
    for lines in arrivals:
        for line in lines:
            if opening or _row(line):
                opening.append(line)
            else:
                skipped += 1
                _warn(skipped, skipped, "numbers separated by commas")
        if len(opening) >= _LINES_TO_COUNT_LEADS:
            break
    if skipped and not opening:
        raise EcgdvcError("no line held a sample; give numbers, with commas between leads")
    return skipped, opening


def _block_if_all_good(lines: list[bytes], leads: int) -> "ArrayLike | None":
    """Every row of `lines`, several times quicker than one by one. None if any line is bad."""
    import numpy as np

    text = b"\n".join([*lines, b""])
    if text.translate(None, _NO_SEPARATORS) != (b"," * (leads - 1) + b"\n") * len(lines):
        return None
    try:
        cells = np.fromiter(map(float, text.replace(b"\n", b",").split(b",")[:-1]), float)
    except ValueError:
        return None
    is_good = max(map(len, lines)) < _LONGEST_LINE and not np.isinf(cells).any()
    return cells.reshape(-1, leads) if is_good else None


def _warn(number: int, in_a_row: int, expected: str) -> None:
    if in_a_row <= _WARNINGS_IN_A_ROW:
        more = ", as will any that follow it directly" if in_a_row == _WARNINGS_IN_A_ROW else ""
        warn(f"line {number} is not {expected}; it counts as a gap{more}")
