"""The public name of `ecgdvc.core.recording`."""

from ecgdvc.core.recording import Recording, SampleSource

__all__ = ["Recording", "SampleSource"]
