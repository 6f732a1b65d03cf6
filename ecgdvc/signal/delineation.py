"""The public name of `ecgdvc.networks.delineator.delineation`."""

from ecgdvc.networks.delineator.delineation import delineate
from ecgdvc.networks.delineator.windows import MARKS

__all__ = ["MARKS", "delineate"]
