"""The flags that give a recording its clock time and its wearer's diary."""

import argparse
from pathlib import Path


def add_diary_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--start", metavar="WHEN", help="when the recording began, such as '2026-03-04 09:30'")
    add("--timezone", metavar="ZONE", help="the wearer's, such as America/New_York")
    add("--events", type=Path, metavar="FILE", help="a diary, with a time and a text on each line")
