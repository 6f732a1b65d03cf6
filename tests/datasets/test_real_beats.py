from collections import Counter
from pathlib import Path

import pytest

from ecgdvc.core.labels import CLASSES
from ecgdvc.datasets.tables.beat_table import beat_rows
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.io.wfdb.record import read_wfdb
from ecgdvc.signal.preprocessing import Preprocessing, preprocess
from stages.params import Params

MITDB = Params.load(Path(__file__).parents[2] / "params.yaml").value("datasets.mitdb")


@pytest.mark.parametrize(
    ("splits", "published"),
    [
        (["train", "validation"], [45866, 944, 3788, 415, 8]),
        (["test"], [44259, 1837, 3221, 388, 7]),
    ],
)
def test_class_counts_are_de_chazals(real_data, splits, published):
    counts = Counter()
    for split in splits:
        for path in (real_data / "mitdb" / str(record) for record in MITDB[split]):
            table = beat_rows(read_wfdb(path), read_annotations(f"{path}.atr"), split)
            counts.update(table["aami"].to_pylist())
    assert [counts[name] for name in CLASSES] == published


def test_leads_are_chosen_by_name(real_data):
    raw = read_wfdb(real_data / "mitdb/114")
    prepared = preprocess(raw, MITDB["leads"], Preprocessing(mains_hz=None))
    assert prepared.leads == ("MLII", "V5")
    assert (prepared.signal[:, 0] == raw.signal[:, 1]).all()
