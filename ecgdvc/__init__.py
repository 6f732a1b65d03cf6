"""Label each heartbeat of an ECG with its AAMI class. Research software, not a medical device."""

from importlib import import_module
from typing import TYPE_CHECKING

from ecgdvc import aliases

__version__ = "0.3.0"
__all__ = ["Classification", "EcgdvcError", "Recording", "Stream", "classify", "read", "score"]

aliases.install()

if TYPE_CHECKING:
    from ecgdvc.analysis.classification import classify
    from ecgdvc.analysis.live.stream import Stream
    from ecgdvc.analysis.result import Classification
    from ecgdvc.core.recording import Recording
    from ecgdvc.errors import EcgdvcError
    from ecgdvc.io.read import read
    from ecgdvc.scoring.folders import score
else:
    # Loaded on first use, so that `--help` is quick and a stage imports only what it runs.
    # A type checker must not see `__getattr__`, or it would accept any misspelt name.
    _HOMES = {
        "Classification": "ecgdvc.analysis.result",
        "EcgdvcError": "ecgdvc.errors",
        "Recording": "ecgdvc.core.recording",
        "Stream": "ecgdvc.analysis.live.stream",
        "classify": "ecgdvc.analysis.classification",
        "read": "ecgdvc.io.read",
        "score": "ecgdvc.scoring.folders",
    }

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(_HOMES[name]), name)
        if name in ("errors", "labels", "settings"):
            return import_module(f"ecgdvc.{name}")
        raise AttributeError(f"module 'ecgdvc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
