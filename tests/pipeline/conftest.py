"""Scratch git repositories with this code, in which the real `dvc` runs on a tiny cohort.

Their model is the example in docs/extending.md, which trains with no framework to import.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock
from ruamel.yaml import YAML

ROOT = Path(__file__).parents[2]
FOLDERS = ("ecgdvc", "stages", "tools", "metrics/rhythm")
FILES = ("dvc.yaml", "params.yaml", "pyproject.toml", "Makefile", ".gitignore", ".dvcignore")
CLOSED_PORT = "http://127.0.0.1:1"
SMALL = {
    "model": "centroid",
    "data": {"source": "simulated", "simulated": {"patients": 2, "duration_s": 40}},
    "training": {"accelerator": "cpu", "devices": 1, "precision": "32-true"},
    "evaluate": {"dataset": "mitdb", "without": ["sim103"], "bootstrap_draws": 50},
    "models": {
        "ae_fnn": {"train": {"autoencoder": {"epochs": 1}, "epochs": 1}},
        "ae_xgb": {"train": {"autoencoder": {"epochs": 1}, "rounds": 2}},
        "alexnet": {"train": {"beats_per_class": 5, "epochs": 2, "layer": "fc6"}},
        "cnn": {"train": {"epochs": 1}},
        "context": {"train": {"steps": 3}},
        "dnn": {"train": {"epochs": 1}},
        "sda": {"train": {"units": 16, "pretrain_epochs": 1, "epochs": 2}},
    },
}


def documented(language):
    text = (ROOT / "docs" / "extending.md").read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def merge(values, changes):
    for key, change in changes.items():
        if isinstance(change, dict) and isinstance(values.get(key), dict):
            merge(values[key], change)
        else:
            values[key] = change


@dataclass
class Project:
    path: Path

    def environment(self, **extra):
        foreign = ("AWS_", "DVC_", "GIT_", "GITHUB_", "MAKE", "PYTHONPATH")
        kept = {k: v for k, v in os.environ.items() if not k.startswith(foreign)}
        kept = {k: v for k, v in kept.items() if not k.lower().endswith("_proxy")}
        return kept | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "ECGDVC_DATA": CLOSED_PORT,
            "https_proxy": CLOSED_PORT,  # nothing can reach PhysioNet, even by mistake
            "DVC_SITE_CACHE_DIR": str(self.path.parent / "dvc-state"),
            "DVC_GLOBAL_CONFIG_DIR": str(self.path.parent / "dvc-config"),
            "GIT_CONFIG_GLOBAL": os.devnull,
            "AWS_EC2_METADATA_DISABLED": "true",
            "GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo",
            "OMP_NUM_THREADS": "1",
            **extra,
        }

    def run(self, *command, fails=False, **environment):
        """Everything that `command` printed."""
        done = subprocess.run(
            list(map(str, command)),
            cwd=self.path,
            env=self.environment(**environment),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=600,
        )
        assert bool(done.returncode) == fails, done.stdout
        return done.stdout

    def make(self, *arguments, **options):
        """A make target, in the environment that runs the tests."""
        return self.run("make", "-o", "setup", "RUN=python -m", *arguments, **options)

    def stages_run(self, *command, **options):
        return re.findall(
            r"Running stage '(.+?)'", self.run(*command or ("dvc", "repro"), **options)
        )

    def set(self, changes):
        values = YAML().load(self.path / "params.yaml")
        merge(values, changes)
        YAML().dump(values, self.path / "params.yaml")

    def add_documented_database(self, folder):
        self.set(YAML().load(documented("yaml")[0].replace("/data/holter", str(folder))))

    def run_documented_training(self):
        command = documented("sh")[0].splitlines()[-1].replace("cnn", "centroid")
        return self.stages_run(*shlex.split(command))

    def commit(self):
        self.run("git", "add", "--all")
        self.run("git", "commit", "--allow-empty", "--message", "Scratch")

    def metrics(self, name="summary"):
        return json.loads((self.path / "metrics" / f"{name}.json").read_bytes())

    def copy(self, path):
        return Project(shutil.copytree(self.path, path, symlinks=True))

    def clone(self, path):
        self.run("git", "clone", self.path, path)
        return Project(path).with_author()

    def with_author(self):
        self.run("git", "config", "user.name", "Test")
        self.run("git", "config", "user.email", "test@example.invalid")
        return self


def build(project):
    shutil.rmtree(project.path, ignore_errors=True)
    (project.path / ".dvc").mkdir(parents=True)
    for name in FOLDERS:
        shutil.copytree(ROOT / name, project.path / name)
    for name in (*FILES, "README.md", "LICENSE", ".dvc/.gitignore"):
        shutil.copy(ROOT / name, project.path / name)
    # Not the checkout's own file, which may name a team's remote.
    (project.path / ".dvc/config").write_text("[core]\nanalytics = false\ncheck_update = false\n")
    (project.path / "ecgdvc/models/centroid.py").write_text(documented("python")[0])
    project.set(YAML().load(documented("yaml")[1]))
    project.set(SMALL)
    project.run("git", "init", "--initial-branch", "main")
    project.with_author().run("dvc", "repro")
    project.commit()


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    """A repository after one committed `dvc repro`, built once for all workers. Never edit it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    project = Project(shared / "template")
    with FileLock(shared / "template.lock"):
        if not (project.path / ".git/refs/heads/main").exists():
            build(project)
    return project


@pytest.fixture
def project(template, tmp_path):
    return template.copy(tmp_path / "project")
