"""Takes the drops in turn. A file that kills its process, as by lack of memory, harms no other."""

import multiprocessing
import threading
from contextlib import suppress
from typing import Any

from ecgdvc.app.analysing import analyse, failed
from ecgdvc.app.drop import Drop, Row
from ecgdvc.app.shelf import Shelf
from ecgdvc.terminal import warn

_DIED = "its analysis ended early, perhaps for lack of memory; try a shorter file"


class Worker:
    """Works in a thread until it is stopped. What is left waits on the shelf for the next run."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf, self._is_stopped, self._share = shelf, False, 0.0
        self._process: Any = None
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def progress(self) -> dict[str, Any] | None:
        """The file in hand, its share done, and how many wait behind it. None when idle."""
        with self._shelf.changed:
            files = [file for drop in self._unfinished() for file in drop.waiting or [""]]
        return {"file": files[0], "share": self._share, "behind": len(files) - 1} if files else None

    def stop(self) -> None:
        with self._shelf.changing():
            self._is_stopped = True
            if self._process:
                self._process.kill()
        self._thread.join()

    def _unfinished(self) -> list[Drop]:
        return [drop for drop in self._shelf.drops.values() if not drop.is_done]

    def _work(self) -> None:
        shelf, context = self._shelf, multiprocessing.get_context("spawn")
        while True:
            with shelf.changed:
                shelf.changed.wait_for(lambda: self._is_stopped or self._unfinished())
                if self._is_stopped:
                    return
                drop = self._unfinished()[0]
                receiving, sending = context.Pipe(duplex=False)
                self._process = context.Process(target=analyse, args=(drop, sending), daemon=True)
                self._process.start()
            sending.close()
            with suppress(EOFError, OSError), receiving:
                while True:
                    self._note(drop, *receiving.recv())
            self._process.join()
            with shelf.changing():
                # Ctrl+C reaches the process before it stops the worker.
                if self._process.exitcode not in (0, -2) and not self._is_stopped:
                    self._blame_the_file_in_hand(drop)
                self._save(drop)

    def _note(self, drop: Drop, kind: str, value: Any) -> None:
        if kind == "share":
            self._share = value
            return
        with self._shelf.changing():
            if kind == "files":
                drop.files, drop.waiting = value, list(value)
            else:
                self._finish_file(drop, value)

    def _finish_file(self, drop: Drop, rows: list[Row]) -> None:
        file, self._share = drop.waiting.pop(0), 0.0
        drop.rows = [row for row in drop.rows if row.file != file] + rows
        if drop.is_done:
            self._save(drop)

    def _blame_the_file_in_hand(self, drop: Drop) -> None:
        if drop.files is None:
            drop.files = {path.name: [path.name] for path in sorted(drop.inputs.iterdir())}
            drop.waiting = list(drop.files)
        elif drop.waiting:
            self._finish_file(drop, [failed(drop, drop.waiting[0], f"{drop.waiting[0]}: {_DIED}")])

    def _save(self, drop: Drop) -> None:
        try:
            if drop.folder.name in self._shelf.drops:
                drop.save()
        except OSError as error:
            warn(f"cannot write to {drop.folder}: {error.strerror}; free some space")
