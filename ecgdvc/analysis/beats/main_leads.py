"""Which of many leads the networks read. They learn from four at most, and each lead takes time."""

from collections.abc import Sequence
from typing import Final

_TAUGHT: Final = ("I", "II", "V1", "V5")


def main_leads(names: Sequence[str]) -> list[int]:
    """The places of up to four: I, II, V1 and V5, or where those stand among twelve leads."""
    count, standard = len(names), list(map(standard_name, names))
    if count <= len(_TAUGHT):
        return list(range(count))
    named = [standard.index(name) for name in _TAUGHT if name in standard]
    return sorted(list(dict.fromkeys([*named, 0, 1, count // 2, count - 2]))[: len(_TAUGHT)])


def standard_name(name: str) -> str:
    """A lead's name in capitals, without the first word of "ECG V1" or "Lead I"."""
    return name.upper().removeprefix("ECG").removeprefix("LEAD").strip(" _-")
