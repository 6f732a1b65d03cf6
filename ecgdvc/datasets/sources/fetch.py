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
from ecgdvc.datasets.sources import cinc2017
from ecgdvc.datasets.sources.contents import has_expected_contents
from ecgdvc.datasets.sources.download import Downloader
from ecgdvc.datasets.sources.manifest import (
    RHYTHM_VERSIONS,
    VERSIONS,
    expected_contents,
    is_intact,
    manifest,
    write_record_list,
)
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.wfdb.annotations import read_annotations, write_annotations
from ecgdvc.terminal import track

PHYSIONET = "https://physionet.org/files"
_DOWNLOAD_ATTEMPTS = 3
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class NoDataError(EcgdvcError):
    """The data is not to be had, as opposed to being there and damaged."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"no ECG data: {cause}. Set ECGDVC_DATA to a folder or base URL that holds mitdb/, "
            "svdb/ and the other databases; or unset it, and put those in ../shared/data or "
            "connect to physionet.org; or `dvc pull` from your team's remote; or use generated "
            "patients with `make` or `data.source: simulated`"
        )


class _AbsentError(NoDataError):
    """The source answers, and lacks this one file."""


def fetch_database(database: str, folder: Path, records: Iterable[str] | None = None) -> None:
    """Put the files of `records` (by default, all in the manifest) into `folder`.

    The rhythm databases `vfdb`, `ltafdb` and `cinc2017` also get a `RECORDS` file.
    """
    wanted = None if records is None else set(records)
    downloader = Downloader()
    if database == cinc2017.DATABASE:
        _fetch_strips(folder, wanted, downloader)
        return
    names = [n for n in manifest(database) if wanted is None or n.rpartition(".")[0] in wanted]
    for name in track(names, f"fetch {database}"):
        found = _find(database, name, downloader)
        with _writing_to(folder), atomic_path(folder / name) as scratch:
            shutil.copyfile(found, scratch)
    if database in RHYTHM_VERSIONS:
        _fetch_annotations(database, folder, wanted, downloader)


def _fetch_annotations(
    database: str, folder: Path, wanted: set[str] | None, downloader: Downloader
) -> None:
    """Each file is written anew, so that all copies give the same bytes and state their rate."""
    expected = expected_contents(database)
    records = [record for record in expected["annotations"] if wanted is None or record in wanted]
    with _writing_to(folder):
        for record in track(records, f"fetch {database} annotations"):
            annotations = read_annotations(_find(database, f"{record}.atr", downloader))
            write_annotations(folder / f"{record}.atr", annotations, expected["fs_hz"])
        write_record_list(folder, records)


def _fetch_strips(folder: Path, wanted: set[str] | None, downloader: Downloader) -> None:
    strips = cinc2017.strip_names(expected_contents(cinc2017.DATABASE)["strips"])
    labels = cinc2017.read_labels(_find(cinc2017.DATABASE, cinc2017.LABELS, downloader))
    try:
        signals = cinc2017.read_archive(_find(cinc2017.DATABASE, cinc2017.ARCHIVE, downloader))
    except _AbsentError:
        signals = _unpacked_strips(strips, downloader)
    labels = {strip: labels[strip] for strip in strips if wanted is None or strip in wanted}
    with _writing_to(folder):
        for strip in labels:
            cinc2017.write_strip(folder, strip, signals[strip])
        cinc2017.write_labels(folder, labels)
        write_record_list(folder, labels)


def _unpacked_strips(strips: list[str], downloader: Downloader) -> dict[str, bytes]:
    database = cinc2017.DATABASE
    paths = [_find(database, f"{s}.mat", downloader) for s in track(strips, f"fetch {database}")]
    signals = {path.stem: path.read_bytes() for path in paths}
    if cinc2017.digest(signals, strips) != expected_contents(database)["signals"]:
        raise EcgdvcError(
            f"the strips in {paths[0].parent} fail their checksum; "
            f"replace them with PhysioNet's {cinc2017.ARCHIVE}"
        )
    return signals


def _find(database: str, name: str, downloader: Downloader) -> Path:
    """A verified copy of one file, downloaded if need be."""
    source = _source(database)
    if isinstance(source, Path):
        return _from_folder(source, database, name)
    return _from_server(source, database, name, downloader)


def _is_verified(database: str, name: str, path: Path) -> bool:
    check = has_expected_contents if database in RHYTHM_VERSIONS else is_intact
    return check(database, name, path)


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
    upstream = cinc2017.UPSTREAM_FOLDER if database == cinc2017.DATABASE else database
    version = (VERSIONS | RHYTHM_VERSIONS)[database]
    return [f"{upstream}/{version}/{name}", f"{database}/{name}"]


def _from_folder(folder: Path, database: str, name: str) -> Path:
    for path in (folder / place for place in [*_layouts(database, name), name]):
        if path.is_file():
            if not _is_verified(database, name, path):
                raise EcgdvcError(f"{path} fails its checksum; replace it with PhysioNet's copy")
            return path
    raise _AbsentError(f"{folder} has no {database}/{name}")


def _from_server(base: str, database: str, name: str, downloader: Downloader) -> Path:
    # Kept apart from the stage's output, which DVC deletes before each attempt.
    kept = _project_root() / "data" / "downloads" / database / name
    if kept.is_file() and _is_verified(database, name, kept):
        return kept
    with _writing_to(kept.parent):
        kept.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(kept.with_name(f"{kept.name}.lock")):
            # Another fetch may have finished this file while we waited for the lock.
            if not (kept.is_file() and _is_verified(database, name, kept)):
                _download_verified(base, database, name, kept, downloader)
    return kept


def _download_verified(
    base: str, database: str, name: str, kept: Path, downloader: Downloader
) -> None:
    part = kept.with_name(f"{kept.name}.part")
    for _ in range(_DOWNLOAD_ATTEMPTS):
        url = _download(base, _layouts(database, name), part, downloader)
        if _is_verified(database, name, part):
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
    raise _AbsentError(cause)
