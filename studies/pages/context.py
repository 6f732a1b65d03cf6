"""The figures of our own classifier and detector: the model card, its page and the README."""

from pathlib import Path
from typing import Any

import numpy as np

from studies.pages.markup import read_metrics, table

_CONDITIONS = {
    "reference": ("DS2, reference positions", "NSVF"),
    "reference_without": ("The same without record 232", "NSVF"),
    "detected": ("DS2, detected positions", "NSVF"),
    "first_lead": ("DS2, first lead alone", "NSVF"),
    "paced": ("Paced records 104 and 107", "VQ"),
    "svdb_validation_detected": ("`svdb` validation patients, detected positions", "NSV"),
}


def blocks(root: Path) -> dict[str, str]:
    shipped, seeds = read_metrics(root, "shipped"), list(read_metrics(root, "seeds").values())
    detectors = read_metrics(root, "detectors")
    return {
        "card-scores": _card(shipped),
        "seed-scores": _seeds(seeds),
        "detector-scores": _detectors(detectors),
        "headline": _headline(shipped, read_metrics(root, "leaderboard"), detectors["ours"]["ds2"]),
    }


def _card(shipped: dict[str, Any]) -> str:
    def cell(score: dict[str, float]) -> str:
        return f"{score['f1']:.1f} ({score['se']:.1f} / {score['ppv']:.1f})"

    rows = [
        [title, *(cell(shipped[key][name]) if name in classes else None for name in "NSVFQ")]
        for key, (title, classes) in _CONDITIONS.items()
    ]
    return (
        f"{table(['F1 (Se / +P), %', *'NSVFQ'], rows)}\n\nOn DS2, confidence differs from accuracy "
        f"by {shipped['calibration_error']:.1f} points on average (ten bins of confidence)."
    )


def _seeds(seeds: list[dict[str, Any]]) -> str:
    def f1(condition: str, name: str) -> np.ndarray:
        return np.array([seed[condition][name]["f1"] for seed in seeds])

    figures = {
        "S F1 at reference positions": f1("reference", "S"),
        "S F1 without record 232": f1("reference_without", "S"),
        "V F1": f1("reference", "V"),
        "F F1": f1("reference", "F"),
        **{
            f"Loss of {name} F1 with {what}": f1("reference", name) - f1(condition, name)
            for condition, what in (("detected", "detected positions"), ("first_lead", "one lead"))
            for name in "SV"
        },
        "Q F1 on records 104 and 107": f1("paced", "Q"),
        **{
            f"{name} F1 on `svdb` validation patients": f1("svdb_validation_detected", name)
            for name in "SV"
        },
        "N beats mislabelled in steady rhythm, at worst": np.array(
            [seed["steady_rhythm"]["percent"] for seed in seeds]
        ),
    }
    header = ["Percent", "Mean", *(f"Seed {number + 1}" for number in range(len(seeds)))]
    return table(header, ([name, float(v.mean()), *v.tolist()] for name, v in figures.items()))


def _detectors(detectors: dict[str, Any]) -> str:
    groups = {"ds2": "DS2", "all": "All 48"}
    columns = {"se": "Se", "ppv": "+P"}
    header = [f"{group} {column}" for group in groups.values() for column in columns.values()]
    rows = [
        [name, *(f"{own[group][column]:.2f}" for group in groups for column in columns)]
        for name, own in detectors.items()
    ]
    return table(["Detector", *header], rows)


def _headline(shipped: dict[str, Any], leaderboard: dict[str, Any], qrs: dict[str, float]) -> str:
    papers = [row for row in leaderboard.values() if row["model"] != "context"]
    rows = [
        [
            "The best of our five reproductions, per class",
            *(max(r[n]["f1"] for r in papers) for n in "SVF"),
        ],
        ["`context`, as shipped", *(shipped["reference"][name]["f1"] for name in "SVF")],
        [
            "The same, finding the beats itself",
            *(shipped["detected"][name]["f1"] for name in "SVF"),
        ],
    ]
    return (
        f"{table(['F1 on DS2, %', *'SVF'], rows)}\n\nThe detector finds {qrs['se']:.2f}% of DS2's "
        f"beats, and {qrs['ppv']:.2f}% of its marks are beats."
    )
