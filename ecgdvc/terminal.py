"""What commands and stages print. Text from files and their names stays plain text."""

import os
import sys
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO, TypeVar

_QUIET_S = 5.0  # between progress lines in a log
_UNLIMITED_COLUMNS = 10_000  # a narrow terminal may wrap a row, but must not cut a figure short

Item = TypeVar("Item")


def plain(text: str) -> str:
    """One line, with paths from the working folder and no control characters."""
    text = f" {text}".replace(f" {os.path.realpath(os.curdir)}{os.sep}", " ")[1:]
    return "".join(character if character.isprintable() else " " for character in text)


def say(text: str, file: TextIO | None = None) -> None:
    """Print one `plain` line, whatever the encoding of `file`, by default standard output."""
    file = file or sys.stdout
    encoding = file.encoding or "utf-8"
    print(plain(text).encode(encoding, "replace").decode(encoding), file=file)


def warn(text: str, kind: str = "warning") -> None:
    """Print one line on standard error."""
    say(f"ecgdvc: {kind}: {text}", sys.stderr)


def say_error(error: object) -> None:
    """Tell why a command or a stage failed, in one line."""
    warn(" ".join(str(error).split()), "error")


def format_table(rows: Sequence[Sequence[object]]) -> str:
    """Lay out `rows`, of which the first is the heading. None shows as a dash.

    The first column is aligned left, and the others right.
    """
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    heading, *body = (
        [Text("-" if cell is None else plain(str(cell))) for cell in row] for row in rows
    )
    table = Table(box=None, pad_edge=False)
    for column, title in enumerate(heading):
        table.add_column(title, justify="right" if column else "left")
    for row in body:
        table.add_row(*row)
    console = Console(width=_UNLIMITED_COLUMNS, color_system=None)
    with console.capture() as captured:
        console.print(table)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def say_table(rows: Sequence[Sequence[object]]) -> None:
    """Print `format_table(rows)`."""
    for line in format_table(rows).splitlines():
        say(line)


def clock(seconds: float) -> str:
    """A duration as H:MM:SS."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """Yields a function to tell the share done: a bar in a terminal, or lines in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(escape(title), total=1)
            yield lambda share: bar.update(task, completed=share)
        return
    last = time.monotonic()

    def log(share: float) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_S:
            last = time.monotonic()
            say(f"{title}: {share:.0%}", sys.stderr)

    yield log


def track(items: Collection[Item], title: str) -> Iterator[Item]:
    """Yield `items`, and show the progress through them."""
    with progress(title) as tell:
        for done, item in enumerate(items, 1):
            yield item
            tell(done / len(items))
