"""Writes recorded/: what commit 9fef670 offered, and files that it made from simulated patients.

Run it only to add a kind of file, never to make a failing test pass. It needs a scratch clone of
that commit, to which it adds the documented `centroid` model:

    git clone . ../released && cd ../released && git switch --detach 9fef670
    PYTHONPATH=$PWD python PATH/TO/tests/released/record.py
"""

import ast
import inspect
import json
import re
import shutil
import sys
import tempfile
from importlib import import_module, invalidate_caches
from pathlib import Path

from released_use import COMMANDS, ECGDVC, PATIENT, RECEIPT_FOLDER, RECORDED, json_keys, run
from ruamel.yaml import YAML

import ecgdvc
from ecgdvc.datasets.beat_table import beat_rows, write_beat_table
from ecgdvc.datasets.cohort import write_patient
from ecgdvc.datasets.simulate import simulate
from ecgdvc.io.annotations import read_annotations
from ecgdvc.io.arrays import write_arrays
from ecgdvc.labels import CLASS_MAPS
from ecgdvc.models.base import Example, Run, TrainingSettings
from ecgdvc.models.registry import build_model
from ecgdvc.models.store import StoredModel, load_model, save_model
from ecgdvc.signal.preprocessing import Preprocessing

COMMIT = "9fef670"
# Each applies to the models that have such a setting.
TINY = {
    "rows": 8,
    "columns": 12,
    "steps": 40,
    "epochs": 20,
    "batch_size": 32,
    "rounds": 4,
    "depth": 3,
    "eta": 0.5,
    "units": 8,
    "layer": "raw",
}


def main():
    is_released = run("git", "rev-parse", "HEAD").startswith(COMMIT)
    if not (is_released and Path(ecgdvc.__file__).is_relative_to(Path.cwd())):
        sys.exit(f"run this in a clone of commit {COMMIT}, with that folder as PYTHONPATH")
    shutil.rmtree(RECORDED, ignore_errors=True)
    write_patient(PATIENT.parent, PATIENT.stem, seed=9, duration_s=40)
    record_python_interface()
    record_documents()
    with tempfile.TemporaryDirectory() as scratch:
        record_commands(Path(scratch))
    record_results()
    record_tables_and_models()


def record_python_interface():
    """A line per module: its name, then each public name, with its parameters if it is called."""
    lines = []
    for path in map(Path, run("git", "ls-files", "ecgdvc/*.py").split()):
        if path.stem != "__main__":
            module = import_module(".".join(path.with_suffix("").parts).removesuffix(".__init__"))
            names = described(module, ast.parse(path.read_text("utf-8")).body)
            lines.append(" ".join([module.__name__, *getattr(module, "__all__", []), *names]))
    (RECORDED / "interface.txt").write_text("\n".join(lines) + "\n")


def described(owner, statements, prefix=""):
    for node in statements:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
            value = getattr(owner, node.name)
            yield prefix + node.name + parameters(value)
            if isinstance(node, ast.ClassDef):
                yield from described(value, node.body, f"{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign) and inspect.ismodule(owner):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                names = (part.id for part in ast.walk(target) if isinstance(part, ast.Name))
                yield from (name for name in names if not name.startswith("_"))


def parameters(value):
    """As `(first,second=,*,third=)`, where `=` marks a default. Empty if there is no signature."""
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return ""

    def of_kind(kind):
        return [p.name + ("" if p.default is p.empty else "=") for p in found if p.kind == kind]

    positional = of_kind(inspect.Parameter.POSITIONAL_OR_KEYWORD)
    keywords = of_kind(inspect.Parameter.KEYWORD_ONLY)
    return f"({','.join([*positional, '*', *keywords] if keywords else positional)})"


def record_documents():
    """The examples as the pages gave them, as .txt so that no formatter touches them."""
    folder = RECORDED / "documented"
    folder.mkdir()
    for page in Path("docs").glob("*.md"):
        if programs := code_blocks(page, "python"):
            (folder / f"{page.stem}.txt").write_text("\n".join(programs))
    (folder / "centroid.yaml").write_text(code_blocks(Path("docs/extending.md"), "yaml")[1])
    shutil.copy("params.yaml", folder)


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def record_commands(scratch):
    offered = {"make": re.findall(r"^([a-z]+):.*##", Path("Makefile").read_text(), re.MULTILINE)}
    for command in COMMANDS:
        options = run(*ECGDVC, command, "--help")
        offered[command] = re.findall(r"^  (--[a-z-]+)", options, re.MULTILINE)
    write_lists(RECORDED / "options.json", offered)
    write_lists(RECORDED / "keys.json", json_keys(scratch))
    (RECORDED / "review").mkdir()
    for name in ("patient.review.jsonl", "patient.labels.csv", "patient.reviewed.csv"):
        shutil.copy(scratch / name, RECORDED / "review")


def write_lists(path, lists):
    lines = (f"{json.dumps(name)}: {json.dumps(items)}" for name, items in lists.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_results():
    for folder, options in (("results", []), ("results_with_waves", ["--waves"])):
        run(*ECGDVC, "classify", PATIENT, "--out", RECORDED / folder, *options)
        receipt = RECORDED / folder / ".patient.receipt"
        receipt.write_text(receipt.read_text().replace(str(PATIENT.parent), RECEIPT_FOLDER))


def record_tables_and_models():
    recording, annotations = ecgdvc.read(PATIENT), read_annotations(PATIENT.with_suffix(".atr"))
    beats, _ = annotations.beats(CLASS_MAPS["chazal"])
    write_beat_table(RECORDED / "beats.parquet", [beat_rows(recording, annotations, "test")])
    arrays = {"signal": recording.block(0, 100), "beats": beats}
    write_arrays(RECORDED / "arrays.safetensors", arrays, leads=recording.leads)

    shutil.copy(RECORDED / "documented/extending.txt", "ecgdvc/models/centroid.py")
    invalidate_caches()
    params = YAML(typ="safe").load(Path("params.yaml"))
    centroid = YAML(typ="safe").load(RECORDED / "documented/centroid.yaml")
    probabilities = {}
    for name, section in (params["models"] | centroid["models"]).items():
        folder = RECORDED / "models" / name
        save_model(folder, trained(name, shrunk(section), params))
        probabilities[name] = load_model(folder).predict(recording, beats)
    write_arrays(RECORDED / "probabilities.safetensors", probabilities)


def shrunk(settings):
    return {
        key: shrunk(value) if isinstance(value, dict) else TINY.get(key, value)
        for key, value in settings.items()
    }


def trained(name, section, params):
    model = build_model(name, section["features"], section["train"])
    examples = []
    for seed in range(4):
        recording, annotations = simulate(seed, duration_s=100)
        beats, classes = annotations.beats(CLASS_MAPS["chazal"])
        features = model.extract(recording, beats, model.feature_settings)
        examples.append(Example(recording.name, features, classes))
    training = TrainingSettings.parse(params["training"], "training")
    model.fit(examples[:3], examples[3:], Run(training))
    preprocessing = Preprocessing.parse({"mains_hz": 50}, "preprocess")
    return StoredModel(name, model, preprocessing, ["MLII"], simulated=True)


if __name__ == "__main__":
    main()
