"""The front page, its list of results, and a report with the ways on from it."""

from pathlib import Path
from urllib.parse import quote
from zoneinfo import available_timezones

from ecgdvc.app.drop import Drop, Row
from ecgdvc.app.questions import open_questions
from ecgdvc.app.shelf import LARGEST_FILE_GB, Shelf
from ecgdvc.errors import EcgdvcError
from ecgdvc.report.index import Entry, render_recordings
from ecgdvc.report.templating import render


def address(route: str, row: Row, token: str, rest: str = "") -> str:
    """Of one of a recording's pages."""
    return f"/{route}/{row.key}/{quote(rest, errors='replace')}?token={token}"


def front_page(shelf: Shelf, token: str) -> str:
    """The page itself, which asks for its results."""
    zones = sorted(zone for zone in available_timezones() if "/" in zone or zone == "UTC")
    return render("app.html", token=token, folder=shelf.folder, gb=LARGEST_FILE_GB, zones=zones)


def results(shelf: Shelf, token: str) -> dict[str, object]:
    """The overview, and a form for each open question."""
    rows = shelf.rows()
    entries = [
        Entry(
            row.name, row.figures, address("report", row, token), row.error, row.warnings, row.key
        )
        for _, row in rows
    ]
    forms = {
        f"{row.key}-{row.question}": render("question.html", row=row)
        for row in open_questions(rows)
    }
    return {"overview": render_recordings(entries) if entries else "", "questions": forms}


def report(drop: Drop, row: Row, token: str) -> str:
    """The reviewed report if one has been written, and else the model's."""
    files = drop.files_made(row)
    pages = [path for path in files.values() if path.suffix == ".html"]
    if not pages:
        raise EcgdvcError(f"the report of {row.name} is gone from {drop.results}; drop it again")
    way_on = render(
        "way_on.html",
        home=f"/?token={token}",
        review=row.figures["verdict"] and address("review", row, token),
        downloads={name: address("file", row, token, name) for name in files},
        has_unwritten_edits=_has_later_edits(list(files.values()), pages[-1]),
    )
    return pages[-1].read_text("utf-8").replace("<body>", f"<body>\n{way_on}", 1)


def failure(error: EcgdvcError, token: str) -> str:
    """For a page that cannot be shown."""
    return render("failure.html", error=str(error), token=token)


def _has_later_edits(files: list[Path], page: Path) -> bool:
    return any(
        path.suffix == ".jsonl"
        and path.stat().st_mtime_ns > page.stat().st_mtime_ns
        and path.read_bytes().count(b"\n") > 1  # the first line is its header
        for path in files
    )
