import numpy as np
import pytest
import torch

from ecgdvc.datasets.sources.simulate import simulate
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.registry import model_names
from ecgdvc.models.store import load_model
from ecgdvc.training.device import resolve_device
from ecgdvc.training.run import TrainingSettings

# Stands in for `python -m stages.train`: each process notes its batches and what it saves.
WATCHED_TRAINING = """
import hashlib, os
from ecgdvc.training.minibatch import Classification
from stages import train
from stages.runner import run

def note(kind, text):
    with open(f"{kind}{os.environ.get('LOCAL_RANK', 0)}.txt", "a") as file:
        print(text, file=file)

def forward(self, inputs, classes, real=Classification.forward):
    if self.training:
        note("batches", hashlib.md5(inputs.numpy().tobytes()).hexdigest())
    return real(self, inputs, classes)

def save_model(folder, stored, real=train.save_model):
    note("saved", folder)
    real(folder, stored)

Classification.forward, train.save_model = forward, save_model
run(train.main)
"""


@pytest.mark.parametrize(
    ("accelerator", "devices", "gpus", "expected"),
    [
        ("auto", 1, 0, "cpu"),
        ("auto", 1, 1, "cuda"),
        ("cpu", 2, 1, "cpu"),
        ("cuda", 2, 2, "cuda"),
        ("cuda", 1, 0, "no CUDA device was found"),
        ("cuda", 2, 1, "CUDA has only 1"),
    ],
)
def test_the_accelerator_follows_the_machine(monkeypatch, accelerator, devices, gpus, expected):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: gpus > 0)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: gpus)
    settings = {"seed": 0, "precision": "32-true", "threads": 1}
    training = TrainingSettings(accelerator=accelerator, devices=devices, **settings)
    if expected in ("cpu", "cuda"):
        assert resolve_device(training) == expected
    else:
        with pytest.raises(EcgdvcError, match=expected):
            resolve_device(training)


def slurm_job(tasks):
    """The environment of a batch script, which is one process however many tasks it asked for."""
    ranks = dict.fromkeys(("SLURM_PROCID", "SLURM_LOCALID", "SLURM_NODEID"), "0")
    return {"SLURM_NTASKS": str(tasks), "SLURM_JOB_NAME": "train", "SLURM_JOB_ID": "7", **ranks}


def test_training_in_a_slurm_job_of_several_tasks_runs_as_it_does_elsewhere(project):
    project.set({"model": "cnn"})
    project.run("python", "-m", "stages.features", "cnn")
    project.run("python", "-m", "stages.train", "cnn", **slurm_job(tasks=4))
    assert_predicts_on_the_cpu(project.path / "models/cnn")


def assert_predicts_on_the_cpu(folder):
    recording, annotations = simulate(seed=5, duration_s=30)
    probabilities = load_model(folder).predict(recording, annotations.samples)
    np.testing.assert_allclose(probabilities.sum(axis=1), 1, atol=1e-4)


def test_two_processes_under_slurm_draw_different_batches_and_write_one_model(project):
    project.set({"model": "cnn", "training": {"devices": 2, "precision": "bf16-mixed"}})
    project.set({"models": {"cnn": {"train": {"batch_size": 16}}}})
    (project.path / "watched.py").write_text(WATCHED_TRAINING)
    project.run("python", "-m", "stages.features", "cnn")
    project.run("python", "-m", "watched", "cnn", **slurm_job(tasks=1))

    first, second = ((project.path / f"batches{rank}.txt").read_text().split() for rank in (0, 1))
    assert len(first) == len(second) > 1 and not set(first) & set(second)
    assert [path.name for path in project.path.glob("saved*.txt")] == ["saved0.txt"]
    assert_predicts_on_the_cpu(project.path / "models/cnn")


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a CUDA device")
@pytest.mark.parametrize("precision", ["32-true", "16-mixed"])
@pytest.mark.parametrize("name", model_names())
def test_a_model_trained_on_cuda_loads_on_the_cpu(project, name, precision):
    devices = min(torch.cuda.device_count(), 2)
    training = {"accelerator": "cuda", "devices": devices, "precision": precision}
    project.set({"model": name, "training": training})
    project.run("dvc", "repro", f"train@{name}")
    project.run("dvc", "repro", CUDA_VISIBLE_DEVICES="")
    assert_predicts_on_the_cpu(project.path / "models" / name)
