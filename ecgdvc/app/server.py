"""The routes of `ecgdvc app`."""

from dataclasses import replace
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ecgdvc.app import pages
from ecgdvc.app.questions import checked_answer
from ecgdvc.app.reviews import Reviews
from ecgdvc.app.shelf import Shelf
from ecgdvc.app.worker import Worker
from ecgdvc.errors import EcgdvcError
from ecgdvc.review import server as review
from ecgdvc.review.loopback import (
    LoopbackServer,
    Reply,
    Request,
    json_reply,
    static_files,
    static_reply,
)

_FILES = review.FILES | static_files(Path(__file__).with_name("static"))


class AppServer(LoopbackServer):
    """The front page at `/`, and a recording's pages under `/report`, `/file` and `/review`."""

    command = "ecgdvc app"

    def serve(self, shelf: Shelf) -> None:
        self.shelf, self.worker, self.reviews = shelf, Worker(shelf), Reviews()
        try:
            self.serve_forever()
        finally:
            self.worker.stop()

    def answer(self, request: Request) -> Reply | Path | None:
        if request.path in _FILES:
            return static_reply(_FILES[request.path])
        match request.path.split("/", 3)[1:]:
            case [""]:
                return _html(pages.front_page(self.shelf, self.token))
            case ["api", name]:
                answer = self._act(name, request) if request.is_post else self._look(name, request)
                return None if answer is None else json_reply(answer)
            case ["report" | "file" | "review" as route, key, rest]:
                try:
                    return self._about_one(route, key, rest, request)
                except EcgdvcError as error:
                    if rest.startswith("api/"):
                        raise
                    return _html(pages.failure(error, self.token))
        return None

    def _about_one(self, route: str, key: str, rest: str, request: Request) -> Reply | Path | None:
        drop, row = self.shelf.find(key)
        if row.error:
            raise EcgdvcError(row.error)
        if route == "report":
            return _html(pages.report(drop, row, self.token))
        if route == "file":
            return drop.files_made(row).get(unquote(rest))
        way_back, request = (
            pages.address("report", row, self.token),
            replace(request, path=f"/{rest}"),
        )
        with self.reviews.lock:
            session = self.reviews.session(drop, row)
            return review.review_reply(request, session, drop.review(row), self.token, way_back)

    def _look(self, name: str, request: Request) -> dict[str, Any] | None:
        shelf = self.shelf
        if name == "results":
            return pages.results(shelf, self.token)
        if name != "status":
            return None
        with shelf.changed:
            status = {"revision": shelf.revision, "progress": self.worker.progress()}
            drop = shelf.drops.get(request.query.get("drop", ""))
            if not (drop and drop.is_done):
                return status
            rows = drop.rows
            is_one = len(rows) == 1 and not (rows[0].error or rows[0].question)
            done = {
                "read": sum(not row.error for row in rows),
                "errors": [row.error for row in rows if row.error and not row.question],
                "asks": any(row.question for row in rows),
                "report": is_one and pages.address("report", rows[0], self.token),
            }
            return status | {"done": done}

    def _act(self, name: str, request: Request) -> dict[str, Any] | None:
        shelf, query = self.shelf, request.query
        if name == "upload":
            shelf.receive(query["drop"], query["file"], request.length, request.pieces())
            return {}
        body = request.json()
        match name:
            case "begin":
                return {"drop": shelf.begin()}
            case "check":
                shelf.check_room(body["file"], body["size"])
            case "finish":
                shelf.finish(body["drop"])
            case "answer":
                drop, row = shelf.find(body["key"])
                shelf.answer(row.key, row.question, checked_answer(row, body["values"]))
                return {"drop": drop.folder.name}
            case "delete" | "delete_all":
                with self.reviews.lock:
                    self.reviews.close()
                    shelf.delete(body["key"]) if name == "delete" else shelf.delete_all()
            case _:
                return None
        return {}


def _html(page: str) -> Reply:
    return HTTPStatus.OK, "text/html", page
