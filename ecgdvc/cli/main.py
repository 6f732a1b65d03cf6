"""Argument parsing and exit status. A subcommand's module has `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ecgdvc import __version__
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import say_error

COMMANDS = {
    "app": "open a local page that takes dropped files",
    "classify": "label every beat and rhythm of one or more recordings",
    "info": "show what is read from a recording",
    "review": "correct labels in a local page",
    "stream": "label a live signal from standard input",
    "score": "compare annotations beat by beat (ANSI/AAMI EC57)",
    "simulate": "write an annotated demo recording",
}
EXAMPLES = """examples:
  ecgdvc app
  ecgdvc simulate --out demo
  ecgdvc classify demo --out results --report

Research software, not a medical device: its labels are no diagnosis."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise EcgdvcError(f"{message}; see `{self.prog} --help`")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    layout = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="ecgdvc",
        description="Label each heartbeat of an ECG with its AAMI class (N, S, V, F, Q).",
        epilog=EXAMPLES,
        formatter_class=layout,
    )
    parser.add_argument("--version", action="version", version=f"ecgdvc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(
            name, help=purpose, description=purpose, formatter_class=layout
        )
        if name in argv[:1]:
            module = import_module(f"ecgdvc.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(argv)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, and return its exit status."""
    try:
        arguments = _parse(sys.argv[1:] if argv is None else argv)
        return int(arguments.run(arguments))
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (EcgdvcError, OSError) as error:
        say_error(error)
        return 2
    except KeyboardInterrupt:
        return 130
