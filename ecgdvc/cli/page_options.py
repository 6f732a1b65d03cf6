"""What the commands that serve a local page share."""

import argparse


def add_page_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, default=0, help="the port on 127.0.0.1 (default: any free one)")
    add("--no-browser", action="store_true", help="print the address without opening it")


def show_page(url: str, arguments: argparse.Namespace) -> None:
    """Print the address, and open it unless asked not to."""
    import threading
    import webbrowser

    print(url, flush=True)
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
