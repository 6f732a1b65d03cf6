"""A server on loopback that answers the holder of its token, and no other web page."""

import json
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import parse_qsl, quote

from ecgdvc.errors import EcgdvcError

_HOST = "127.0.0.1"
_LARGEST_JSON = 1 << 15  # holds the longest comment, however it is encoded
_PIECE_BYTES = 1 << 20
_TYPES = {".css": "text/css", ".js": "text/javascript"}

Reply = tuple[HTTPStatus, str, str]  # status, content type, text


@dataclass(frozen=True)
class Request:
    """One that has passed the guards. Its body has not been read yet."""

    is_post: bool
    path: str
    query: dict[str, str]
    length: int
    body: BufferedIOBase

    def json(self) -> dict[str, Any]:
        """The body, as an object."""
        if not 0 <= self.length <= _LARGEST_JSON:
            raise ValueError(f"a body of {self.length} bytes")
        return dict(json.loads(self.body.read(self.length) or b"{}"))

    def pieces(self) -> Iterator[bytes]:
        """The body, a megabyte at a time."""
        left = self.length
        while left > 0:
            if not (piece := self.body.read(min(left, _PIECE_BYTES))):
                raise ConnectionAbortedError("the upload was cut off")
            left -= len(piece)
            yield piece


class LoopbackServer(ThreadingHTTPServer):
    """Binds at once, so that a busy port is known before a long recording is labelled."""

    request_queue_size = 64
    # On Windows this option binds a port that another program is listening on.
    allow_reuse_address = sys.platform != "win32"
    command: str  # the one that prints its address

    def __init__(self, port: int) -> None:
        try:
            super().__init__((_HOST, port), _Handler)
        except (OSError, OverflowError) as error:
            raise EcgdvcError(
                f"cannot listen on port {port} ({error}); choose another --port"
            ) from error
        self.token = secrets.token_urlsafe(24)

    @property
    def url(self) -> str:
        return f"http://{_HOST}:{self.server_port}/?token={self.token}"

    def answer(self, request: Request) -> Reply | Path | None:
        """A text, a file to download, or None where there is no such page."""
        raise NotImplementedError

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a closed tab is no fault
            super().handle_error(request, client_address)


def json_reply(value: dict[str, Any], status: HTTPStatus = HTTPStatus.OK) -> Reply:
    """`value` as JSON."""
    return status, "application/json", json.dumps(value)


def static_files(*folders: Path) -> dict[str, Path]:
    """The styles and scripts in `folders`, by the path at which they are served."""
    paths = (path for folder in folders for path in folder.iterdir())
    return {f"/static/{path.name}": path for path in paths if path.suffix in _TYPES}


def static_reply(path: Path) -> Reply:
    """One of `static_files`."""
    return HTTPStatus.OK, _TYPES[path.suffix], path.read_text("utf-8")


class _Handler(BaseHTTPRequestHandler):
    server: LoopbackServer
    timeout = 30

    def do_GET(self) -> None:
        path, _, query_text = self.path.partition("?")
        query, command = dict(parse_qsl(query_text)), self.server.command
        if not self._is_trusted(query.get("token", "")):
            refusal = f"Refused. Open the address that `{command}` printed, with its token."
            self._send_text((HTTPStatus.FORBIDDEN, "text/plain", refusal))
            return
        try:
            length = int(self.headers.get("Content-Length", 0))
            reply = self.server.answer(
                Request(self.command == "POST", path, query, length, self.rfile)
            )
        except EcgdvcError as error:
            reply = json_reply({"error": str(error)}, HTTPStatus.CONFLICT)
        except OSError as error:
            reply = json_reply({"error": f"not saved: {error}"}, HTTPStatus.INTERNAL_SERVER_ERROR)
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
            reply = json_reply({"error": f"bad request: {error!r}"}, HTTPStatus.BAD_REQUEST)
        if isinstance(reply, Path):
            self._send_file(reply)
        else:
            self._send_text(reply or json_reply({"error": "no such page"}, HTTPStatus.NOT_FOUND))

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

    def _send_text(self, reply: Reply) -> None:
        status, content_type, text = reply
        headers = {"Content-Type": f"{content_type}; charset=utf-8"}
        if status == HTTPStatus.OK:  # a refusal must not give the token away
            headers["Content-Security-Policy"] = (
                f"default-src 'self'; script-src 'self' 'nonce-{self.server.token}'; "
                "style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
            )
        self._send(status, headers, BytesIO(text.encode()))

    def _send_file(self, path: Path) -> None:
        headers = {
            "Content-Type": "application/octet-stream",
            "Content-Disposition": f"attachment; filename*=UTF-8''{quote(os.fsencode(path.name))}",
        }
        with path.open("rb") as file:
            self._send(HTTPStatus.OK, headers, file)

    def _send(self, status: HTTPStatus, headers: dict[str, str], content: BinaryIO) -> None:
        always = {
            "Content-Length": str(content.seek(0, os.SEEK_END)),
            "Content-Security-Policy": "default-src 'none'",
            "Cache-Control": "no-store",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }
        self.send_response(status)
        for name, value in (always | headers).items():
            self.send_header(name, value)
        self.end_headers()
        content.seek(0)
        shutil.copyfileobj(content, self.wfile)
