"""Write a table of each dataset's annotated beats into data/beats."""

from collections import Counter

from ecgdvc.core.labels import CLASSES
from ecgdvc.datasets import annotated
from ecgdvc.datasets.tables import prepared
from ecgdvc.datasets.tables.beat_table import beat_rows, write_beat_table
from stages.params import Params
from stages.runner import run


def main(_: Params) -> None:
    for dataset in prepared.dataset_names():
        tables = [
            beat_rows(
                prepared.load_recording(dataset, record),
                annotated.load_annotations(dataset, record),
                split,
            )
            for split, records in prepared.load_index(dataset).splits.items()
            for record in records
        ]
        write_beat_table(prepared.beat_table_path(dataset), tables)
        counts = Counter(name for table in tables for name in table["aami"].to_pylist())
        print(f"{dataset}:", ", ".join(f"{counts[name]:,} {name}" for name in CLASSES))


if __name__ == "__main__":
    run(main)
