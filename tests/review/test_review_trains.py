import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

from ecgdvc.datasets import annotated
from ecgdvc.review.export import export
from ecgdvc.review.journal import Journal
from ecgdvc.review.session import Session

ROOT = Path(__file__).parents[2]
STAGES = """
import runpy, sys
for sys.argv in (["preprocess"], ["beats"], ["features", "cnn"], ["train", "cnn"]):
    runpy.run_module(f"stages.{sys.argv[0]}", run_name="__main__")
"""


def test_the_pipeline_trains_on_an_export(patient, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recording, beats = patient(60, 250)
    for name, units in (("holter1", "mV"), ("holter2", None)):
        own = replace(recording, name=name, units=units, leads=("channel 1", "channel 2"))
        session = Session(own, beats, Journal(Path(f"{name}.jsonl"), own), label_at=None)
        session.label(np.array([1]), "F")
        export(session, Path("review"))

    params = YAML().load(ROOT / "params.yaml")
    split = {"train": ["holter1"], "validation": [], "test": ["holter2"]}
    params["folders"] = {"clinic": "review/reviewed"}
    params["datasets"] = {"clinic": {"database": "clinic", "leads": [], **split}}
    params["data"]["noise"] = []
    params["evaluate"].update(dataset="clinic", without=[])
    for model in params["models"].values():
        model["datasets"] = ["clinic"]
    params["models"]["cnn"]["train"]["epochs"] = 1
    YAML().dump(params, Path("params.yaml"))
    subprocess.run(
        [sys.executable, "-c", STAGES], env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True
    )

    assert Path("models/cnn/model.json").is_file()
    record = annotated.load_record("clinic", "holter2")
    assert record.classes.tolist() == session.table["label"].tolist()
    np.testing.assert_allclose(record.recording.signal, recording.signal, atol=1e-3)
