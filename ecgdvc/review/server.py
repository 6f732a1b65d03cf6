"""Serves one review on loopback, to the holder of its token and to no other web page."""

import json
import secrets
import sys
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from ecgdvc.errors import EcgdvcError
from ecgdvc.report.templating import STATIC
from ecgdvc.review import actions, views
from ecgdvc.review.session import Session

_HOST = "127.0.0.1"
_LARGEST_BODY = 1 << 15  # holds the longest comment, however it is encoded
_TYPES = {".css": "text/css", ".js": "text/javascript"}
_FILES = {
    path.name: path
    for path in (
        STATIC / "theme.css",
        STATIC / "paper.css",
        *Path(__file__).with_name("static").iterdir(),
    )
    if path.suffix in _TYPES
}

Reply = tuple[HTTPStatus, str, str]  # status, content type, text


class ReviewServer(ThreadingHTTPServer):
    """Binds at once, so that a busy port is known before a long recording is labelled."""

    request_queue_size = 64
    # On Windows this option binds a port that another program is listening on.
    allow_reuse_address = sys.platform != "win32"
    session: Session
    out: Path

    def __init__(self, port: int) -> None:
        try:
            super().__init__((_HOST, port), _Handler)
        except (OSError, OverflowError) as error:
            raise EcgdvcError(
                f"cannot listen on port {port} ({error}); choose another --port"
            ) from error
        self.token = secrets.token_urlsafe(24)
        self.lock = threading.Lock()

    @property
    def url(self) -> str:
        return f"http://{_HOST}:{self.server_port}/?token={self.token}"

    def serve(self, session: Session, out: Path) -> None:
        self.session, self.out = session, out
        self.serve_forever()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a closed tab is no fault
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: ReviewServer
    timeout = 30

    def do_GET(self) -> None:
        path, _, query_text = self.path.partition("?")
        query = dict(parse_qsl(query_text))
        if not self._is_trusted(query.get("token", "")):
            refusal = "Refused. Open the address that `ecgdvc review` printed, with its token."
            self._send((HTTPStatus.FORBIDDEN, "text/plain", refusal))
            return
        try:
            reply = self._answer(path, query)
        except EcgdvcError as error:
            reply = _json({"error": str(error)}, HTTPStatus.CONFLICT)
        except OSError as error:
            reply = _json({"error": f"not saved: {error}"}, HTTPStatus.INTERNAL_SERVER_ERROR)
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
            reply = _json({"error": f"bad request: {error!r}"}, HTTPStatus.BAD_REQUEST)
        self._send(reply)

    do_POST = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged: each holds the token."""

    def _is_trusted(self, token: str) -> bool:
        """The Host check stops a foreign name that was pointed at this machine."""
        host = self.headers.get("Host", "")
        return (
            host.partition(":")[0] in (_HOST, "localhost")
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
            and secrets.compare_digest(token.encode(), self.server.token.encode())
        )

    def _answer(self, path: str, query: dict[str, str]) -> Reply:
        server, (folder, _, name) = self.server, path.rpartition("/")
        if path == "/":
            modules = [name for name in _FILES if name.endswith(".js")]
            return HTTPStatus.OK, "text/html", views.page(server.session, server.token, modules)
        if folder == "/static" and name in _FILES:
            return HTTPStatus.OK, _TYPES[_FILES[name].suffix], _FILES[name].read_text("utf-8")
        answer = None
        if folder == "/api":
            body = self._body() if self.command == "POST" else None
            with server.lock:
                if body is None:
                    answer = actions.look(server.session, name, query)
                else:
                    answer = actions.act(server.session, server.out, name, body)
        return _json(answer) if answer else _json({"error": "no such page"}, HTTPStatus.NOT_FOUND)

    def _body(self) -> dict[str, Any]:
        length = int(self.headers.get("Content-Length", 0))
        if not 0 <= length <= _LARGEST_BODY:
            raise ValueError(f"a body of {length} bytes")
        return dict(json.loads(self.rfile.read(length) or b"{}"))

    def _send(self, reply: Reply) -> None:
        status, content_type, text = reply
        content = text.encode()
        policy = "default-src 'none'"
        if status == HTTPStatus.OK:  # a refusal must not give the token away
            policy = (
                f"default-src 'self'; script-src 'self' 'nonce-{self.server.token}'; "
                "style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
            )
        self.send_response(status)
        self.send_header("Content-Type", f"{content_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Content-Security-Policy", policy)
        self.send_header("Cache-Control", "no-store")
        self.send_header("Referrer-Policy", "same-origin")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        self.wfile.write(content)


def _json(value: dict[str, Any], status: HTTPStatus = HTTPStatus.OK) -> Reply:
    return status, "application/json", json.dumps(value)
