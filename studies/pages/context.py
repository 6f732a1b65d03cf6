"""The figures of our own classifier and detector: the model card, its page and the README."""

from pathlib import Path
from typing import Any

import numpy as np

from studies.pages.markup import read_metrics, table

_CONDITIONS = {
    "detected": ("DS2", "NSVF"),
    "detected_without": ("DS2 without record 232", "NSVF"),
    "pieces": ("DS2's first lead in 30 s pieces", "NSVF"),
    "paced": ("Paced records 104 and 107", "NVQ"),
}


def blocks(root: Path) -> dict[str, str]:
    shipped = read_metrics(root, "shipped")
    return {
        "ds2-scores": _ds2(shipped),
        "bad-leads": _bad_leads(read_metrics(root, "bad_leads")),
        "detector-scores": _detectors(read_metrics(root, "detectors")),
        "headline": _headline(read_metrics(root, "leaderboard")),
    }


def _ds2(shipped: dict[str, Any]) -> str:
    cell = "{f1:.1f} ({se:.1f} / {ppv:.1f})".format
    rows = [
        [title, *(cell(**shipped[key][name]) if name in classes else None for name in "NSVFQ")]
        for key, (title, classes) in _CONDITIONS.items()
    ]
    return (
        f"{table(['F1 (Se / +P), %', *'NSVFQ'], rows)}\n\nOn DS2, confidence differs from accuracy "
        f"by {shipped['calibration_error']:.1f} points on average (ten bins of confidence). When "
        "steady validation records are played at 35 to 180 beats a minute, at worst "
        f"{shipped['steady_rhythm']['percent']:.1f}% of their N beats are mislabelled."
    )


def _bad_leads(agreement: dict[str, list[Any]]) -> str:
    counts = agreement.pop("counts")
    rows = [[kind.replace("_", " ").capitalize(), *own] for kind, own in agreement.items()]
    return table(["Beats unchanged, %", *(f"{count} bad" for count in counts)], rows)


def _detectors(detectors: dict[str, Any]) -> str:
    groups = {"ds2": "DS2", "all": "All 48"}
    columns = {"se": "Se", "ppv": "+P"}
    header = [f"{group} {column}" for group in groups.values() for column in columns.values()]
    rows = [
        [name, *(f"{own[group][column]:.2f}" for group in groups for column in columns)]
        for name, own in detectors.items()
    ]
    return table(["Detector", *header], rows)


def _headline(leaderboard: dict[str, Any]) -> str:
    def f1s(scores: dict[str, Any]) -> list[Any]:
        return [scores[name]["f1"] for name in ("S", "S_without_232", "V", "F")]

    papers = [f1s(row) for row in leaderboard.values() if row["model"] != "context"]
    rows = [
        ["`context`, on the papers' terms", *f1s(leaderboard["context_one_lead"])],
        ["The best of the papers' models, per column", *np.max(papers, 0).tolist()],
    ]
    return table(["F1 on DS2, %", "S", "S without record 232", "V", "F"], rows)
