"""What `ecgdvc.classify` gives: one recording with its labelled beats, and their measures."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.diary.segments import Segments, find_segments
from ecgdvc.analysis.measures.nn import nn_intervals
from ecgdvc.analysis.measures.spectrum import Bands
from ecgdvc.analysis.measures.variability_table import COLUMNS, FIGURES, Row, variability_rows
from ecgdvc.analysis.output.beat_files import Columns, beat_columns
from ecgdvc.analysis.summary import summarise
from ecgdvc.core.labels import CLASSES
from ecgdvc.core.recording import Recording

if TYPE_CHECKING:
    import pandas

# Drawing lies a layer above analysis, and is loaded only when a result is shown.
_NOTEBOOK = "ecgdvc.report.notebook"


@dataclass(frozen=True, eq=False, repr=False)
class Classification:
    """A recording's beats in time order. Samples count from 0 at the recording's own rate.

    A notebook shows it as its gravest findings and one table.

    Attributes:
        recording: What was read, with its start and events.
        waves: With `waves=True`, each mark's sample number for every beat; NaN where absent.
    """

    recording: Recording
    beats: LabelledBeats
    waves: dict[str, NDArray[np.float64]] | None = None

    @property
    def samples(self) -> NDArray[np.int64]:
        """Each beat's sample number."""
        return self.beats.samples

    @property
    def times_s(self) -> NDArray[np.float64]:
        """Each beat's time from the start."""
        return self.beats.samples / self.beats.fs_hz

    @property
    def labels(self) -> NDArray[np.str_]:
        """N, S, V, F or Q for each beat."""
        return np.array(CLASSES)[self.beats.classes]

    @property
    def probabilities(self) -> NDArray[np.float32]:
        """A row per beat, and a column for each of N, S, V, F and Q."""
        return self.beats.probabilities

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the input or the result, a line each."""
        return self.beats.warnings

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of `<name>.summary.json`."""
        return summarise(self.beats, self.recording, waves=self.waves is not None)

    @property
    def rhythms(self) -> list[dict[str, Any]]:
        """Spans that cover the recording, each with its `rhythm`, `start_s` and `end_s`."""
        return self.summary["rhythms"]

    @property
    def p_waves(self) -> NDArray[np.int64] | None:
        """The sample number of every P wave, conducted or not. None if they were not sought."""
        return self.beats.p_waves

    @property
    def hrv(self) -> dict[str, Any] | None:
        """`sdnn_ms`, `rmssd_ms` and the rest. If None, `summary["not_measured"]` says why."""
        return self.summary["hrv"]

    def nn_intervals(self) -> "pandas.DataFrame":
        """The clean intervals behind `hrv`, as in `<name>.nn.csv`: `time_s` and `nn_ms`."""
        import pandas

        nn = nn_intervals(self.beats)
        return pandas.DataFrame({"time_s": nn.times_s, "nn_ms": nn.lengths_ms})

    def hrv_table(
        self,
        window_s: float | None = None,
        segments: Segments | None = None,
        bands: Bands | None = None,
    ) -> "pandas.DataFrame":
        """Variability for each window or condition, as in `<name>.hrv.csv`.

        Args:
            window_s: The length of each window. With `segments`, each is cut into windows.
            segments: Triples of a name, a start and an end; a table of them; or `"markers"` for
                the file's own. With neither, the one row is the whole recording.
            bands: Limits in Hz in place of the standard ones, such as `{"hf": (0.24, 1.04)}`.

        Returns:
            A row for each. Where a figure is NaN, `not_measured` says why.

        Raises:
            EcgdvcError: A segment cannot be placed, or a window or a band is unusable.

        Example:
            >>> result.hrv_table(segments=[("rest", 0, 300), ("stress", "5 min", "10 min")])
        """
        import pandas

        table = pandas.DataFrame(self.hrv_rows(window_s, segments, bands), columns=COLUMNS)
        return table.astype(dict.fromkeys(("mean_bpm", *FIGURES), float))

    def hrv_rows(
        self,
        window_s: float | None = None,
        segments: Segments | None = None,
        bands: Bands | None = None,
    ) -> list[Row]:
        """The rows of `hrv_table` as plain values."""
        found = None if segments is None else find_segments(segments, self.recording)
        return variability_rows(self.recording, self.beats, found, window_s, bands)

    def plot(self, start_s: float = 0.0, duration_s: float = 10.0) -> Any:
        """Draw part of the recording on ECG paper, with its labels and rhythms.

        Args:
            start_s: Where to begin, in seconds from the start.
            duration_s: How much to draw, in rows of 10 s; at most 5 minutes.

        Returns:
            A picture that a notebook shows. Its `svg` is the text, and `save(path)` writes that.

        Raises:
            EcgdvcError: The part lies outside the recording, or is too long.
        """
        return import_module(_NOTEBOOK).plot(self, start_s, duration_s)

    def columns(self) -> Columns:
        """The columns of `<name>.beats.csv`."""
        return beat_columns(self.beats, self.waves)

    def to_pandas(self) -> "pandas.DataFrame":
        """The beat table, with a row per beat."""
        import pandas

        return pandas.DataFrame(self.columns())

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {name}" for name, count in self.summary["counts"].items())
        return f"<Classification of {self.recording.name!r}: {len(self)} beats ({counts})>"

    def _repr_html_(self) -> str:
        return import_module(_NOTEBOOK).overview(self)
