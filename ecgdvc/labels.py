"""The public name of `ecgdvc.core.labels`."""

from ecgdvc.core.labels import CLASS_MAPS, CLASSES, F, N, Q, S, V

__all__ = ["CLASSES", "CLASS_MAPS", "F", "N", "Q", "S", "V"]
