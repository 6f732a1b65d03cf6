"""Keeps one review open. Its edits are on disk, so any other opens again where it was left."""

import threading
from contextlib import ExitStack

from ecgdvc.analysis.diary.given import with_diary
from ecgdvc.app.drop import Drop, Row
from ecgdvc.io.formats import with_part
from ecgdvc.io.read import read
from ecgdvc.review.opening import open_review
from ecgdvc.review.session import Session


class Reviews:
    """Hold `lock` while using a session."""

    def __init__(self) -> None:
        self.lock, self._stack = threading.RLock(), ExitStack()
        self._open: tuple[Row, Session] | None = None

    def session(self, drop: Drop, row: Row) -> Session:
        """The review of `row`, which is labelled first unless it was the last one used."""
        if self._open is None or self._open[0] is not row:
            self.close()
            options = drop.options(row.file)
            path = with_part(drop.inputs / row.file, row.part)
            recording = read(path, options.fs_hz, options.leads)
            recording = with_diary(recording, None, None, options.timezone)
            self._open = row, self._stack.enter_context(open_review(recording, drop.review(row)))
        return self._open[1]

    def close(self) -> None:
        """Let go of its files."""
        with self.lock:
            self._open = None
            self._stack.close()
