"""The files of the CinC Challenge 2017: a MATLAB file for each strip, and one list of labels."""

import hashlib
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.atomic import atomic_path, write_text

DATABASE = "cinc2017"
UPSTREAM_FOLDER = "challenge-2017"
ARCHIVE = "training2017.zip"
LABELS = "REFERENCE-v3.csv"
# Where a file may lie: alone, as the archive unpacks, or as PhysioNet lists it.
LABEL_PLACES = (LABELS, f"training2017/{LABELS}", f"training/{LABELS}")
STRIP_PLACES = ("{strip}.mat", "training2017/{strip}.mat", "training/{strip:.3}/{strip}.mat")
FS_HZ = 300
COUNTS_PER_MV = 1000
_PREAMBLE_BYTES = 24  # of a version 4 MATLAB file; 16-bit samples follow
_INT16_MATRIX = 30  # MATLAB's code for the type


def strip_names(count: int) -> list[str]:
    """The first `count` odd-numbered strips. The even ones are kept back as a test."""
    return [f"A{number:05}" for number in range(1, 2 * count, 2)]


def read_labels(path: Path) -> dict[str, str]:
    """Each strip's label. Some copies of the list name a strip with its folder."""
    rows = (row.partition(",") for row in path.read_text("utf-8", "replace").split())
    return {name.rpartition("/")[2]: label for name, _, label in rows}


def read_archive(path: Path) -> dict[str, bytes]:
    """Each strip's MATLAB file; none if the archive is damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = (name for name in archive.namelist() if name.endswith(".mat"))
            return {Path(name).stem: archive.read(name) for name in members}
    except (zipfile.BadZipFile, zlib.error, EOFError):
        return {}


def digest(contents: Mapping[str, bytes], strips: list[str]) -> str:
    """One SHA-256 sum over the sums of what `contents` holds for each of `strips`."""
    sums = (hashlib.sha256(contents.get(strip, b"")).digest() for strip in strips)
    return hashlib.sha256(b"".join(sums)).hexdigest()


def labels_digest(path: Path, strips: list[str]) -> str:
    """The `digest` of the labels of `strips`, whatever else the list at `path` holds."""
    return digest({strip: label.encode() for strip, label in read_labels(path).items()}, strips)


def matlab_file(counts: NDArray[np.int16]) -> bytes:
    """Samples as the challenge stores them: one row, named `val`."""
    name, rows, is_complex = b"val\0", 1, False
    preamble = np.array([_INT16_MATRIX, rows, len(counts), is_complex, len(name)], "<i4")
    return preamble.tobytes() + name + counts.astype("<i2").tobytes()


def is_whole(content: bytes) -> bool:
    """Whether a MATLAB file holds as many samples as it announces."""
    columns = int.from_bytes(content[8:12], "little")
    return len(content) == _PREAMBLE_BYTES + 2 * columns


def write_strip(folder: Path, strip: str, content: bytes, comment: str = "") -> None:
    """Write a MATLAB file and a header made from it, since the copies' own headers may differ."""
    with atomic_path(folder / f"{strip}.mat") as scratch:
        scratch.write_bytes(content)
    counts = np.frombuffer(content, "<i2", offset=_PREAMBLE_BYTES)
    checks = f"{counts[0]} {counts.sum(dtype=np.int16)}"
    header = (
        f"{strip} 1 {FS_HZ} {len(counts)}\n"
        f"{strip}.mat 16+{_PREAMBLE_BYTES} {COUNTS_PER_MV}/mV 16 0 {checks} 0 ECG\n"
    )
    write_text(folder / f"{strip}.hea", header + (f"# {comment}\n" if comment else ""))


def write_labels(folder: Path, labels: Mapping[str, str]) -> None:
    """Write the list of labels, with rows such as `A00001,N`."""
    write_text(folder / LABELS, "".join(f"{strip},{label}\n" for strip, label in labels.items()))
