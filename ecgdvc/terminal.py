"""What commands print. Text from files and their names stays plain text."""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

_QUIET_S = 5.0  # between progress lines in a log


def plain(text: str) -> str:
    """One line, with paths from the working folder and no control characters."""
    text = f" {text}".replace(f" {os.path.realpath(os.curdir)}{os.sep}", " ")[1:]
    return "".join(character if character.isprintable() else " " for character in text)


def say(text: str, file: TextIO | None = None) -> None:
    file = file or sys.stdout
    encoding = file.encoding or "utf-8"
    print(plain(text).encode(encoding, "replace").decode(encoding), file=file)


def warn(text: str, kind: str = "warning") -> None:
    say(f"ecgdvc: {kind}: {text}", sys.stderr)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    """The first column is aligned left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *others in rows:
        cells = [first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]
        say("  ".join(cells).rstrip())


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """Yields a function to tell the share done: a bar in a terminal, or lines in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=1)
            yield lambda share: bar.update(task, completed=share)
        return
    last = time.monotonic()

    def log(share: float) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_S:
            last = time.monotonic()
            say(f"{title}: {share:.0%}", sys.stderr)

    yield log
