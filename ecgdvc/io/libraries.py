"""What a format's library needs around it: its warnings kept apart, and a file to read."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ecgdvc.errors import EcgdvcError


class _Listeners(threading.local):
    """Stands in a warning filter where the pattern goes, and matches only in threads that listen.

    `warnings.catch_warnings` is process-wide, so it would hand one file's warning to another.
    """

    def __init__(self) -> None:
        self.lists: list[list[warnings.WarningMessage]] = []

    def match(self, text: str) -> bool:
        for caught in self.lists[-1:]:
            caught.append(warnings.WarningMessage(text, Warning, "", 0))
        return bool(self.lists)


_listeners = _Listeners()
_FILTER = ("ignore", _listeners, Warning, None, 0)


@contextmanager
def own_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Collect this thread's warnings instead of showing them. Other threads' go their usual way."""
    filters: Any = warnings.filters
    if filters[:1] != [_FILTER]:
        filters[:] = [_FILTER, *(each for each in filters if each is not _FILTER)]
    lists, caught = _listeners.lists, list[warnings.WarningMessage]()
    lists.append(caught)
    try:
        yield caught
    finally:
        lists[:] = [each for each in lists if each is not caught]


@contextmanager
def scratch_file(name: str, content: bytes) -> Iterator[Path]:
    """A temporary file, for a library that takes nothing but a path."""
    with ExitStack() as stack:
        try:
            path = Path(stack.enter_context(TemporaryDirectory()), name)
            path.write_bytes(content)
        except OSError as error:
            raise EcgdvcError(
                f"reading it needs the temporary folder, which failed ({error.strerror}); "
                "free some space there, or set TMPDIR to another"
            ) from None
        yield path
