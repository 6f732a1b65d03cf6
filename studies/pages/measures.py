"""The tables of docs/measures.md and docs/variability.md."""

from pathlib import Path
from typing import Any

from studies.pages.markup import read_metrics, table

_LEADS = {"all_leads": "All 12", "two_leads": "II and V5", "lead_ii": "II", "lead_i": "I"}


def blocks(root: Path) -> dict[str, str]:
    result = read_metrics(root, "measures")
    return {
        "hrv-formulas": _formulas(result["neurokit2"]),
        "hrv-reference": _reference(result["reference_nn"]),
        "hrv-windows": _windows(result["windows"]),
        "intervals": _intervals(result["intervals"]),
    }


def _formulas(differences: dict[str, Any]) -> str:
    rows = [
        [
            f"`{key.removesuffix('_scipy')}`",
            "scipy" if key.endswith("_scipy") else "NeuroKit2",
            f"{row['compared']} {'windows' if '_ms2' in key else 'records'}",
            *(f"{row[part] + 0.0:.2f}" for part in ("median_percent", "largest_percent")),
        ]
        for key, row in differences.items()
    ]
    return table(["Figure", "Against", "Over", "Median difference (%)", "Largest (%)"], rows)


def _reference(result: dict[str, Any]) -> str:
    keys, errors = ("sdnn_ms", "rmssd_ms"), result["absolute_error"]
    rows = [
        [name, *(row[key][side] for key in keys for side in ("reference", "found"))]
        for name, row in result["records"].items()
    ]
    summary = "; ".join(
        f"{name} {errors[key]['median']:.2f} ms (mean {errors[key]['mean']:.2f})"
        for name, key in zip(("SDNN", "RMSSD"), keys, strict=True)
    )
    header = ["Record", "SDNN, reference", "Ours", "RMSSD, reference", "Ours"]
    return f"Median absolute error: {summary}.\n\n{table(header, rows)}"


def _windows(lengths: dict[str, Any]) -> str:
    rows = [
        [f"{int(window_s) // 60} min", f"`{key}`", f"{row['given']} of {row['windows']}"]
        + [row["median_percent"], row["worst_tenth_percent"]]
        for window_s, figures in lengths.items()
        for key, row in figures.items()
    ]
    return table(["Window", "Figure", "Given in", "Median error (%)", "9 in 10 under (%)"], rows)


def _intervals(result: dict[str, Any]) -> str:
    rows = [
        [name, key.removesuffix("_ms").upper(), f"{row['measured']} of {row['marked']}"]
        + [row[part] for part in ("mean_error", "sd", "largest_error")]
        for leads, name in _LEADS.items()
        for key, row in result[leads].items()
    ]
    return table(["Leads", "Interval", "Patients", "Mean error", "SD", "Largest error"], rows)
