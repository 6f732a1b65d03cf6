"""Gather metrics/papers/ into papers.json, or metrics/leaderboard/ into leaderboard.json."""

import json
import sys
from pathlib import Path
from typing import Any

from stages.metric_files import write_json
from stages.params import Params

METRICS = Path("metrics")


def papers(published: Params, metrics: Path) -> dict[str, Any]:
    """Each study's rows, with what the paper published beside what we measured."""
    merged = {}
    for name, claims in published.value("papers").items():
        study = json.loads((metrics / "papers" / f"{name}.json").read_bytes())
        for key, row in study["rows"].items():
            if "setting" in claims:
                row["setting"] += f" (paper: {claims['setting']})"
            study["rows"][key] = {"published": claims["rows"].get(key), **row}
        merged[name] = {key: claims[key] for key in ("paper", "model", "headline")} | study
    return merged


def leaderboard(published: Params, metrics: Path) -> dict[str, Any]:
    """The rows by falling macro F1, each naming the settings that differ from its paper's."""
    rows = {
        path.stem: json.loads(path.read_bytes())
        for path in sorted((metrics / "leaderboard").glob("*.json"))
    }
    for row in rows.values():
        ours, theirs = row.pop("train"), published.value("settings").get(row["model"], {})
        if "backbone" in ours and ours["layer"] != "raw":
            row["backbone"] = ours["backbone"]
        row["setting"] = ", ".join(
            f"{key} {ours[key]} (paper: {'all' if value is None else value})"
            for key, value in theirs.items()
            if ours[key] != value
        )
    return dict(sorted(rows.items(), key=lambda item: -item[1]["macro_f1"]))


if __name__ == "__main__":
    merge = {"papers": papers, "leaderboard": leaderboard}[sys.argv[1]]
    write_json(
        METRICS / f"{sys.argv[1]}.json", merge(Params.load("studies/published.yaml"), METRICS)
    )
