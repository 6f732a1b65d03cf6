"""What `make` does: run the pipeline on real data, or else simulated, and show the scores."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from dvc.config import Config
from ruamel.yaml import YAML

from ecgdvc.datasets.sources.fetch import NoDataError, fetch_database
from ecgdvc.datasets.sources.manifest import NOISE_DATABASE
from ecgdvc.scoring.metrics import SCORED
from ecgdvc.terminal import format_table
from stages.params import Params
from stages.runner import run
from stages.validation import Project, validate

SIMULATED = Path(".simulated")
_SOURCES = ("ecgdvc", "stages", "tools", "dvc.yaml", ".dvcignore")
# The cohort is a hundredth of the real data, so a model that trains by steps needs far fewer.
_MOST_SIMULATED_STEPS = 600


def main(params: Params) -> None:
    project = validate(params)
    _pull()
    folder = Path()
    if reason := _why_no_data(project):
        print(
            f"{reason}\n\nNo real data can be had, so the same pipeline runs on SIMULATED patients "
            f"in {SIMULATED}/.\nThe committed metrics stay as they are.\n",
            flush=True,
        )
        folder = _simulated_copy(project)
    if status := _dvc("repro", cwd=folder):
        sys.exit(status)
    print(f"\n{score_table(folder / 'metrics')}")


def score_table(metrics: Path) -> str:
    summary = json.loads((metrics / "summary.json").read_bytes())
    intervals = json.loads((metrics / "intervals.json").read_bytes())["intervals"]
    ranges = {row["score"]: f"{row['low']:.1f} to {row['high']:.1f}" for row in intervals}
    rows = [
        [name.replace("_", " "), *map(_figure, summary[name].values()), ranges.get(f"{name}.f1")]
        for name in summary
        if name.partition("_")[0] in SCORED
    ]
    headers = ["Class", "Se", "+P", "F1", "F1, 95% interval"]
    data = "SIMULATED patients" if summary["data"] == "simulated" else summary["dataset"]
    backbone = f" ({summary['backbone']})" if "backbone" in summary else ""
    model = summary["model"] + backbone
    return (
        f"{model} on {data}: test patients, de Chazal's classes, in percent\n\n"
        f"{format_table([headers, *rows])}\n\n"
        f"Accuracy {summary['accuracy']}, macro F1 {summary['macro_f1']}. More is in {metrics}/."
    )


def _figure(percent: float | None) -> str | None:
    return None if percent is None else f"{percent:.1f}"


def _dvc(*arguments: str, **options: Any) -> int:
    environment = {**os.environ, "DVC_ROOT": str(Path(options.get("cwd", "")).resolve())}
    command = [sys.executable, "-m", "dvc", *arguments]
    return subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, **options).returncode


def _pull() -> None:
    """Take what the team's remote has. Whatever it lacks is computed here."""
    if Config.from_cwd()["core"].get("remote"):
        print("Pulling what the remote has.", flush=True)
        if _dvc("pull", "--allow-missing", "--run-cache", "dvc.yaml"):
            print("The remote could not supply everything; the rest is computed here.", flush=True)


def _why_no_data(project: Project) -> str | None:
    """None if the real records are here already, or a sample of each database can be fetched."""
    if project.data.source == "simulated":
        return None
    wanted = {d.database: d.records for d in project.datasets.values() if d.is_public and d.records}
    try:
        with tempfile.TemporaryDirectory() as scratch:
            for database, records in {**wanted, NOISE_DATABASE: project.data.noise}.items():
                fetch_database(database, Path(scratch), records[:1])
    except NoDataError as error:
        return str(error) if _dvc("status", "--quiet", "fetch") else None
    return None


def _simulated_copy(project: Project) -> Path:
    """A DVC project of its own with this code, which leaves the real lock and metrics alone."""
    (SIMULATED / ".dvc").mkdir(parents=True, exist_ok=True)
    (SIMULATED / ".dvc" / "config").write_text(
        "[core]\nno_scm = true\nanalytics = false\ncheck_update = false\n"
    )
    for source in map(Path, _SOURCES):
        if source.is_dir():
            shutil.rmtree(SIMULATED / source, ignore_errors=True)
            shutil.copytree(source, SIMULATED / source)
        else:
            shutil.copy(source, SIMULATED / source)
    values = YAML().load(Path("params.yaml"))
    values["data"]["source"] = "simulated"
    values["folders"] = {name: str(Path(f).resolve()) for name, f in project.folders.items()}
    train = values["models"][project.model]["train"]
    if "steps" in train:
        train["steps"] = min(train["steps"], _MOST_SIMULATED_STEPS)
    YAML().dump(values, SIMULATED / "params.yaml")
    return SIMULATED


if __name__ == "__main__":
    run(main)
