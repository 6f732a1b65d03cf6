"""Serves one review."""

import threading
from http import HTTPStatus
from pathlib import Path

from ecgdvc.report.templating import STATIC
from ecgdvc.review import actions, views
from ecgdvc.review.loopback import (
    LoopbackServer,
    Request,
    json_reply,
    static_files,
    static_reply,
)
from ecgdvc.review.loopback import Reply as Reply
from ecgdvc.review.session import Session

_OWN = Path(__file__).with_name("static")
FILES = static_files(STATIC, _OWN)
_MODULES = [path.name for path in _OWN.glob("*.js")]


class ReviewServer(LoopbackServer):
    """The server of `ecgdvc review`."""

    command = "ecgdvc review"
    session: Session
    out: Path

    def __init__(self, port: int) -> None:
        super().__init__(port)
        self.lock = threading.Lock()

    def serve(self, session: Session, out: Path) -> None:
        self.session, self.out = session, out
        self.serve_forever()

    def answer(self, request: Request) -> Reply | None:
        if request.path in FILES:
            return static_reply(FILES[request.path])
        with self.lock:
            return review_reply(request, self.session, self.out, self.token)


def review_reply(
    request: Request, session: Session, out: Path, token: str, way_back: str = ""
) -> Reply | None:
    """The page at `/`, or an answer under `/api`. `way_back` is the address of its report."""
    folder, _, name = request.path.rpartition("/")
    if request.path == "/":
        return HTTPStatus.OK, "text/html", views.page(session, token, _MODULES, way_back)
    if folder != "/api":
        return None
    if request.is_post:
        answer = actions.act(session, out, name, request.json())
    else:
        answer = actions.look(session, name, request.query)
    return json_reply(answer) if answer else None
