"""The public databases, and the checksums that their files must have."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from ecgdvc.core.checksums import parse_checksums, sha256
from ecgdvc.errors import unknown_choice

VERSIONS = {"mitdb": "1.0.0", "svdb": "1.0.0", "nstdb": "1.0.0", "ludb": "1.0.1"}
BEAT_DATABASES = ("mitdb", "svdb")
NOISE_DATABASE = "nstdb"
RAW = Path("data/raw")  # where `fetch` puts them
MANIFESTS = Path(__file__).with_name("manifests")


@cache
def manifest(database: str) -> dict[str, str]:
    """The SHA-256 sum of each file, by its path inside the database."""
    if database not in VERSIONS:
        raise unknown_choice("database", database, VERSIONS)
    return parse_checksums((MANIFESTS / f"{database}.sha256").read_text("utf-8"))


def record_names(database: str) -> list[str]:
    return [name.removesuffix(".hea") for name in manifest(database) if name.endswith(".hea")]


def is_intact(database: str, name: str, path: Path) -> bool:
    """Whether `path` holds the database's file `name`."""
    if sha256(path) == manifest(database)[name]:
        return True
    return database == NOISE_DATABASE and _has_signal_checksums(name, path.read_bytes())


def _has_signal_checksums(name: str, content: bytes) -> bool:
    """Our sums of nstdb were never compared with PhysioNet's, so WFDB's own checksums decide."""
    expected = json.loads((MANIFESTS / f"{NOISE_DATABASE}.json").read_bytes())
    record, _, extension = name.rpartition(".")
    if extension == "hea":
        rows = [row.split() for row in content.splitlines() if row.strip()[:1] not in b"#"]
        try:
            length, sums = int(rows[0][3]), [int(row[6]) for row in rows[1:]]
        except (IndexError, ValueError):
            return False
    else:  # format 212: two 12-bit samples in three bytes
        length = len(content) // 3
        low, high, next_low = np.frombuffer(content, np.uint8, 3 * length).reshape(-1, 3).T
        leads = (low | (high & 15).astype(int) << 8, next_low | (high >> 4).astype(int) << 8)
        sums = [int(((lead ^ 2048) - 2048).sum()) for lead in leads]
    wrapped = [value % 2**16 for value in sums]
    return length == expected["samples"] and wrapped == expected["checksums"][record]
