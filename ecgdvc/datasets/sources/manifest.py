"""The public databases, and the checksums that their files must have."""

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ecgdvc.core.atomic import write_text
from ecgdvc.core.checksums import parse_checksums, sha256
from ecgdvc.datasets.sources import cinc2017
from ecgdvc.errors import unknown_choice

VERSIONS = {"mitdb": "1.0.0", "svdb": "1.0.0", "nstdb": "1.0.0", "ludb": "1.0.1"}
# Apart from `VERSIONS`, whose names a user's own `folders` may not take.
RHYTHM_VERSIONS = {"vfdb": "1.0.0", "ltafdb": "1.0.0", "cinc2017": "1.0.0"}
EXCERPT_VERSIONS = {"ptbxl": "1.0.3", "nsrdb": "1.0.0", "cudb": "1.0.0", "cinc2015": "1.0.0"}
P_WAVE_DATABASE = "pwave"
ALL_VERSIONS = VERSIONS | RHYTHM_VERSIONS | EXCERPT_VERSIONS | {P_WAVE_DATABASE: "1.0.0"}
# PhysioNet's folder, where it is not named as the database is here.
UPSTREAM_FOLDERS = {
    cinc2017.DATABASE: cinc2017.UPSTREAM_FOLDER,
    "cinc2015": "challenge-2015",
    "ptbxl": "ptb-xl",
}
# Of the records in the manifest: as PhysioNet has them, and as ready-made excerpts.
DOWNLOAD_MB = {
    "mitdb": 94,
    "svdb": 27,
    "nstdb": 5.9,
    "ludb": 12,
    "vfdb": 35,
    "ltafdb": 9,
    "cinc2017": 95,
    "ptbxl": 490,
    "nsrdb": 300,
    "cudb": 3.5,
    "cinc2015": 210,
    "pwave": 0.05,
}
READY_MADE_MB = {"ptbxl": 53, "nsrdb": 13, "cudb": 1.5, "cinc2015": 9}
BEAT_DATABASES = ("mitdb", "svdb")
NOISE_DATABASE = "nstdb"
RAW = Path("data/raw")  # where `fetch` puts them
MANIFESTS = Path(__file__).with_name("manifests")
# Our sums of these were never compared with PhysioNet's, so WFDB's own checksums decide.
_UNCONFIRMED_SUMS = (NOISE_DATABASE, "vfdb")


@cache
def manifest(database: str) -> dict[str, str]:
    """The SHA-256 sum of each file, by its path inside the database."""
    if database not in ALL_VERSIONS:
        raise unknown_choice("database", database, ALL_VERSIONS)
    path = MANIFESTS / f"{database}.sha256"
    if database not in VERSIONS and not path.exists():  # known by its contents alone
        return {}
    return parse_checksums(path.read_text("utf-8"))


def expected_contents(database: str) -> dict[str, Any]:
    """What the files must hold, where their bytes may differ between copies."""
    return json.loads((MANIFESTS / f"{database}.json").read_bytes())


def record_names(database: str) -> list[str]:
    """The records that the project uses of a public database."""
    return [name.removesuffix(".hea") for name in manifest(database) if name.endswith(".hea")]


def annotator(database: str) -> str:
    """The extension of a database's annotation files."""
    return "pwave" if database == P_WAVE_DATABASE else "atr"


def write_record_list(folder: Path, records: Iterable[str]) -> None:
    """Write WFDB's `RECORDS` file."""
    write_text(folder / "RECORDS", "".join(f"{record}\n" for record in records))


def is_intact(database: str, name: str, path: Path) -> bool:
    """Whether `path` holds the database's file `name`."""
    if sha256(path) == manifest(database)[name]:
        return True
    return database in _UNCONFIRMED_SUMS and _has_signal_checksums(
        database, name, path.read_bytes()
    )


def header_checksums(content: bytes) -> tuple[int, list[int]]:
    """A WFDB header's length and checksums. Raises IndexError or ValueError if it lacks them."""
    rows = [row.split() for row in content.splitlines() if row.strip()[:1] not in b"#"]
    return int(rows[0][3]), [int(row[6]) for row in rows[1:]]


def _has_signal_checksums(database: str, name: str, content: bytes) -> bool:
    expected = expected_contents(database)
    record, _, extension = name.rpartition(".")
    if extension == "hea":
        try:
            length, sums = header_checksums(content)
        except (IndexError, ValueError):
            return False
    else:  # format 212: two 12-bit samples in three bytes
        length = len(content) // 3
        low, high, next_low = np.frombuffer(content, np.uint8, 3 * length).reshape(-1, 3).T
        leads = (low | (high & 15).astype(int) << 8, next_low | (high >> 4).astype(int) << 8)
        sums = [int(((lead ^ 2048) - 2048).sum()) for lead in leads]
    wrapped = [value % 2**16 for value in sums]
    return length == expected["samples"] and wrapped == expected["checksums"][record]
