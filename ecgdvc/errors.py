"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class EcgdvcError(ValueError):
    """Bad input or usage. The message is one line that names the cause and the remedy."""


def unknown_choice(kind: str, value: object, choices: Iterable[str]) -> EcgdvcError:
    """The error for a name that is not among `choices`, with the nearest one suggested."""
    valid = list(choices)
    nearest = get_close_matches(str(value), valid, n=1)
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    return EcgdvcError(f"unknown {kind} {value!r}{hint}; choose from: {', '.join(valid)}")


def require_version(path: Path, found: object, supported: int) -> None:
    if not isinstance(found, int):
        raise EcgdvcError(f"{path} states no format version, so ecgdvc did not write it")
    if found > supported:
        raise EcgdvcError(
            f"{path} has format version {found}, and this ecgdvc reads up to {supported}; "
            "upgrade ecgdvc"
        )
