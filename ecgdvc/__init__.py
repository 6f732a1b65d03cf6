"""Label each heartbeat of an ECG with its AAMI class. Research software, not a medical device."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that `--help` is quick and a stage imports only what it runs.
_PUBLIC = {
    "Classification": "ecgdvc.analysis.classification",
    "EcgdvcError": "ecgdvc.errors",
    "Recording": "ecgdvc.io.recording",
    "Stream": "ecgdvc.analysis.stream",
    "classify": "ecgdvc.analysis.classification",
    "read": "ecgdvc.io.read",
    "score": "ecgdvc.scoring.folders",
}
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'ecgdvc' has no attribute {name!r}")
    return getattr(import_module(_PUBLIC[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_PUBLIC})
