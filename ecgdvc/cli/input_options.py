"""The options that say how a recording is to be read."""

import argparse

FORMATS = """formats, told by content as well as by extension:
  WFDB, EDF, EDF+, BDF, ISHNE, DICOM, CardioSoft XML, Biopac .acq, XDF, WAV, MATLAB, NumPy,
  a watch's or a cart's PDF, Kardia .atc, Apple's export.zip, Parquet, .xlsx, .xls, .ods,
  CSV and other text (gzip too), lab and watch exports, a column of RR intervals;
  with the `formats` extra: SCP-ECG, HL7 aECG, GE MUSE and Philips XML, BrainVision, FIF, EEGLAB
FILE#2 is one recording of a file that holds several."""


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """Add `--fs` and `--lead`."""
    add = parser.add_argument
    add("--fs", type=float, metavar="HZ", help="the sampling rate, where the file has none")
    add("--lead", action="append", metavar="NAME", help="use only this lead (repeatable)")
