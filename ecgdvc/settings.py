"""The public name of `ecgdvc.core.settings`."""

from ecgdvc.core.settings import Settings

__all__ = ["Settings"]
