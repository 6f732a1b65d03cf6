from pathlib import Path

import pytest

from ecgdvc.errors import EcgdvcError
from ecgdvc.models.registry import model_names
from stages.params import Params
from stages.runner import run
from stages.validation import validate

PARAMS = Path(__file__).parents[2] / "params.yaml"


def changed(changes):
    params = Params.load(PARAMS)
    for key, value in {"model": "cnn", **changes}.items():
        parent, _, leaf = key.rpartition(".")
        (params.value(parent) if parent else params.values)[leaf] = value
    return params


@pytest.mark.parametrize("name", model_names())
def test_the_committed_parameters_suit_every_model(name):
    assert validate(changed({"model": name})).model == name


def test_no_record_is_in_two_splits():
    datasets = validate(Params.load(PARAMS)).datasets.values()
    records = [(dataset.database, record) for dataset in datasets for record in dataset.records]
    assert len(set(records)) == len(records) > 0


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("model", "cmn", "unknown model 'cmn' (did you mean 'cnn'?); choose from: ae_fnn"),
        ("modle", "cnn", "did you mean 'model'"),
        ("models.cnn.train.epoch", 3, "models.cnn.train: 'epoch' (did you mean 'epochs'?)"),
        ("models.cnn.epochs", 3, "choose from: datasets, features, train"),
        ("models.cnn.train.epochs", 0, "models.cnn.train.epochs cannot be 0"),
        ("models.cnn.datasets", ["mit"], "choose from: mitdb, paced, svdb"),
        ("models.cnn.datasets", [], "has `train` records"),
        ("training.accelerator", "gpu", "'auto', 'cpu' or 'cuda'"),
        ("data.source", "fake", "'physionet' or 'simulated'"),
        ("data.noise", ["xx"], "choose from: bw, em, ma"),
        ("preprocess.mains_hz", 55, "50 or 60"),
        ("evaluate.dataset", "svdb", "list some records in its `test`"),
        ("datasets.mitdb.lead", ["II"], "did you mean 'leads'"),
        ("datasets.mitdb.database", "mitbd", "did you mean 'mitdb'"),
        ("datasets.mitdb.test", [110], "unknown record in datasets.mitdb.test: '110'"),
        ("datasets.mitdb.test", ["../100"], "inside the database's folder"),
        ("datasets.paced.train", [100], "both datasets.mitdb.test and datasets.paced.train"),
        ("folders.mine", "no/such/folder", "which is no folder"),
    ],
)
def test_a_fault_gets_one_line_with_the_choices(key, value, message):
    with pytest.raises(EcgdvcError) as error:
        validate(changed({key: value}))
    assert message in str(error.value) and "\n" not in str(error.value)


def test_a_number_as_dvc_writes_it_is_a_number(tmp_path):
    (tmp_path / "params.yaml").write_text("rate: 1e-06\n")
    assert Params.load(tmp_path / "params.yaml").value("rate") == 1e-6


def test_asking_for_cuda_with_none_stops_before_any_work(monkeypatch, capsys):
    params = changed({"training.accelerator": "cuda"})
    monkeypatch.setattr(Params, "load", lambda: params)
    monkeypatch.setattr("torch.cuda.is_available", lambda: False)
    with pytest.raises(SystemExit, match="2"):
        run(lambda *_: pytest.fail("the stage ran"))
    assert "no CUDA device was found; use auto or cpu" in capsys.readouterr().err


def test_a_stage_that_lightning_ends_on_sigterm_does_not_pass_for_done(monkeypatch):
    from pytorch_lightning.utilities.exceptions import SIGTERMException

    def terminated(*_):
        raise SIGTERMException

    params = changed({})
    monkeypatch.setattr(Params, "load", lambda: params)
    with pytest.raises(SystemExit, match="stopped before the end"):
        run(terminated)
