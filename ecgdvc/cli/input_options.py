"""The options that say how a recording is to be read."""

import argparse

FORMATS = """formats, told by content as well as by extension:
  WFDB, EDF, EDF+, BDF, ISHNE, Apple Watch CSV, CSV and other text (gzip too),
  PhysioBank .mat, NumPy .npy, Parquet"""


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """Add `--fs` and `--lead`."""
    add = parser.add_argument
    add("--fs", type=float, metavar="HZ", help="the sampling rate, where the file has none")
    add("--lead", action="append", metavar="NAME", help="use only this lead (repeatable)")
