"""The version check that stored formats share."""

from pathlib import Path

from ecgdvc.errors import EcgdvcError


def require_version(path: Path, found: object, supported: int) -> None:
    if not isinstance(found, int):
        raise EcgdvcError(f"{path} states no format version, so ecgdvc did not write it")
    if found > supported:
        raise EcgdvcError(
            f"{path} has format version {found}, and this ecgdvc reads up to {supported}; "
            "upgrade ecgdvc"
        )
