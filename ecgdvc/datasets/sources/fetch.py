"""Verified copies of public databases, from ECGDVC_DATA, else ../shared/data, else PhysioNet."""

import errno
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit, urlunsplit

from filelock import FileLock

from ecgdvc.core.atomic import atomic_path
from ecgdvc.datasets.sources import cinc2017
from ecgdvc.datasets.sources.contents import has_expected_contents
from ecgdvc.datasets.sources.download import Downloader
from ecgdvc.datasets.sources.excerpt import is_ready_made, write_excerpt
from ecgdvc.datasets.sources.manifest import (
    ALL_VERSIONS,
    DOWNLOAD_MB,
    EXCERPT_VERSIONS,
    READY_MADE_MB,
    UPSTREAM_FOLDERS,
    VERSIONS,
    annotator,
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
_DOWNLOADS = "data/downloads"
_READY_MADE = "ready-made"  # apart from the originals, whose names may be the same

_Check = Callable[[Path], bool]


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

    All but `mitdb`, `svdb`, `nstdb` and `ludb` also get a `RECORDS` file.
    """
    wanted = None if records is None else set(records)
    if database == cinc2017.DATABASE:
        _fetch_strips(folder, wanted)
    elif database in EXCERPT_VERSIONS:
        _fetch_excerpt(database, folder, wanted)
    else:
        _fetch_files(database, folder, wanted)


def _among(records: Iterable[str], wanted: set[str] | None) -> list[str]:
    return [record for record in records if wanted is None or record in wanted]


def _downloader(database: str, megabytes: float) -> Downloader:
    size = f"{megabytes:.0f} MB" if megabytes >= 1 else f"{1000 * megabytes:.0f} kB"
    return Downloader(f"Downloading {database}: about {size} in all, kept in {_DOWNLOADS}/.")


def _fetch_files(database: str, folder: Path, wanted: set[str] | None) -> None:
    files = manifest(database)
    expected = {} if database in VERSIONS else expected_contents(database)
    marked = expected.get("annotations", {})
    known = {name.rpartition(".")[0] for name in files} | set(marked)
    share = len(_among(known, wanted)) / len(known)
    downloader = _downloader(database, share * DOWNLOAD_MB[database])
    names = [name for name in files if wanted is None or name.rpartition(".")[0] in wanted]
    for name in track(names, f"fetch {database}"):
        found = _find(database, name, downloader)
        with _writing_to(folder), atomic_path(folder / name) as scratch:
            shutil.copyfile(found, scratch)
    if marked:
        _fetch_annotations(database, folder, _among(marked, wanted), expected["fs_hz"], downloader)


def _fetch_annotations(
    database: str, folder: Path, records: list[str], fs_hz: float, downloader: Downloader
) -> None:
    """Each file is written anew, so that all copies give the same bytes and state their rate."""
    names = [f"{record}.{annotator(database)}" for record in records]
    paths = [_find(database, n, downloader) for n in track(names, f"fetch {database} annotations")]
    with _writing_to(folder):
        for name, path in zip(names, paths, strict=True):
            write_annotations(folder / name, read_annotations(path), fs_hz)
        write_record_list(folder, records)


def _fetch_excerpt(database: str, folder: Path, wanted: set[str] | None) -> None:
    known = expected_contents(database)["records"]
    records = _among(known, wanted)
    ready_made = False
    if _source(database) != PHYSIONET:
        with suppress(_AbsentError):
            probe = partial(_find_checked, database, Downloader(), _READY_MADE)
            ready_made = is_ready_made(database, probe)
    megabytes = (READY_MADE_MB if ready_made else DOWNLOAD_MB)[database]
    downloader = _downloader(database, megabytes * len(records) / len(known))
    find = partial(_find_checked, database, downloader, _READY_MADE if ready_made else "")
    with _writing_to(folder):
        write_excerpt(database, folder, records, find, ready_made)


def _fetch_strips(folder: Path, wanted: set[str] | None) -> None:
    downloader = _downloader(cinc2017.DATABASE, DOWNLOAD_MB[cinc2017.DATABASE])
    find = partial(_find, cinc2017.DATABASE, downloader=downloader)
    strips = cinc2017.strip_names(expected_contents(cinc2017.DATABASE)["strips"])
    labels = cinc2017.read_labels(find(_first_present(cinc2017.LABEL_PLACES, find)))
    try:
        signals = cinc2017.read_archive(find(cinc2017.ARCHIVE))
    except _AbsentError:
        signals = _unpacked_strips(strips, find)
    labels = {strip: labels[strip] for strip in _among(strips, wanted)}
    with _writing_to(folder):
        for strip in labels:
            cinc2017.write_strip(folder, strip, signals[strip])
        cinc2017.write_labels(folder, labels)
        write_record_list(folder, labels)


def _unpacked_strips(strips: list[str], find: Callable[[str], Path]) -> dict[str, bytes]:
    database = cinc2017.DATABASE
    place = _first_present(cinc2017.STRIP_PLACES, lambda p: find(p.format(strip=strips[0])))
    paths = [find(place.format(strip=strip)) for strip in track(strips, f"fetch {database}")]
    signals = {path.stem: path.read_bytes() for path in paths}
    if cinc2017.digest(signals, strips) != expected_contents(database)["signals"]:
        raise EcgdvcError(
            f"the strips in {paths[0].parent} fail their checksum; "
            f"replace them with PhysioNet's {cinc2017.ARCHIVE}"
        )
    return signals


def _first_present(places: Sequence[str], find: Callable[[str], Path]) -> str:
    """The first of `places` that the source has. If it has none, the error names the first."""
    errors = []
    for place in places:
        try:
            find(place)
        except _AbsentError as error:
            errors.append(error)
        else:
            return place
    raise errors[0]


def _find(database: str, name: str, downloader: Downloader) -> Path:
    """A copy of one file that matches the manifest."""
    check = is_intact if database in VERSIONS else has_expected_contents
    return _find_checked(database, downloader, "", name, partial(check, database, name))


def _find_checked(
    database: str, downloader: Downloader, subfolder: str, name: str, is_verified: _Check
) -> Path:
    """A copy of one file that `is_verified`. A download is kept in `subfolder` of its database."""
    source = _source(database)
    if isinstance(source, Path):
        return _from_folder(source, database, name, is_verified)
    # Kept apart from the stage's output, which DVC deletes before each attempt.
    kept = _project_root() / _DOWNLOADS / database / subfolder / name
    return _from_server(source, _layouts(database, name), kept, is_verified, downloader)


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
    folders = (database, UPSTREAM_FOLDERS.get(database, database))
    return shared if any((shared / folder).is_dir() for folder in folders) else PHYSIONET


def _layouts(database: str, name: str) -> list[str]:
    upstream = UPSTREAM_FOLDERS.get(database, database)
    return [f"{upstream}/{ALL_VERSIONS[database]}/{name}", f"{database}/{name}"]


def _from_folder(folder: Path, database: str, name: str, is_verified: _Check) -> Path:
    for path in (folder / place for place in [*_layouts(database, name), name]):
        if path.is_file():
            if not is_verified(path):
                raise EcgdvcError(f"{path} fails its checksum; replace it with PhysioNet's copy")
            return path
    raise _AbsentError(f"{folder} has no {database}/{name}")


def _from_server(
    base: str, places: list[str], kept: Path, is_verified: _Check, downloader: Downloader
) -> Path:
    if kept.is_file() and is_verified(kept):
        return kept
    with _writing_to(kept.parent):
        kept.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(kept.with_name(f"{kept.name}.lock")):
            # Another fetch may have finished this file while we waited for the lock.
            if not (kept.is_file() and is_verified(kept)):
                _download_verified(base, places, kept, is_verified, downloader)
    return kept


def _download_verified(
    base: str, places: list[str], kept: Path, is_verified: _Check, downloader: Downloader
) -> None:
    part = kept.with_name(f"{kept.name}.part")
    for _ in range(_DOWNLOAD_ATTEMPTS):
        url = _download(base, places, part, downloader)
        if is_verified(part):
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
