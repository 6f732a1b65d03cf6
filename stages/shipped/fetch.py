"""Put a verified copy of one whole database into data/<database>."""

from pathlib import Path

from ecgdvc.datasets.sources.fetch import fetch_database
from stages.params import Params
from stages.runner import run


def main(_: Params, database: str) -> None:
    fetch_database(database, Path("data", database))


if __name__ == "__main__":
    run(main, needs_device=False)
