"""HTTP downloads that retry, resume, and give up soon when nothing answers."""

import ssl
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path

import requests
import urllib3

from ecgdvc.terminal import warn

FIRST_PATIENCE_S = 8.0  # until the server has sent anything: there may be no network at all
PATIENCE_S = 60.0
BACKOFF_S = (0.25, 0.5, 1.0, 2.0)  # between attempts that gain nothing
LONGEST_RETRY_AFTER_S = 120.0
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
# Not OSError as a whole: a file that cannot be written is no fault of the network.
_NETWORK_FAULTS = (requests.RequestException, urllib3.exceptions.HTTPError, TimeoutError)


class Downloader:
    """Downloads files one after another, with more patience once the server has sent any."""

    def __init__(self, notice: str = "") -> None:
        """`notice` is printed before the first download, and so not at all if none is needed."""
        self.patience_s = FIRST_PATIENCE_S
        self._notice = notice

    def download(self, url: str, part: Path) -> None:
        """Complete the file `part`, which no one else may be writing.

        Raises FileNotFoundError if the server refuses, ConnectionError if it cannot be reached,
        and the system's own OSError if `part` cannot be written.
        """
        if self._notice:
            print(self._notice, flush=True)
            self._notice = ""
        part.parent.mkdir(parents=True, exist_ok=True)
        part.touch()
        furthest = part.stat().st_size
        failures, deadline = 0, time.monotonic() + self.patience_s
        while True:
            asked_wait_s = 0.0
            try:
                response = self._continue(url, part, max(deadline - time.monotonic(), 0.1))
            except _NETWORK_FAULTS as error:
                reason = _root_cause(error)
            else:
                status = response.status_code
                # With no range left to send, the checksum judges what we have.
                if response.ok or status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                    return
                reason = f"{status} {response.reason}"
                if status < 500 and status not in _PASSING:
                    raise FileNotFoundError(f"{url} answers {reason}")
                asked_wait_s = _retry_after_s(response.headers.get("Retry-After", ""))
            if part.stat().st_size > furthest:
                furthest = part.stat().st_size
                failures, deadline = 0, time.monotonic() + self.patience_s
                continue
            if failures == len(BACKOFF_S) or time.monotonic() + BACKOFF_S[failures] > deadline:
                raise ConnectionError(f"{url} cannot be reached ({reason})")
            if asked_wait_s:
                warn(f"{url} answers {reason}; trying again in {asked_wait_s:.0f} s")
                deadline += asked_wait_s  # a wait that the server asks for costs no patience
            time.sleep(max(BACKOFF_S[failures], asked_wait_s))
            failures += 1

    def _continue(self, url: str, part: Path, timeout_s: float) -> requests.Response:
        """Ask for the rest of `part`, and write it if the server agrees."""
        headers = {"Accept-Encoding": "identity"}  # a range must count the file's own bytes
        if have := part.stat().st_size:
            headers["Range"] = f"bytes={have}-"
        with requests.Session() as session, _get(session, url, headers, timeout_s) as response:
            if not response.ok:
                return response
            resumed = response.status_code == HTTPStatus.PARTIAL_CONTENT
            with part.open("ab" if resumed else "wb") as file:
                # `iter_content` would drop the unfilled chunk when a connection breaks.
                while chunk := response.raw.read1(1 << 16):
                    file.write(chunk)
                    self.patience_s = PATIENCE_S
        return response


def _get(
    session: requests.Session, url: str, headers: dict[str, str], timeout_s: float
) -> requests.Response:
    """A GET on a thread that can be abandoned, since its timeout leaves out name look-up."""
    # The system's certificates include an institution's own, which the library's bundle lacks.
    session.verify = ssl.get_default_verify_paths().cafile or True
    outcome: Future[requests.Response] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(session.get(url, headers=headers, timeout=timeout_s, stream=True))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return outcome.result(timeout_s)


def _retry_after_s(header: str) -> float:
    """The capped wait that a Retry-After of seconds or a date asks for; 0 if it is neither."""
    wait_s = 0.0
    if header.strip().isdecimal():
        wait_s = float(header)
    else:
        with suppress(ValueError, OverflowError):
            date = parsedate_to_datetime(header)
            wait_s = (date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
    return min(max(wait_s, 0.0), LONGEST_RETRY_AFTER_S)


def _root_cause(error: BaseException) -> str:
    """The first failure, such as "Connection refused", without the layers that wrap it."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return str(error) or "no answer"
