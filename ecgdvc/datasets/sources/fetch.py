"""Verified copies of public databases, from ECGDVC_DATA, else ../shared/data, else PhysioNet."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit, urlunsplit

from filelock import FileLock

from ecgdvc.core.atomic import atomic_path
from ecgdvc.datasets.sources.download import Downloader
from ecgdvc.datasets.sources.manifest import VERSIONS, is_intact, manifest
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import track

PHYSIONET = "https://physionet.org/files"
_DOWNLOAD_ATTEMPTS = 3
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class NoDataError(EcgdvcError):
    """The data is not to be had, as opposed to being there and damaged."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"no ECG data: {cause}. Set ECGDVC_DATA to a folder or base URL that holds mitdb/, "
            "svdb/ and nstdb/; or unset it, and put those in ../shared/data or connect to "
            "physionet.org; or `dvc pull` from your team's remote; or use generated patients "
            "with `make` or `data.source: simulated`"
        )


def fetch_database(database: str, folder: Path, records: Iterable[str] | None = None) -> None:
    """Put the files of `records` (by default, all in the manifest) into `folder`."""
    names = list(manifest(database))
    if records is not None:
        wanted = set(records)
        names = [name for name in names if name.rpartition(".")[0] in wanted]
    source, downloader = _source(database), Downloader()
    for name in track(names, f"fetch {database}"):
        if isinstance(source, Path):
            found = _from_folder(source, database, name)
        else:
            found = _from_server(source, database, name, downloader)
        with _writing_to(folder), atomic_path(folder / name) as scratch:
            shutil.copyfile(found, scratch)


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    """Names the folder when a disk fills, which the system's error for a write does not."""
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise EcgdvcError(
            f"cannot write to {folder} ({error.strerror}); free some space and run again"
        ) from None


def _project_root() -> Path:
    """The real checkout, also while `dvc exp run --temp` or `--queue` works in a copy of it."""
    return Path(os.environ.get("DVC_ROOT") or Path.cwd())


def _source(database: str) -> Path | str:
    """A folder or a base URL."""
    given = os.environ.get("ECGDVC_DATA", "")
    if urlsplit(given).scheme in ("http", "https"):
        return given
    if given:
        return _project_root() / Path(given.removeprefix("file://")).expanduser()
    shared = _project_root().parent / "shared" / "data"
    return shared if (shared / database).is_dir() else PHYSIONET


def _layouts(database: str, name: str) -> list[str]:
    return [f"{database}/{VERSIONS[database]}/{name}", f"{database}/{name}"]


def _from_folder(folder: Path, database: str, name: str) -> Path:
    for path in (folder / place for place in [*_layouts(database, name), name]):
        if path.is_file():
            if not is_intact(database, name, path):
                raise EcgdvcError(f"{path} fails its checksum; replace it with PhysioNet's copy")
            return path
    raise NoDataError(f"{folder} has no {database}/{name}")


def _from_server(base: str, database: str, name: str, downloader: Downloader) -> Path:
    # Kept apart from the stage's output, which DVC deletes before each attempt.
    kept = _project_root() / "data" / "downloads" / database / name
    if kept.is_file() and is_intact(database, name, kept):
        return kept
    with _writing_to(kept.parent):
        kept.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(kept.with_name(f"{kept.name}.lock")):
            # Another fetch may have finished this file while we waited for the lock.
            if not (kept.is_file() and is_intact(database, name, kept)):
                _download_verified(base, database, name, kept, downloader)
    return kept


def _download_verified(
    base: str, database: str, name: str, kept: Path, downloader: Downloader
) -> None:
    part = kept.with_name(f"{kept.name}.part")
    for _ in range(_DOWNLOAD_ATTEMPTS):
        url = _download(base, _layouts(database, name), part, downloader)
        if is_intact(database, name, part):
            part.replace(kept)
            return
        part.unlink()
    raise EcgdvcError(f"{url} fails its checksum; set ECGDVC_DATA to another copy of the data")


def _download(base: str, places: list[str], part: Path, downloader: Downloader) -> str:
    """Download from the first of `places` that the server has, and return its address."""
    parts = urlsplit(base)
    for place in places:
        url = urlunsplit(parts._replace(path=f"{parts.path.rstrip('/')}/{place}"))
        try:
            downloader.download(url, part)
        except FileNotFoundError as error:
            cause = str(error)
        except ConnectionError as error:
            raise NoDataError(str(error)) from None
        else:
            return url
    raise NoDataError(cause)
