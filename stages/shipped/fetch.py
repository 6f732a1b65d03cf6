"""Put one database that the root pipeline does not need into data/<database>."""

from ecgdvc.datasets.sources.fetch import fetch_database
from ecgdvc.datasets.sources.manifest import RHYTHM_VERSIONS
from ecgdvc.datasets.sources.rhythm_cohort import write_rhythm_database
from ecgdvc.datasets.sources.splits import Data
from stages.layout import database_folder
from stages.params import Params
from stages.runner import run


def main(params: Params, database: str) -> None:
    data = params.section("data", Data)
    if data.source == "simulated" and database in RHYTHM_VERSIONS:
        write_rhythm_database(database, database_folder(database), data.simulated)
    else:
        fetch_database(database, database_folder(database))


if __name__ == "__main__":
    run(main, needs_device=False)
