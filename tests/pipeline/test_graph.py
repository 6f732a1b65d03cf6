"""The dvc.yaml files, held to the code that their stages import."""

import ast
import hashlib
import re
from itertools import permutations
from pathlib import Path

import pytest
from dvc.repo import Repo
from ruamel.yaml import YAML

from ecgdvc.models.registry import model_module, model_names
from stages.check import own_files
from stages.imports import ROOT, imported_files
from tools.staleness import stale_reasons

PIPELINES = {
    "dvc.yaml": 150,
    "stages/shipped/dvc.yaml": 300,
    "studies/dvc.yaml": 300,
    "studies/scorecard/dvc.yaml": 100,
}
# Messages, argument checks, paths that dvc.yaml repeats, and plumbing. None changes an output.
INERT = {
    "ecgdvc/aliases.py",
    "ecgdvc/errors.py",
    "ecgdvc/terminal.py",
    "ecgdvc/pretrained/runtime.py",
    "stages/layout.py",
    "stages/params.py",
    "stages/runner.py",
    "stages/shipped/rhythm_settings.py",
    "stages/validation.py",
    "studies/context/settings.py",
}
# What a stage imports, and never calls.
UNUSED = {
    "fetch": ["ecgdvc/io/channels"],
    "check": ["ecgdvc/signal", "ecgdvc/training"],  # it only reads the models' files
    "features": ["ecgdvc/training"],
    "rhythm_scores": ["ecgdvc/models", "ecgdvc/training"],  # it runs no trained model's folder
    "classifier": ["ecgdvc/scoring", "stages/metric_files.py"],
    "analyser": ["ecgdvc/io", "ecgdvc/models", "ecgdvc/training"],
    "product": ["ecgdvc/io"],  # the studies pass prepared recordings, and no files
}


@pytest.fixture(scope="module")
def stages():
    with Repo(str(ROOT)) as repo:
        return {
            pipeline: list(repo.stage.load_file(str(ROOT / pipeline))) for pipeline in PIPELINES
        }


def watched(stage, stages, model):
    """A stage's dependencies, and those that it has through a digest."""
    digests = {f"data/{s.name}.sha256": s for own in stages.values() for s in own}
    paths = [dependency.def_path for dependency in stage.deps]
    for path in list(paths):
        if path in digests:
            paths += watched(digests[path], stages, model) + UNUSED.get(digests[path].name, [])
        elif path.startswith("data/checked/") and stage.name.partition("@")[0] != "check":
            paths += own_files(model)
    return paths


def unwatched(modules, paths):
    files = imported_files(modules, unfollowed=INERT)
    return {file for file in files if not any(Path(file).is_relative_to(path) for path in paths)}


@pytest.mark.parametrize("pipeline", PIPELINES)
def test_every_import_that_can_change_an_output_is_watched(stages, pipeline):
    for stage in stages[pipeline]:
        name, _, item = stage.name.partition("@")
        script = re.search(r"-m ([\w.]+)", stage.cmd)[1]
        models = [item] if name == "entry" else []
        if pipeline == "dvc.yaml" and name in ("check", "features", "train", "evaluate"):
            models = model_names()
        for model in models or [None]:
            modules = [script, *([model_module(model)] if model else [])]
            paths = watched(stage, stages, model or "context") + UNUSED.get(name, [])
            assert unwatched(modules, paths) == set(), f"add their folders to {stage.name}"


def test_an_import_inside_a_function_or_under_an_old_name_is_seen():
    missed = unwatched(["ecgdvc.models.cnn", "ecgdvc.signal.qrs"], ["ecgdvc/models", "ecgdvc/core"])
    assert {"ecgdvc/training/trainer.py", "ecgdvc/networks/detector/detection.py"} <= missed


@pytest.mark.parametrize(("pipeline", "most_lines"), PIPELINES.items())
def test_a_graph_is_short_and_lists_only_what_exists_and_matters(stages, pipeline, most_lines):
    assert len((ROOT / pipeline).read_text("utf-8").splitlines()) < most_lines
    listed = {dependency.def_path for stage in stages[pipeline] for dependency in stage.deps}
    code = {path for path in listed if path.startswith(("ecgdvc", "stages", "studies"))}
    assert not code & INERT
    assert [path for path in code if not (ROOT / path).exists()] == []


def test_the_package_files_that_dvc_ignores_hold_no_code():
    for path in (ROOT / "ecgdvc").glob("*/**/__init__.py"):
        if path.parents[1].name != "models":
            assert len(ast.parse(path.read_bytes()).body) == 1, path


def test_a_models_digest_holds_its_own_parts_and_no_other_model():
    digests = {name: own_files(name) for name in model_names()}
    for name, other in permutations(digests, 2):
        assert not any(re.match(rf"ecgdvc/models/{other}\b", file) for file in digests[name])

    def users(file):
        return {name for name in ("ae_fnn", "cnn", "context", "dnn") if file in digests[name]}

    assert users("ecgdvc/models/parts/autoencoder.py") == {"ae_fnn"}
    assert users("ecgdvc/datasets/composition/excerpts/rhythms.py") == {"context"}
    assert users("ecgdvc/pretrained/delineator.onnx") == {"dnn"}


def locked(pipeline, kind):
    lock = YAML(typ="safe").load((ROOT / pipeline).with_suffix(".lock"))["stages"]
    return {item["path"]: item["md5"] for stage in lock.values() for item in stage.get(kind, [])}


def test_every_shipped_network_is_a_copy_of_a_locked_output():
    outputs = locked("stages/shipped/dvc.yaml", "outs")
    made = {Path(path).name: md5 for path, md5 in outputs.items() if "models/shipped" in path}
    shipped = (p for p in (ROOT / "ecgdvc/pretrained").iterdir() if p.suffix in (".onnx", ".json"))
    hashes = {path.name: hashlib.md5(path.read_bytes()).hexdigest() for path in shipped}
    assert hashes == made != {}, "run `make export`"


def test_no_shipped_stage_reads_the_packages_copy_of_a_network(stages):
    """`make export` replaces those afterwards, so the stage would have met an earlier one."""
    read = {d.def_path for stage in stages["stages/shipped/dvc.yaml"] for d in stage.deps}
    assert [path for path in read if path.startswith("ecgdvc/pretrained")] == []


def test_the_shipped_lock_is_current():
    assert stale_reasons("stages/shipped/dvc.yaml", str(ROOT)) == [], "run `make export`"
