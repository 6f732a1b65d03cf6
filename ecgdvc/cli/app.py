"""`ecgdvc app`: a local page that takes dropped files."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from ecgdvc.cli.page_options import add_page_options, show_page
from ecgdvc.terminal import say

EXAMPLES = """Nothing leaves this machine. Files and results stay in --out until you delete them.

examples:
  ecgdvc app
  ecgdvc app --out my-ecgs --no-browser --port 8765"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("~/ecgdvc-app"),
        metavar="DIR",
        help="where files and results are kept (default: %(default)s)",
    )
    add_page_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from ecgdvc.app.server import AppServer
    from ecgdvc.app.shelf import open_shelf

    out = arguments.out.expanduser().resolve()
    with AppServer(arguments.port) as server, open_shelf(out) as shelf, suppress(KeyboardInterrupt):
        say(f"Results are kept in {out}. Open this address, and stop with Ctrl+C:", sys.stderr)
        show_page(server.url, arguments)
        server.serve(shelf)
    return 0
