"""Says what a file is, when it is nothing that can be read."""

import re

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.reader import Head

_EXPORT = "export the ECG as EDF, WFDB or CSV"
_BY_MAGIC = {
    f"an image, not samples that can be read; {_EXPORT}": (
        rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|RIFF....WEBP|....ftyp|BM....\0\0\0\0"
    ),
    "a ZIP archive that is cut short, or is no spreadsheet, .npz or Apple Health export with ECGs; "
    "unpack it and give the folder": rb"PK\x03\x04",
    f"HDF5, of which only MATLAB's layout is read; {_EXPORT}": rb"\x89HDF",
    "an ISHNE annotation file, with no samples; give the .ecg file": rb"ANN  1\.0",
}
_BINARY_SUFFIXES = {
    **dict.fromkeys((".edf", ".bdf"), "EDF or BDF"),
    **dict.fromkeys((".npy", ".npz"), "NumPy"),
    **dict.fromkeys((".xls", ".xlsx", ".ods"), "a spreadsheet"),
    **{".parquet": "Parquet", ".ecg": "ISHNE", ".scp": "SCP-ECG", ".dcm": "DICOM"},
    **{".acq": "AcqKnowledge", ".wav": "WAV", ".atc": "Kardia ATC", ".xdf": "XDF", ".pdf": "PDF"},
}
_SETTING = re.compile(r"\s*(\[[^\]\d][^\]]*\]\s*$|[A-Za-z][\w .-]{0,40}=)")


def refuse_foreign_bytes(head: Head) -> None:
    """Refuse a file whose first bytes announce something else."""
    for what, magic in _BY_MAGIC.items():
        if re.match(magic, head.data, re.DOTALL):
            raise EcgdvcError(f"it is {what}")


def refuse_foreign_text(head: Head) -> None:
    """Refuse a file that is no table, though a table's reader might find numbers in it."""
    if re.match(r"\s*<[?!a-zA-Z]{3}", head.text):
        raise EcgdvcError(
            f"it is XML or HTML, and not HL7 aECG, MUSE, CardioSoft or Philips XML; {_EXPORT}"
        )
    if head.text.lstrip().startswith('{"'):
        raise EcgdvcError(f"it is JSON, which is not read; {_EXPORT}")
    is_binary = len(re.findall(r"[\x00-\x08\x0e-\x19]", head.text[:4096].rstrip("\0"))) > 2
    if head.suffix in _BINARY_SUFFIXES and (is_binary or len(head.text) < 100):
        raise EcgdvcError(
            f"it does not begin as {_BINARY_SUFFIXES[head.suffix]} does, so it is in another "
            f"format that uses {head.suffix}; {_EXPORT}"
        )
    if head.suffix == ".dat" and is_binary:
        raise EcgdvcError(
            f"its WFDB header {head.path.stem}.hea is missing; put it beside the file"
        )
    lines = [line for line in head.lines if line[0] not in ";#"]
    if not is_binary and len([*filter(_SETTING.match, lines)]) > max(len(lines) / 2, 2):
        raise EcgdvcError(
            "it is a header or a list of settings, and holds no samples; give the file that does"
        )
