"""Compare the metrics and parameters with a base revision's, and judge the metrics.

Prints a Markdown report, and adds it to GitHub's job summary where there is one. Exits with 1 if
the metrics are missing, simulated, stale, or worse than pyproject.toml's margins allow.
"""

import argparse
import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

from dvc.exceptions import DvcException

from ecgdvc.scoring.metrics import SCORED
from stages.metric_files import flatten
from tools.staleness import stale_reasons

SUMMARY = "metrics/summary.json"
_SCORES = ("accuracy", "macro_f1", *(f"{c}.{key}" for c in SCORED for key in ("se", "ppv", "f1")))
_REMEDY = "Run `dvc repro` on real data, and commit dvc.lock and metrics/."


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", nargs="?", default="main", help="a git revision (main)")
    parser.add_argument("--margin", type=float, help="points that any watched score may fall")
    parser.add_argument("--out", type=Path, help="also write the report here")
    arguments = parser.parse_args()
    revision = _output("git", "rev-parse", "--verify", "--end-of-options", f"{arguments.base}^0")
    if revision is None:
        parser.exit(2, f"git does not know {arguments.base!r}; fetch it, or name another base\n")
    margins = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["tool"]["ecgdvc"]["margins"]
    if arguments.margin is not None:
        margins = dict.fromkeys(margins, arguments.margin)

    text = Path(SUMMARY).read_text("utf-8", "replace") if Path(SUMMARY).is_file() else None
    base = _scores(_output("git", "show", f"{revision}:{SUMMARY}"))
    faults = _faults(_scores(text), base, margins)
    sections = [f"## Metrics against {revision[:7]}: {'failed' if faults else 'passed'}"]
    sections += ["\n".join(f"- {fault}" for fault in faults)] if faults else []
    sections += [] if base else ["The base has no metrics to compare with."]
    for kind, target in (("metrics", SUMMARY), ("params", "params.yaml")):
        sections += [f"### `dvc {kind} diff`", _diff_table(kind, revision, target)]
    report = "\n\n".join(sections) + "\n"

    print(report)
    if arguments.out:
        arguments.out.write_text(report, "utf-8")
    if job_summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        with Path(job_summary).open("a", encoding="utf-8") as file:
            file.write(report)
    return int(bool(faults))


def _diff_table(kind: str, revision: str, target: str) -> str:
    command = sys.executable, "-m", "dvc", kind, "diff", revision, "--md", "--targets", target
    table = _output(*command)
    if table is None:
        return "It failed."
    # With nothing to show, DVC still prints the table's heading and its rule.
    rows = table.splitlines()[2:]
    return table if rows else "No change."


def _faults(
    head: dict[str, Any] | None, base: dict[str, Any] | None, margins: dict[str, float]
) -> list[str]:
    if head is None:
        return [f"**Missing:** {SUMMARY} is absent, unreadable or incomplete. {_REMEDY}"]
    faults = []
    if head["data"] == "simulated":
        faults.append(f"**Simulated:** these scores come from generated patients. {_REMEDY}")
    try:
        stale = stale_reasons()
    except DvcException as error:
        stale = [" ".join(str(error).split())]
    if stale:
        faults.append(f"**Stale:** changed since the last run: {'; '.join(stale)}. {_REMEDY}")
    for name, margin in margins.items():
        if name not in _SCORES and name not in head:
            faults.append(f"**Missing:** pyproject.toml watches `{name}`, which is no score.")
        elif base and base["data"] != "simulated" and base.get(name) is not None:
            fall = round(base[name] - (head[name] or 0), 6)
            if not fall <= margin:
                faults.append(
                    f"**Worse:** `{name}` fell from {base[name]} to {head[name]}, "
                    f"beyond the margin of {margin}."
                )
    return faults


def _scores(text: str | None) -> dict[str, Any] | None:
    """A summary's values by dotted name, or None unless it has every score."""
    try:
        values = flatten(json.loads(text or ""))
    except (ValueError, AttributeError):
        return None
    complete = all(isinstance(values.get(name, ""), int | float | None) for name in _SCORES)
    return values if complete and "data" in values else None


def _output(*command: str) -> str | None:
    done = subprocess.run(command, capture_output=True, text=True)
    return None if done.returncode else done.stdout.strip()


if __name__ == "__main__":
    sys.exit(main())
