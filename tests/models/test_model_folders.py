import json
import os
from pathlib import Path

import numpy as np
import pytest

from ecgdvc.core import arrays
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.registry import build_model
from ecgdvc.models.store import StoredModel, load_model, save_model
from ecgdvc.signal.preprocessing import Preprocessing
from stages.params import Params


@pytest.fixture
def stored():
    section = Params.load(Path(__file__).parents[2] / "params.yaml").value("models.cnn")
    model = build_model("cnn", section["features"], section["train"])
    model.network = model.build()
    return StoredModel("cnn", model, Preprocessing(mains_hz=50), ["II"], simulated=True)


@pytest.fixture
def folder(stored, tmp_path):
    save_model(tmp_path / "cnn", stored)
    return tmp_path / "cnn"


def test_a_folder_keeps_its_preprocessing(folder):
    loaded = load_model(folder)
    assert (loaded.preprocessing.mains_hz, loaded.leads, loaded.simulated) == (50, ["II"], True)


@pytest.mark.parametrize("name", ["network.safetensors", "model.json", "SHA256SUMS.txt"])
@pytest.mark.parametrize("fault", ["flipped", "cut", "deleted"])
def test_any_damage_is_refused(folder, name, fault):
    content = bytearray((folder / name).read_bytes())
    content[len(content) // 2 + 9] ^= 1
    (folder / name).write_bytes(content if fault == "flipped" else content[:20])
    if fault == "deleted":
        (folder / name).unlink()
    with pytest.raises(EcgdvcError, match="dvc repro"):
        load_model(folder)


@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o002, 0o664), (0o077, 0o600)])
def test_every_stored_file_follows_the_umask(stored, tmp_path, umask, mode):
    before = os.umask(umask)
    try:
        save_model(tmp_path / "cnn", stored)
    finally:
        os.umask(before)
    modes = {path.name: path.stat().st_mode & 0o777 for path in (tmp_path / "cnn").iterdir()}
    assert modes == dict.fromkeys(["network.safetensors", "model.json", "SHA256SUMS.txt"], mode)


def test_a_failed_save_leaves_the_earlier_model(stored, folder, monkeypatch):
    monkeypatch.setattr(stored.model, "save_weights", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        save_model(folder, stored)
    assert load_model(folder).name == "cnn"


def test_newer_formats_are_refused(folder, monkeypatch):
    (folder / "model.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(EcgdvcError, match="upgrade ecgdvc"):
        load_model(folder)
    with monkeypatch.context() as newer:
        newer.setattr(arrays, "FORMAT_VERSION", 2)
        arrays.write_arrays(folder / "a", {"x": np.zeros(1)})
    with pytest.raises(EcgdvcError, match="upgrade ecgdvc"):
        arrays.read_arrays(folder / "a")
