"""Opens any record that the span table names."""

from functools import cache

from ecgdvc.core.recording import Recording
from ecgdvc.datasets.rhythms.resting_ecgs import RestingEcgs
from ecgdvc.datasets.tables import prepared
from ecgdvc.io.wfdb.record import read_wfdb
from stages.layout import database_folder

_prepared_datasets = cache(prepared.dataset_names)


def load_recording(dataset: str, record: str) -> Recording:
    if dataset in _prepared_datasets():
        return prepared.load_recording(dataset, record)
    if dataset == "ptbxl":
        return resting_ecgs().recording(record)
    return read_wfdb(database_folder(dataset) / record)


@cache
def resting_ecgs() -> RestingEcgs:
    return RestingEcgs(database_folder("ptbxl"))
