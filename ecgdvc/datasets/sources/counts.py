"""Records as whole numbers, which are cut, summed and written alike on every machine."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.atomic import atomic_path, write_text
from ecgdvc.datasets.sources.manifest import header_checksums
from ecgdvc.datasets.sources.recipes import Cut, Recipe
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.wfdb.header import Header
from ecgdvc.io.wfdb.storage import SignalFile

_MISSING = -32_768
_MISSING_IN_212 = -2048


@dataclass(frozen=True)
class Counts:
    """A row per sample and a column per lead, at a recipe's rate and gain."""

    values: NDArray[np.int16]
    leads: tuple[str, ...]

    def digest(self) -> str:
        """A SHA-256 sum, which is the same however a file stores the record."""
        digest = hashlib.sha256(json.dumps(self.leads).encode())
        digest.update(np.ascontiguousarray(self.values, "<i2").data)
        return digest.hexdigest()


def cut_counts(header: Header, signal_file: Path, cut: Cut, counts_per_mv: int) -> Counts | None:
    """The cut of a record. None if it lacks a wanted lead, or one fails its header's checksum."""
    names = [signal.name for signal in header.signals]
    try:
        length, sums = header_checksums(header.path.read_bytes())
        if isinstance(cut.leads, slice):
            columns = list(range(len(names))[cut.leads])
        else:
            columns = [names.index(lead) for lead in cut.leads]
        file = SignalFile(signal_file, header.signals)
        if file.n_frames < length:
            return None
        stored = file.frames(0, length)
    except (EcgdvcError, IndexError, ValueError):
        return None
    if any((int(stored[:, column].sum()) - sums[column]) % 2**16 for column in columns):
        return None
    kept = stored[cut.start : cut.stop]
    values = np.empty((len(kept), len(columns)), np.int16)
    for place, column in enumerate(columns):
        signal, lead = header.signals[column], kept[:, column]
        # Dividing last keeps a tie exact, so that it rounds up.
        scaled = (lead.astype(float) - signal.baseline) * counts_per_mv / signal.gain
        is_missing = lead == (_MISSING_IN_212 if signal.storage == 212 else _MISSING)
        values[:, place] = np.where(is_missing, _MISSING, np.floor(scaled + 0.5))
    return Counts(values, tuple(names[column] for column in columns))


def write_counts(
    folder: Path, record: str, counts: Counts, recipe: Recipe, comment: str = ""
) -> None:
    """Write a record in format 16, since FLAC's bytes depend on the encoder's version."""
    values = counts.values
    with atomic_path(folder / f"{record}.dat") as scratch:
        scratch.write_bytes(values.astype("<i2", copy=False).tobytes())
    lines = [f"{record} {len(counts.leads)} {recipe.fs_hz} {len(values)}"]
    for lead, column in zip(counts.leads, values.T, strict=True):
        checks = f"{column[0]} {column.sum(dtype=np.int16)}"
        lines.append(f"{record}.dat 16 {recipe.counts_per_mv}(0)/mV 16 0 {checks} 0 {lead}")
    lines += [f"# {comment}"] if comment else []
    write_text(folder / f"{record}.hea", "\n".join(lines) + "\n")
