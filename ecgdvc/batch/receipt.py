"""A hidden note beside each recording's results: what they were made from, and their sums."""

import json
import zlib
from collections.abc import Iterable
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from ecgdvc import __version__
from ecgdvc.batch.job import Job

FORMAT_VERSION = 1
_LARGE_BYTES, _READ_BYTES = 1 << 24, 1 << 16
_PACKAGE = Path(__file__).parents[1]


def receipt_path(out: Path, name: str) -> Path:
    """Where the receipt of the recording `name` lies."""
    return out / f".{name}.receipt"


def read_receipt(out: Path, name: str) -> dict[str, Any]:
    """Empty if it is absent, damaged or of another version: the work is then done again."""
    try:
        receipt = json.loads(receipt_path(out, name).read_bytes())
        is_whole = {"input", "request", "outputs", "figures", "warnings"} <= receipt.keys()
        return receipt if is_whole and receipt["format_version"] == FORMAT_VERSION else {}
    except (OSError, ValueError, KeyError, AttributeError):
        return {}


def request(job: Job, inputs: Iterable[Path]) -> dict[str, Any]:
    """Equal for two runs that must give the same results. Content counts, and dates do not."""
    options = vars(job.options) | {
        "leads": list(job.options.leads),
        "hrv_bands": list(map(list, job.options.hrv_bands)),
        "model": job.model_fingerprint,
    }
    options |= {name: checksum(path) for name, path in job.options.tables_read().items()}
    software = {"ecgdvc": __version__, "code": _code_checksum()}
    return {**software, "inputs": list(map(_input_checksum, inputs)), **options}


@cache
def _code_checksum() -> str:
    """Of the source and the report's templates, which may change under one version number."""
    kinds = (".py", ".html", ".css")
    return checksum_of(p.read_bytes() for p in sorted(_PACKAGE.rglob("[!.]*")) if p.suffix in kinds)


def _input_checksum(path: Path) -> str:
    """A large archive of many recordings is read once for all their jobs."""
    status = path.stat()
    if status.st_size < _LARGE_BYTES:
        return checksum(path)
    return _remembered_checksum(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=1)
def _remembered_checksum(path: Path, *_stamps: int) -> str:
    return checksum(path)


def checksum(path: Path) -> str:
    """Size and CRC-32: enough to notice a change, at a fraction of SHA-256's time."""
    with path.open("rb", buffering=0) as file:
        return checksum_of(iter(partial(file.read, _READ_BYTES), b""))


def checksum_of(pieces: Iterable[bytes]) -> str:
    """The `checksum` of a file that holds `pieces`."""
    size = total = 0
    for piece in pieces:
        size, total = size + len(piece), zlib.crc32(piece, total)
    return f"{size}:{total:08x}"
