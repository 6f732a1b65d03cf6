"""When glibc hands freed memory back to the system. Elsewhere, these functions do nothing."""

import ctypes
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_KEPT_BYTES = 1 << 27
_BLOCK_ARRAY_BYTES, _SMALL_ARRAY_BYTES = 1 << 25, 1 << 22
_is_tuned = False


def keep_freed_memory() -> None:
    """Or each block's arrays would be faulted in anew. For a command, which owns its process."""
    global _is_tuned
    _is_tuned = True
    _call("mallopt", _M_MMAP_THRESHOLD, _BLOCK_ARRAY_BYTES)
    _call("mallopt", _M_TRIM_THRESHOLD, _KEPT_BYTES)
    _call("mallopt", _M_ARENA_MAX, 1)  # a thread's own arena could not be trimmed afterwards


def keep_only_small_arrays() -> None:
    """Undo most of `keep_freed_memory`, since a fortnight's own arrays must go back."""
    if _is_tuned:
        _call("mallopt", _M_MMAP_THRESHOLD, _SMALL_ARRAY_BYTES)


def trim() -> None:
    """Hand back all that is free now."""
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
