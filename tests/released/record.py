"""Writes recorded/<release>/: what a release offered, and files that it made from simulations.

Run it only to add a release or a kind of file, never to make a failing test pass. It needs a
scratch clone of the release's commit, to which it adds the documented `centroid` model:

    git clone . ../released && cd ../released && git switch --detach 35c54cc
    PYTHONPATH=$PWD python PATH/TO/tests/released/record.py
"""

import ast
import inspect
import json
import re
import shutil
import sys
import tempfile
from functools import partial
from importlib import import_module, invalidate_caches
from pathlib import Path

from released_use import (
    COMMANDS,
    COMMITS,
    ECGDVC,
    FIRST,
    PATIENT,
    RECEIPT_FOLDER,
    RECORDED,
    bare_names,
    csv_columns,
    json_keys,
    read_listing,
    run,
)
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

HEAD = run("git", "rev-parse", "HEAD")
RELEASE = next((release for release, commit in COMMITS.items() if HEAD.startswith(commit)), "")
FOLDER = RECORDED / RELEASE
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
    if not (RELEASE and Path(ecgdvc.__file__).is_relative_to(Path.cwd())):
        sys.exit(f"run this in a clone of one of {COMMITS}, with that folder as PYTHONPATH")
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    if RELEASE == FIRST:
        write_patient(PATIENT.parent, PATIENT.stem, seed=9, duration_s=40)
    record_python_interface()
    record_documents()
    with tempfile.TemporaryDirectory() as scratch:
        record_commands(Path(scratch))
    record_results()
    record_tables_and_models()
    if RELEASE != FIRST:
        record_span_table()
        record_promised_names()


def record_python_interface():
    """A line per module: its name, then each public name, with its parameters if it is called."""
    lines = []
    for path in map(Path, run("git", "ls-files", "ecgdvc/*.py").split()):
        if path.stem != "__main__":
            module = import_module(".".join(path.with_suffix("").parts).removesuffix(".__init__"))
            names = described(module, ast.parse(path.read_text("utf-8")).body)
            lines.append(" ".join([module.__name__, *getattr(module, "__all__", []), *names]))
    (FOLDER / "interface.txt").write_text("\n".join(lines) + "\n")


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


def record_promised_names():
    """The part of the interface that the docs showed or the first release had, under any name."""
    pages = (Path("README.md"), *Path("docs").glob("*.md"))
    text = "\n".join(page.read_text("utf-8") for page in pages)
    words = set(re.findall(r"\w+", " ".join(re.findall(r"(?s:```.*?```)|`.*?`", text))))
    interface = read_listing(FOLDER / "interface.txt")
    first = read_listing(RECORDED / FIRST / "interface.txt")
    linked = {path.replace("/", ".") for path in re.findall(r"\(\.\./(ecgdvc/\S+)\.py\)", text)}
    shown = [m for m in interface | first if m in linked or re.search(rf"{re.escape(m)}\b", text)]

    promised = {module: set() for module in shown}
    for module in map(import_module, shown):
        for word in filter(partial(hasattr, module), words):
            value = getattr(module, word)
            home = value.__module__ if callable(value) else module.__name__
            members = {f"{word}.{member}" for member in words if hasattr(value, member)}
            promised.setdefault(home, set()).update({word, *members})
    aliases = import_module("ecgdvc.aliases")
    for module, entries in first.items():
        names = {aliases.RENAMED.get(name, name) for name in bare_names(entries)}
        for home in (module, *aliases.new_homes(module)):
            promised.setdefault(home, set()).update(names)

    lines = (
        " ".join([module, *(name for name in bare_names(entries) if name in promised[module])])
        for module, entries in interface.items()
        if module in promised
    )
    (FOLDER / "promised.txt").write_text("\n".join(lines) + "\n")


def record_documents():
    """The examples as the pages gave them, as .txt so that no formatter touches them."""
    folder = FOLDER / "documented"
    folder.mkdir()
    for page in Path("docs").glob("*.md"):
        for number, program in enumerate(code_blocks(page, "python"), 1):
            name = page.stem if number == 1 else f"{page.stem}_{number}"
            (folder / f"{name}.txt").write_text(program)
    (folder / "centroid.yaml").write_text(code_blocks(Path("docs/extending.md"), "yaml")[1])
    shutil.copy("params.yaml", folder)


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def record_commands(scratch):
    offered = {"make": re.findall(r"^([a-z]+):.*##", Path("Makefile").read_text(), re.MULTILINE)}
    for command in COMMANDS:
        options = run(*ECGDVC, command, "--help")
        offered[command] = re.findall(r"^  (--[a-z-]+)", options, re.MULTILINE)
    write_lists(FOLDER / "options.json", offered)
    write_lists(FOLDER / "keys.json", json_keys(scratch, RELEASE))
    write_lists(FOLDER / "columns.json", csv_columns(scratch))
    (FOLDER / "review").mkdir()
    for suffix in ("review.jsonl", "labels.csv", "reviewed.csv", "rhythms.csv"):
        for path in scratch.glob(f"patient.{suffix}"):
            shutil.copy(path, FOLDER / "review")


def write_lists(path, lists):
    lines = (f"{json.dumps(name)}: {json.dumps(items)}" for name, items in lists.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_results():
    for folder, options in (("results", []), ("results_with_waves", ["--waves"])):
        run(*ECGDVC, "classify", PATIENT, "--out", FOLDER / folder, *options)
        receipt = FOLDER / folder / ".patient.receipt"
        receipt.write_text(receipt.read_text().replace(str(PATIENT.parent), RECEIPT_FOLDER))


def record_tables_and_models():
    recording, annotations = ecgdvc.read(PATIENT), read_annotations(PATIENT.with_suffix(".atr"))
    beats, _ = annotations.beats(CLASS_MAPS["chazal"])
    write_beat_table(FOLDER / "beats.parquet", [beat_rows(recording, annotations, "test")])
    arrays = {"signal": recording.block(0, 100), "beats": beats}
    write_arrays(FOLDER / "arrays.safetensors", arrays, leads=recording.leads)

    shutil.copy(FOLDER / "documented/extending.txt", "ecgdvc/models/centroid.py")
    invalidate_caches()
    params = YAML(typ="safe").load(Path("params.yaml"))
    centroid = YAML(typ="safe").load(FOLDER / "documented/centroid.yaml")
    probabilities = {}
    for name, section in (params["models"] | centroid["models"]).items():
        folder = FOLDER / "models" / name
        save_model(folder, trained(name, shrunk(section), params))
        probabilities[name] = load_model(folder).predict(recording, beats)
    write_arrays(FOLDER / "probabilities.safetensors", probabilities)


def record_span_table():
    from ecgdvc.datasets.rhythms.span_table import Span, write_span_table

    spans = [
        Span("clinic", "a", "train", 0.0, 12.5, "sinus", "(N"),
        Span("clinic", "a", "train", 12.5, 40.0, "af", "(AFIB"),
        Span("clinic", "b", "test", 0.0, 30.0, "not_af", ""),
    ]
    write_span_table(FOLDER / "spans.parquet", spans)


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
