"""Put the public records that the parameters name into data/raw, verified or simulated."""

from ecgdvc.core.atomic import write_text
from ecgdvc.datasets.sources.cohort import write_noise, write_patients
from ecgdvc.datasets.sources.fetch import fetch_database
from ecgdvc.datasets.sources.manifest import BEAT_DATABASES, NOISE_DATABASE, RAW
from ecgdvc.datasets.sources.splits import Data, Dataset
from stages.params import Params
from stages.runner import run


def main(params: Params) -> None:
    data = params.section("data", Data)
    public = {k: v for k, v in params.sections("datasets", Dataset).items() if v.is_public}
    if data.source == "simulated":
        for name, dataset in public.items():
            paced = name in data.simulated.paced
            write_patients(RAW / dataset.database, dataset, data.simulated, paced)
        for record in data.noise:
            write_noise(RAW / NOISE_DATABASE, record, data.simulated)
    else:
        for database in BEAT_DATABASES:
            records = [r for d in public.values() if d.database == database for r in d.records]
            fetch_database(database, RAW / database, records)
        fetch_database(NOISE_DATABASE, RAW / NOISE_DATABASE, data.noise)
    for database in (*BEAT_DATABASES, NOISE_DATABASE):
        headers = sorted((RAW / database).glob("*.hea"))
        write_text(RAW / database / "RECORDS", "".join(f"{path.stem}\n" for path in headers))


if __name__ == "__main__":
    run(main)
