"""Keeps numpy's linear algebra to one thread while blocks are labelled.

Between its many small products, each of its other threads spins on a core that a block needs.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ecgdvc.core.threads import ONE_BLAS_THREAD

_lock, _users = threading.Lock(), 0
_limits: Any = None


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is process-wide, so the last of several threads to leave lifts it."""
    global _limits, _users
    if ONE_BLAS_THREAD.items() <= os.environ.items():  # as the command sets them
        yield
        return
    from threadpoolctl import threadpool_limits

    with _lock:
        _limits, _users = _limits if _users else threadpool_limits(1, "blas"), _users + 1
    try:
        yield
    finally:
        with _lock:
            if (_users := _users - 1) == 0:
                _limits.restore_original_limits()
