"""Headless Chromium that reaches nothing but this machine, for tests and screenshots."""

import shutil

from playwright.sync_api import Browser, Playwright

_OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1",
)


def installed_path() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)


def launch(playwright: Playwright) -> Browser:
    """The system's Chromium, or else the one from `playwright install chromium`."""
    return playwright.chromium.launch(executable_path=installed_path(), args=_OFFLINE)
