"""The programs that the docs of each release showed still run, word for word."""

import json
import os
import shutil
import sys
from pathlib import Path

import edfio
import neurokit2
import numpy as np
import pandas
import pytest
from released_use import ECGDVC, FIRST, PATIENT, RECORDED, run
from ruamel.yaml import YAML

import ecgdvc
from ecgdvc.io.annotations import read_annotations
from ecgdvc.io.arrays import read_arrays
from ecgdvc.labels import CLASS_MAPS, CLASSES
from stages.params import Params
from stages.validation import validate

ROOT = Path(__file__).parents[2]
BEATS, _ = read_annotations(PATIENT.with_suffix(".atr")).beats(CLASS_MAPS["chazal"])


def released_params(recorded):
    return YAML(typ="safe").load(recorded / "documented/params.yaml")


@pytest.fixture
def examples_folder(tmp_path, monkeypatch):
    """Works among the recordings that the docs assume."""
    monkeypatch.chdir(tmp_path)
    recording = ecgdvc.read(PATIENT)
    two_minutes = np.tile(recording.signal, (3, 1)).astype(float)
    leads = [
        edfio.EdfSignal(lead, recording.fs_hz, label=name, physical_dimension="mV")
        for name, lead in zip(recording.leads, two_minutes.T, strict=True)
    ]
    for name in ("holter.edf", "recording.edf"):
        edfio.Edf(leads).write(name)
    np.savetxt("strip.csv", recording.signal[:, 0], "%.3f")


@pytest.fixture
def example(examples_folder, recorded):
    """Runs a page's program among the names that it assumes, and gives its variables."""
    shutil.copytree(recorded / "models/cnn", "models/cnn")
    recording = ecgdvc.read(PATIENT)

    def run_page(page):
        blocks = np.array_split(recording.signal, 7)
        names = {"ecgdvc": ecgdvc, "recording": recording, "beat_samples": BEATS, "blocks": blocks}
        exec((recorded / f"documented/{page}.txt").read_text("utf-8"), names)
        return names

    return run_page


def test_the_classify_example(example):
    names = example("classify")
    result = names["result"]
    assert len(result.labels) == pytest.approx(3 * len(BEATS), rel=0.1)
    assert result.probabilities.shape == (len(result.times_s), len(CLASSES))
    assert {"sample", "label", "p_peak", "t_peak"} <= set(names["table"].columns)


def test_the_adaptation_example(example):
    # The example labels samples 662 and 2044, so the recording is shifted to have a beat there.
    edf = edfio.read_edf("recording.edf")
    for lead in edf.signals:
        lead.update_data(np.roll(lead.data, 2044 - BEATS[5]))
    edf.write("recording.edf")
    result = example("adaptation")["result"]
    assert result.labels[np.abs(result.samples - 2044).argmin()] == "S"


def test_the_live_example(example, capsys):
    example("live")
    assert capsys.readouterr().out.count("'event': 'beat'") == pytest.approx(len(BEATS), rel=0.1)


def test_the_stored_model_example(example):
    assert example("pipeline")["probabilities"].shape == (len(BEATS), len(CLASSES))


def test_the_waves_example(example):
    marks = example("waves")["marks"]
    assert np.nanmedian(marks["qrs_onset"] - BEATS) < 0 < np.nanmedian(marks["qrs_offset"] - BEATS)


def test_the_variability_example(examples_folder):
    run(*ECGDVC, "classify", "holter.edf", "--nn", "--out", "results")
    names = {"pandas": pandas, "neurokit2": neurokit2}
    exec((RECORDED / "0.2.0/documented/measures.txt").read_text("utf-8"), names)
    assert names["nn"]["nn_ms"].median() == pytest.approx(
        np.median(np.diff(BEATS)) / 0.36, rel=0.05
    )


@pytest.mark.parametrize(
    ("commands", "written"),
    [
        (["classify holter.edf --out r --report"], "r/holter.html"),
        (["classify strip.csv --fs 360 --waves --format parquet --out r"], "r/strip.beats.parquet"),
        (["classify holter.edf --model cnn --lead MLII --force --out r"], "r/holter.aami"),
        (
            [
                "simulate --out demo --duration 40 --fs 250 --seed 3 --patients 2 --paced",
                "classify demo --beats atr --jobs 2 --out r",
                "score demo r --reference atr --test aami --classes chazal --start 0 --fs 250",
            ],
            "r/batch.csv",
        ),
        (
            [
                "simulate --out demo --duration 40 --rhythm af",
                "classify demo --out r",
                "score demo r --test ec57 --start 0",
                "review demo/simulated0.hea --report --start 14:05 --out r",
            ],
            "r/simulated0.reviewed.html",
        ),
    ],
)
def test_the_command_lines(examples_folder, commands, written):
    shutil.copytree(RECORDED / FIRST / "models/cnn", "models/cnn")
    for command in commands:
        run(*ECGDVC, *command.split())
    assert Path(written).stat().st_size > 0


def test_the_stream_command(examples_folder):
    lines = run(*ECGDVC, "stream", "--fs", 360, input=Path("strip.csv").read_text()).splitlines()
    beats = [event for event in map(json.loads, lines) if event["event"] == "beat"]
    assert len(beats) == pytest.approx(len(BEATS), rel=0.1)
    assert {"sample", "time_s", "label", "decided_s", "p_n", "p_q", "quality"} <= beats[0].keys()


def test_the_released_parameters_are_valid_for_every_model(recorded):
    params = released_params(recorded)
    for model in params["models"]:
        assert validate(Params(params | {"model": model})).model == model


@pytest.fixture
def project(tmp_path):
    """A copy of today's code, for the files that the docs told a user to add."""
    project = tmp_path / "project"
    for folder in ("ecgdvc", "stages", "tools"):
        shutil.copytree(ROOT / folder, project / folder)
    for file in ("dvc.yaml", ".dvcignore"):
        shutil.copy(ROOT / file, project)
    return project


@pytest.fixture
def with_centroid(project, recorded):
    shutil.copy(recorded / "documented/extending.txt", project / "ecgdvc/models/centroid.py")
    return project


def test_the_one_file_format_is_read(project):
    shutil.copy(
        RECORDED / "0.2.0/documented/extending_2.txt", project / "ecgdvc/io/devices/acme.py"
    )
    microvolts = np.rint(1000 * ecgdvc.read(PATIENT).signal[:5000, 0]).astype("<i2")
    (project / "strip.bin").write_bytes(b"ACME" + microvolts.tobytes())
    info = json.loads(run(*ECGDVC, "info", "strip.bin", "--json", cwd=project))
    assert (info["format"], info["fs_hz"], info["samples"]) == ("Acme", 500, 5000)


def test_a_stored_one_file_model_gives_the_same_probabilities(with_centroid, recorded):
    program = (
        "import json, sys, ecgdvc, numpy\n"
        "from ecgdvc.models.store import load_model\n"
        "model, recording, beats = sys.argv[1:]\n"
        "beats = numpy.array(json.loads(beats))\n"
        "print(load_model(model).predict(ecgdvc.read(recording), beats).tolist())\n"
    )
    arguments = recorded / "models/centroid", PATIENT, BEATS.tolist()
    printed = run(sys.executable, "-c", program, *arguments, cwd=with_centroid)
    released, _ = read_arrays(recorded / "probabilities.safetensors")
    np.testing.assert_allclose(json.loads(printed), released["centroid"], atol=1e-4)


def test_the_one_file_model_trains_from_the_released_parameters(with_centroid, recorded, tmp_path):
    params = released_params(recorded) | {"model": "centroid"}
    params["models"] |= YAML(typ="safe").load(recorded / "documented/centroid.yaml")["models"]
    params["data"]["source"] = "simulated"
    params["data"]["simulated"] |= {"patients": 2, "duration_s": 40}
    params["evaluate"]["bootstrap_draws"] = 50
    YAML().dump(params, with_centroid / "params.yaml")
    (with_centroid / ".dvc").mkdir()
    (with_centroid / ".dvc/config").write_text(
        "[core]\nno_scm = true\nanalytics = false\ncheck_update = false\n"
    )
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "ECGDVC_DATA": str(tmp_path / "no data"),
        "DVC_SITE_CACHE_DIR": str(tmp_path / "dvc-state"),
    }

    run(sys.executable, "-m", "dvc", "repro", cwd=with_centroid, env=environment)
    assert json.loads((with_centroid / "metrics/summary.json").read_bytes())["model"] == "centroid"
    run(*ECGDVC, "classify", PATIENT, "--model", "models/centroid", "--out", "r", cwd=with_centroid)
    assert "centroid" in (with_centroid / "r/patient.summary.json").read_text()
