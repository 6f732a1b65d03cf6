"""Lists of SHA-256 sums, in the layout of `sha256sum`."""

import hashlib
from pathlib import Path


def sha256(path: Path) -> str:
    """The file's SHA-256 sum, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def list_checksums(folder: Path) -> str:
    """A line for every file under `folder`, in name order."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return "".join(f"{sha256(files[n])}  {n}\n" for n in sorted(files) if files[n].is_file())


def parse_checksums(text: str) -> dict[str, str]:
    """Each file's sum, by its name."""
    return {name: digest for digest, _, name in (row.partition("  ") for row in text.splitlines())}
