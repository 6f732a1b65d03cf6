"""Files that were dropped together, and what came of them, in a folder of their own."""

import json
import shutil
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Final

from ecgdvc.batch.job import Job, Options
from ecgdvc.batch.receipt import receipt_path
from ecgdvc.core.atomic import write_text
from ecgdvc.errors import EcgdvcError, require_version

FORMAT_VERSION: Final = 1
RECORD: Final = "drop.json"


@dataclass
class Row:
    """One recording. A file may hold several."""

    key: str
    file: str
    name: str
    part: str = ""  # its label in the file
    figures: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    question: str = ""  # the option that would settle the error or a warning: fs, lead, timezone
    leads: list[str] = field(default_factory=list)  # to choose from


@dataclass
class Drop:
    """The content of `drop.json`."""

    folder: Path
    # Each file that is analysed, with all that belong to it. None until they are sorted out.
    files: dict[str, list[str]] | None = None
    waiting: list[str] = field(default_factory=list)
    answers: dict[str, dict[str, Any]] = field(default_factory=dict)  # by file
    rows: list[Row] = field(default_factory=list)

    @classmethod
    def load(cls, folder: Path) -> "Drop":
        """Raises `EcgdvcError` if its record is damaged, or from a later release."""
        path = folder / RECORD
        try:
            stored = json.loads(path.read_bytes())
            require_version(path, stored.pop("format_version", None), FORMAT_VERSION)
            return cls(folder, **stored | {"rows": [Row(**row) for row in stored["rows"]]})
        except EcgdvcError:
            raise
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise EcgdvcError(f"{path} is damaged; drop the files in that folder again") from error

    def save(self) -> None:
        stored = {"format_version": FORMAT_VERSION} | asdict(self)
        del stored["folder"]
        write_text(self.folder / RECORD, json.dumps(stored))

    @property
    def is_done(self) -> bool:
        return self.files is not None and not self.waiting

    @property
    def inputs(self) -> Path:
        return self.folder / "files"

    @property
    def results(self) -> Path:
        return self.folder / "results"

    def review(self, row: Row) -> Path:
        """The folder for the edits to `row`, and for what is written from them."""
        return self.folder / "review" / row.key

    def options(self, file: str) -> Options:
        """Those of `ecgdvc classify` for `file`."""
        answers = self.answers.get(file, {})
        return Options(
            fs_hz=answers.get("fs"),
            leads=tuple(answers.get("lead", ())),
            timezone=answers.get("timezone"),
            report=True,
            waves=True,
            nn=True,
        )

    def files_made(self, row: Row) -> dict[str, Path]:
        """Its results, and then what its review has written, by name."""
        job = Job(self.inputs / row.file, row.name, self.results, self.options(row.file), "")
        paths = [*job.outputs(), *sorted(self.review(row).rglob("[!.]*"))]
        return {path.name: path for path in paths if path.is_file()}

    def remove(self, row: Row) -> None:
        """Delete its results and its review, and its file once no other row needs that."""
        made = [] if row.error else [*self.files_made(row).values()]
        made += [] if row.error else [receipt_path(self.results, row.name)]
        self.rows.remove(row)
        files = self.files or {}
        if all(other.file != row.file for other in self.rows):
            own = set(files.pop(row.file, ())).difference(*files.values())
            made += [self.inputs / name for name in own]
            self.answers.pop(row.file, None)
        self.save()
        for path in made:
            path.unlink(missing_ok=True)
        shutil.rmtree(self.review(row), ignore_errors=True)
