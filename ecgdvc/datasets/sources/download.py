"""HTTP downloads that retry, resume, and give up soon when nothing answers."""

import threading
import time
from concurrent.futures import Future
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

FIRST_PATIENCE_S = 8.0  # until the server has sent anything: there may be no network at all
PATIENCE_S = 60.0
BACKOFF_S = (0.25, 0.5, 1.0, 2.0)  # between attempts that gain nothing
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


class Downloader:
    def __init__(self) -> None:
        self.patience_s = FIRST_PATIENCE_S

    def download(self, url: str, part: Path) -> None:
        """Complete the file `part`. Raises FileNotFoundError or ConnectionError."""
        part.parent.mkdir(parents=True, exist_ok=True)
        part.touch()
        furthest = part.stat().st_size
        failures, deadline = 0, time.monotonic() + self.patience_s
        while True:
            try:
                return self._continue(url, part, max(deadline - time.monotonic(), 0.1))
            except HTTPError as error:
                if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                    return None  # nothing is left to send; the checksum judges what we have
                if error.code < 500 and error.code not in _PASSING:
                    raise FileNotFoundError(f"{url} answers {error.code} {error.reason}") from None
                reason = f"{error.code} {error.reason}"
            except (OSError, HTTPException, ValueError) as error:
                reason = str(getattr(error, "reason", error)) or "no answer"
            if part.stat().st_size > furthest:
                furthest = part.stat().st_size
                failures, deadline = 0, time.monotonic() + self.patience_s
                continue
            if failures == len(BACKOFF_S) or time.monotonic() + BACKOFF_S[failures] > deadline:
                raise ConnectionError(f"{url} cannot be reached ({reason})")
            time.sleep(BACKOFF_S[failures])
            failures += 1

    def _continue(self, url: str, part: Path, timeout_s: float) -> None:
        have = part.stat().st_size
        request = Request(url, headers={"Range": f"bytes={have}-"} if have else {})
        with _open(request, timeout_s) as response:
            resumed = response.status == HTTPStatus.PARTIAL_CONTENT
            with part.open("ab" if resumed else "wb") as file:
                while chunk := response.read1(1 << 16):
                    file.write(chunk)
                    self.patience_s = PATIENCE_S
            if response.length:
                raise IncompleteRead(b"", response.length)


def _open(request: Request, timeout_s: float) -> HTTPResponse:
    """`urlopen` on a thread that can be abandoned, since its timeout leaves out name look-up."""
    outcome: Future[HTTPResponse] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(urlopen(request, timeout=timeout_s))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return outcome.result(timeout_s)
