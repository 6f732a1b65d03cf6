"""`ecgdvc review`: correct a recording's labels in a local page."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from ecgdvc.cli.diary_options import add_diary_options
from ecgdvc.cli.input_options import add_input_options
from ecgdvc.cli.page_options import add_page_options, show_page
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import progress, say, warn

EXAMPLES = """Each edit is saved at once. Run the same command again to carry on.

examples:
  ecgdvc review holter.edf
  ecgdvc review strip.csv --fs 250 --out corrections
  ecgdvc review holter.edf --report --events diary.csv
  ecgdvc review holter.edf --no-browser --port 8765   # for an SSH tunnel"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add = parser.add_argument
    add("input", type=Path, metavar="INPUT", help="one recording")
    add_input_options(parser)
    add_diary_options(parser)
    add("--model", metavar="NAME_OR_DIR", help="a trained model in place of the shipped one")
    add(
        "--out",
        type=Path,
        default=Path("review"),
        metavar="DIR",
        help="where edits and exports go (default: review)",
    )
    add_page_options(parser)
    add("--report", action="store_true", help="write the report of the edits so far, and stop")


def run(arguments: argparse.Namespace) -> int:
    from ecgdvc.analysis.diary.given import with_diary
    from ecgdvc.io.read import read
    from ecgdvc.review.export import DATABASE_FOLDER, write_report
    from ecgdvc.review.opening import open_review
    from ecgdvc.review.server import ReviewServer

    recording = read(arguments.input, fs=arguments.fs, leads=arguments.lead)
    recording = with_diary(recording, arguments.start, arguments.events, arguments.timezone)
    out: Path = arguments.out
    if arguments.input.resolve().parent == (out / DATABASE_FOLDER).resolve():
        raise EcgdvcError(
            f"an export would overwrite the recording in {out / DATABASE_FOLDER}; "
            "choose another --out"
        )
    with (
        ReviewServer(arguments.port) as server,
        open_review(recording, out, arguments.model, progress("Labelling")) as session,
    ):
        journal = session.journal
        for warning in session.beats.warnings:
            warn(warning)
        say(f"{len(session.table):,} beats, {len(journal.edits):,} earlier edits.", sys.stderr)
        if arguments.report:
            for path in write_report(session, out):
                say(f"wrote {path}")
            return 0
        say(f"Edits go to {journal.path}. Open this address, and stop with Ctrl+C:", sys.stderr)
        with suppress(KeyboardInterrupt):
            show_page(server.url, arguments)
            server.serve(session, out)
    return 0
