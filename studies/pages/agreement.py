"""The summary's agreement with the reference annotations."""

from pathlib import Path

from ecgdvc.report.wording import episode_name
from studies.pages.markup import read_metrics, table


def blocks(root: Path) -> dict[str, str]:
    result = read_metrics(root, "agreement")
    episodes = table(
        ["Episode", "Reference", "Found", "Se (%)", "+P (%)"],
        (
            [episode_name(kind), row["reference"], row["found"], row["se"], row["ppv"]]
            for kind, row in result["episodes"].items()
        ),
    )
    errors = {f"{name} burden (points)": row for name, row in result["burden_error_points"].items()}
    errors["Mean heart rate (bpm)"] = result["mean_rate_error_bpm"]
    amounts = table(
        ["Absolute error per record", "Median", "Mean", "Worst", "Worst record"],
        (
            [name, *(f"{row[key]:.2f}" for key in ("median", "mean", "worst")), row["worst_record"]]
            for name, row in errors.items()
        ),
    )
    grades = f"{result['same_grade_percent']:.1f}% of stretches get the reference's grade."
    return {"summary-agreement": f"{episodes}\n\n{amounts}\n\n{grades}"}
