"""What is asked for one recording, and what came of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal


@dataclass(frozen=True)
class Options:
    """Everything that changes what is written."""

    model: str | None = None
    fs_hz: float | None = None
    leads: tuple[str, ...] = ()
    annotator: str | None = None
    labels: Path | None = None
    waves: bool = False
    report: bool = False
    table_format: str = "csv"
    start: str | None = None
    events: Path | None = None
    nn: bool = False
    timezone: str | None = None
    hrv_window_s: float | None = None
    segments: Path | str | None = None  # a table, or "markers"
    hrv_bands: tuple[tuple[str, float, float], ...] = ()

    @property
    def hrv(self) -> bool:
        """Whether a table of variability is asked for."""
        return bool(self.hrv_window_s or self.segments or self.hrv_bands)

    def bands(self) -> dict[str, tuple[float, float]]:
        """`hrv_bands` as `hrv_table` takes them."""
        return {name: (low, high) for name, low, high in self.hrv_bands}

    def tables_read(self) -> dict[str, Path]:
        """The user's own files, by the option that names each."""
        given = {"labels": self.labels, "events": self.events, "segments": self.segments}
        return {option: path for option, path in given.items() if isinstance(path, Path)}

    def suffixes(self) -> list[str]:
        return [
            f".beats.{self.table_format}",
            ".aami",
            ".summary.json",
            ".ec57",
            *[".html"] * self.report,
            *[".nn.csv"] * self.nn,
            *[".hrv.csv"] * self.hrv,
        ]


@dataclass(frozen=True)
class Job:
    """Paths are absolute, since a worker may start in another folder."""

    path: Path
    name: str
    out: Path
    options: Options
    model_fingerprint: str
    force: bool = False
    refusal: str = ""  # why it must not run, if planning found a reason

    def outputs(self) -> list[Path]:
        """For RR intervals alone, those that hold labels are not written."""
        return [self.out / (self.name + suffix) for suffix in self.options.suffixes()]


@dataclass(frozen=True)
class Outcome:
    """How a job ended, with the figures for its row of the batch table."""

    job: Job
    status: Literal["done", "skipped", "failed"]
    figures: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    error: str = ""
