"""The folder in which the page keeps every drop from one run to the next."""

import re
import secrets
import shutil
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, Final

from filelock import FileLock, Timeout

from ecgdvc.app.drop import RECORD, Drop, Row
from ecgdvc.core.atomic import atomic_path
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import warn

LARGEST_FILE_GB: Final = 8
_SPARE_BYTES = 200_000_000  # of the disk, for the results
_NAME = r"\d{8}-\d{6}-[0-9a-f]{8}"
_UNFINISHED = ".unfinished-"  # before a drop's name, while it arrives or is deleted


class Shelf:
    """Hold `changed` to look at the drops or to change one."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.changed, self.revision = folder, threading.Condition(), 0
        self.drops: dict[str, Drop] = {}
        self._arriving: dict[str, Drop] = {}
        for path in sorted(folder.iterdir()):
            if re.fullmatch(re.escape(_UNFINISHED) + _NAME, path.name):
                shutil.rmtree(path, ignore_errors=True)
            elif re.fullmatch(_NAME, path.name) and (path / RECORD).is_file():
                try:
                    self.drops[path.name] = Drop.load(path)
                except EcgdvcError as error:
                    warn(str(error))

    def begin(self) -> str:
        """The name of a new drop, which `receive` fills and `finish` puts on the shelf."""
        name = f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"
        drop = self._arriving[name] = Drop(self.folder / f"{_UNFINISHED}{name}")
        drop.inputs.mkdir(parents=True)
        return name

    def check_room(self, file: str, size: int) -> None:
        """Refuse a file before any of it is sent."""
        if file in ("", ".", "..") or re.search(r"[/\\\0]|^[A-Za-z]:", file):
            raise EcgdvcError(f"{file}: that name cannot be kept; rename the file")
        if size > LARGEST_FILE_GB * 1e9:
            raise EcgdvcError(
                f"{file}: the page takes up to {LARGEST_FILE_GB} GB a file, and this has "
                f"{size / 1e9:.1f}; give it to `ecgdvc classify`, which makes no copy"
            )
        if size + _SPARE_BYTES > shutil.disk_usage(self.folder).free:
            raise EcgdvcError(f"{file}: the disk has no room for a copy; free some space")

    def receive(self, name: str, file: str, size: int, pieces: Iterable[bytes]) -> None:
        """Keep one file, whole or not at all."""
        self.check_room(file, size)
        path = self._arriving[name].inputs / file
        if path.exists():
            raise EcgdvcError(f"{file}: two files have this name; drop them one after the other")
        with atomic_path(path) as scratch, scratch.open("wb") as copy:
            copy.writelines(pieces)

    def finish(self, name: str) -> None:
        """Queue the drop, if any file arrived."""
        drop = self._arriving.pop(name)
        if not any(drop.inputs.iterdir()):
            shutil.rmtree(drop.folder)
            return
        drop.save()
        drop.folder = drop.folder.rename(self.folder / name)
        with self.changing():
            self.drops[name] = drop

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Holds `changed`, and tells the worker and the pages afterwards."""
        with self.changed:
            yield
            self.revision += 1
            self.changed.notify_all()

    def rows(self) -> list[tuple[Drop, Row]]:
        """Every recording, the latest drop's first."""
        with self.changed:
            return [(drop, row) for drop in reversed(self.drops.values()) for row in drop.rows]

    def find(self, key: str) -> tuple[Drop, Row]:
        """The recording with that key."""
        for drop, row in self.rows():
            if row.key == key:
                return drop, row
        raise EcgdvcError("that recording has been deleted")

    def answer(self, key: str, question: str, value: Any) -> None:
        """Note the answer for every file of its drop that asks the same, and queue those again."""
        with self.changing():
            drop, asking = self.find(key)
            # Files of one drop share their wearer, but seldom their rate or their leads.
            rows = drop.rows if question == "timezone" else [asking]
            for file in {row.file for row in rows if row.question == question} - {*drop.waiting}:
                drop.answers.setdefault(file, {})[question] = value
                drop.waiting.append(file)
            drop.save()

    def delete(self, key: str) -> None:
        """Delete one recording, and its drop with the last of them."""
        with self.changing():
            drop, row = self.find(key)
            if row.file in drop.waiting:
                raise EcgdvcError(f"{row.file} is still being analysed; delete it afterwards")
            drop.remove(row)
            if drop.is_done and not drop.rows:
                self._discard(drop)

    def delete_all(self) -> None:
        """Delete every drop."""
        with self.changing():
            if not all(drop.is_done for drop in self.drops.values()):
                raise EcgdvcError("files are still being analysed; delete them afterwards")
            for drop in list(self.drops.values()):
                self._discard(drop)

    def _discard(self, drop: Drop) -> None:
        del self.drops[drop.folder.name]
        shutil.rmtree(drop.folder.rename(self.folder / f"{_UNFINISHED}{drop.folder.name}"))


@contextmanager
def open_shelf(folder: Path) -> Iterator[Shelf]:
    """The shelf in `folder`, made if need be, and kept from any other app meanwhile."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        held = FileLock(folder / ".app.lock").acquire(blocking=False)
    except Timeout as error:
        raise EcgdvcError(
            f"another `ecgdvc app` is using {folder}; open its address, or stop it"
        ) from error
    except OSError as error:
        raise EcgdvcError(f"cannot use {folder} ({error.strerror}); change --out") from error
    with held:
        yield Shelf(folder)
