"""`ecgdvc review`: correct a recording's labels in a local page."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from ecgdvc.cli.diary_options import add_diary_options
from ecgdvc.cli.input_options import add_input_options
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
    add("--port", type=int, default=0, help="the port on 127.0.0.1 (default: any free one)")
    add("--no-browser", action="store_true", help="print the address without opening it")
    add("--report", action="store_true", help="write the report of the edits so far, and stop")


def run(arguments: argparse.Namespace) -> int:
    import threading
    import webbrowser
    from dataclasses import replace
    from functools import partial

    from ecgdvc.analysis.beats.labelling import label_beats
    from ecgdvc.analysis.beats.model_choice import model_warnings
    from ecgdvc.analysis.beats.plausibility import rate_warnings
    from ecgdvc.analysis.diary.given import with_diary
    from ecgdvc.io.read import read
    from ecgdvc.review.export import DATABASE_FOLDER, write_report
    from ecgdvc.review.journal import open_journal
    from ecgdvc.review.server import ReviewServer
    from ecgdvc.review.session import Session

    recording = read(arguments.input, fs=arguments.fs, leads=arguments.lead)
    recording = with_diary(recording, arguments.start, arguments.events)
    out: Path = arguments.out
    if arguments.input.resolve().parent == (out / DATABASE_FOLDER).resolve():
        raise EcgdvcError(
            f"an export would overwrite the recording in {out / DATABASE_FOLDER}; "
            "choose another --out"
        )
    label = partial(label_beats, recording, model=arguments.model, embed=True)
    with (
        ReviewServer(arguments.port) as server,
        open_journal(out / f"{recording.name}.review.jsonl", recording) as journal,
    ):
        with progress("Labelling") as report:
            beats = label(progress=report)
        warnings = (
            *recording.warnings,
            *rate_warnings(recording, beats),
            *beats.warnings,
            *model_warnings(arguments.model),
        )
        for warning in warnings:
            warn(warning)
        beats = replace(beats, warnings=warnings)
        session = Session(recording, beats, journal, lambda samples: label(positions=samples))
        say(f"{len(session.table):,} beats, {len(journal.edits):,} earlier edits.", sys.stderr)
        if arguments.report:
            for path in write_report(session, out):
                say(f"wrote {path}")
            return 0
        say(f"Edits go to {journal.path}. Open this address, and stop with Ctrl+C:", sys.stderr)
        with suppress(KeyboardInterrupt):
            print(server.url, flush=True)
            if not arguments.no_browser:
                threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
            server.serve(session, out)
    return 0
