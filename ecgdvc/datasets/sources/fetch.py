"""Verified copies of public databases, from ECGDVC_DATA, else ../shared/data, else PhysioNet."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urlsplit, urlunsplit

from tqdm import tqdm

from ecgdvc.core.atomic import atomic_path
from ecgdvc.datasets.sources.download import Downloader
from ecgdvc.datasets.sources.manifest import VERSIONS, is_intact, manifest
from ecgdvc.errors import EcgdvcError

PHYSIONET = "https://physionet.org/files"
_DOWNLOAD_ATTEMPTS = 3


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
    with tqdm(names, desc=f"fetch {database}", unit="file", mininterval=1, delay=0.2) as progress:
        for name in progress:
            if isinstance(source, Path):
                found = _from_folder(source, database, name)
            else:
                found = _from_server(source, database, name, downloader)
            with atomic_path(folder / name) as scratch:
                shutil.copyfile(found, scratch)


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
    part = kept.with_name(f"{kept.name}.part")
    for _ in range(_DOWNLOAD_ATTEMPTS):
        url = _download(base, _layouts(database, name), part, downloader)
        if is_intact(database, name, part):
            return part.replace(kept)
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
