"""Files for a whole batch, which replace an earlier batch's and never anyone else's."""

from itertools import count
from pathlib import Path

from ecgdvc.core.atomic import write_text


def begins_with(path: Path, name: str, opening: str) -> bool:
    """Whether `path` is a file that `write_own` wrote with that `name` and `opening`."""
    if not (path.name.startswith(Path(name).stem) and path.is_file()):
        return False
    with path.open("rb") as file:
        return file.read(len(opening)) == opening.encode()


def write_own(out: Path, name: str, opening: str, text: str) -> Path:
    """Write `text`, which begins with `opening`, as `name`; with _2 and so on if it is taken."""
    first = out / name
    paths = (first if n == 1 else first.with_stem(f"{first.stem}_{n}") for n in count(1))
    path = next(path for path in paths if not path.exists() or begins_with(path, name, opening))
    write_text(path, text)
    return path
