"""The public name of `ecgdvc.core.arrays`."""

from ecgdvc.core.arrays import FORMAT_VERSION, read_arrays, write_arrays

__all__ = ["FORMAT_VERSION", "read_arrays", "write_arrays"]
