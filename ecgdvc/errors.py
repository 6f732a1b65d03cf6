"""The one error that bad input raises, and wording that several modules share."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any


class EcgdvcError(ValueError):
    """Bad input or usage. The message is one line that names the cause and the remedy."""


def unknown_choice(kind: str, value: object, choices: Iterable[str]) -> EcgdvcError:
    """The error for a name that is not among `choices`, with the nearest one suggested."""
    valid = list(choices)
    nearest = get_close_matches(str(value), valid, n=1)
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    return EcgdvcError(f"unknown {kind} {value!r}{hint}; choose from: {', '.join(valid)}")


def require_version(path: Path, found: object, supported: int) -> None:
    """Refuse the stored file `path` unless its format version is one that this ecgdvc reads."""
    if not isinstance(found, int):
        raise EcgdvcError(f"{path} states no format version, so ecgdvc did not write it")
    if found > supported:
        raise EcgdvcError(
            f"{path} has format version {found}, and this ecgdvc reads up to {supported}; "
            "upgrade ecgdvc"
        )


def damaged_output(path: Path) -> EcgdvcError:
    """The error for a file that the pipeline wrote, and that cannot be read now."""
    return EcgdvcError(f"{path} is missing or damaged; run `dvc repro` to rebuild it")


def missing_parameter(key: str) -> EcgdvcError:
    """The error for the absence of the dotted `key`."""
    return EcgdvcError(f"{key} is missing from the parameters")


def invalid_parameter(key: str, fault: Mapping[str, Any], valid: Iterable[str]) -> EcgdvcError:
    """The error for one of pydantic's faults, at the dotted `key` whose siblings are `valid`."""
    if fault["type"] == "extra_forbidden":
        section, _, name = key.rpartition(".")
        return unknown_choice(f"key in {section or 'the parameters'}:", name, valid)
    if fault["type"] == "missing":
        return missing_parameter(key)
    reason = fault["msg"].removeprefix("Value error, ")
    return EcgdvcError(f"{key} cannot be {fault['input']!r}: {reason}")
