"""Gather what augments training besides the patients: hand-held strips and real RR series."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.arrays import write_arrays
from ecgdvc.datasets.rhythms.time_lines import read_time_line
from ecgdvc.datasets.sources import cinc2017
from ecgdvc.datasets.sources.fetch import NoDataError
from ecgdvc.datasets.sources.rhythm_cohort import provide_database
from ecgdvc.datasets.sources.splits import Data, Strips
from ecgdvc.datasets.strips.bank import packed
from ecgdvc.datasets.strips.separation import Strip, separate
from ecgdvc.datasets.tables.prepared import SUPPLEMENTS
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.wfdb.record import read_wfdb
from ecgdvc.signal.conditioning import condition
from ecgdvc.terminal import track
from stages.params import Params
from stages.runner import run


def main(params: Params) -> None:
    data = params.section("data", Data)
    strips = list(_strips(data, data.strips)) if data.strips else []
    write_arrays(SUPPLEMENTS / "strips.safetensors", packed(strips))
    lines = dict(_time_lines(data)) if data.time_lines else {}
    write_arrays(SUPPLEMENTS / "time_lines.safetensors", lines)


@contextmanager
def _borrowed(database: str, data: Data, to_do_without: str) -> Iterator[Path]:
    """Only what is made of a database is kept, since thousands of files would slow DVC's cache."""
    with TemporaryDirectory() as scratch:
        try:
            provide_database(database, Path(scratch), data)
        except NoDataError as error:
            raise EcgdvcError(f"{error}; or do without {database}: {to_do_without}") from None
        yield Path(scratch)


def _strips(data: Data, roles: Strips) -> Iterator[Strip]:
    with _borrowed(cinc2017.DATABASE, data, "set data.strips to null") as folder:
        labels = cinc2017.read_labels(folder / cinc2017.LABELS)
        normal = [n for n, label in labels.items() if (label, roles.split_of(n)) == ("N", "train")]
        for name in track(normal, "strips"):
            recording = read_wfdb(folder / name)
            if strip := separate(condition(recording.source, recording.fs_hz).signal[0]):
                yield strip


def _time_lines(data: Data) -> Iterator[tuple[str, NDArray]]:
    """The arrays that `context.time_lines` reads."""
    with _borrowed("ltafdb", data, "set data.time_lines to false") as folder:
        for path in sorted(folder.glob("*.atr")):
            times_s, classes, spans = read_time_line(path)
            is_af = np.array([False, *(label == "af" for _, _, label, _ in spans)])
            in_span = np.searchsorted([start_s for start_s, *_ in spans], times_s[1:], "right")
            yield f"time_lines/{path.stem}/rr_s", np.diff(times_s).astype(np.float32)
            yield f"time_lines/{path.stem}/classes", classes[1:]
            yield f"time_lines/{path.stem}/in_af", is_af[in_span]


if __name__ == "__main__":
    run(main, needs_device=False)
