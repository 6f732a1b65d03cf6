"""Checks of what a file holds, for databases whose bytes were never compared with PhysioNet's."""

import hashlib
import json
from pathlib import Path

from ecgdvc.core.annotations import Annotations
from ecgdvc.datasets.sources import cinc2017
from ecgdvc.datasets.sources.manifest import annotator, expected_contents, is_intact
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.wfdb.annotations import read_annotations


def has_expected_contents(database: str, name: str, path: Path) -> bool:
    """Whether `path` can stand for the file `name` of a rhythm database or of `pwave`."""
    if database == cinc2017.DATABASE:
        return _is_challenge_file(name, path)
    record, _, extension = name.rpartition(".")
    if extension != annotator(database):
        return is_intact(database, name, path)
    try:
        annotations = read_annotations(path)
    except EcgdvcError:
        return False
    return annotations_digest(annotations) == expected_contents(database)["annotations"][record]


def annotations_digest(annotations: Annotations) -> str:
    """A SHA-256 sum of the marks, which is the same however a file encodes them."""
    columns = (annotations.samples, annotations.symbols, annotations.subtypes, annotations.notes)
    text = json.dumps([column.tolist() for column in columns])
    return hashlib.sha256(text.encode()).hexdigest()


def _is_challenge_file(name: str, path: Path) -> bool:
    expected = expected_contents(cinc2017.DATABASE)
    strips = cinc2017.strip_names(expected["strips"])
    if Path(name).name == cinc2017.LABELS:
        return cinc2017.labels_digest(path, strips) == expected["labels"]
    if name == cinc2017.ARCHIVE:
        return cinc2017.digest(cinc2017.read_archive(path), strips) == expected["signals"]
    return cinc2017.is_whole(path.read_bytes())  # the strips' one sum is checked once all are in
