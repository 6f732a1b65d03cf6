"""What labels of one patient are worth: the table and the plot."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from studies.pages.markup import read_metrics, save_figure, table

_ROWS = {
    ("first", 300): "The first 300 beats",
    ("picked", 20): "20 beats that `suggest` picks",
    **{(f"only {name}", 20): f"The first 20 {name} beats alone" for name in "NSV"},
}
# Title, then the class and the patients of our figure, and the key of sda's.
_SCORES = [
    ("S", "S", "all", "S"),
    ("S without 232", "S", "without", "S_without_232"),
    ("V", "V", "all", "V"),
    ("F", "F", "all", "F"),
]


def blocks(root: Path) -> dict[str, str]:
    def change(scores: dict[str, Any], name: str) -> str:
        return " → ".join(f"{scores[when][name]['f1']:.1f}" for when in ("unadapted", "adapted"))

    by_key = {(r["choice"], r["labels"]): r for r in read_metrics(root, "adaptation")["rows"]}
    rows = [
        [title, *(change(by_key[key][patients], name) for _, name, patients, _ in _SCORES)]
        for key, title in _ROWS.items()
    ]
    return {"adaptation-scores": table(["Labels given", *(s[0] for s in _SCORES)], rows)}


def draw(root: Path) -> None:
    rows = read_metrics(root, "adaptation")["rows"]
    sda = read_metrics(root, "papers")["luo"]["curve"]
    unadapted = read_metrics(root, "shipped")
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    panels = figure.subplots(1, len(_SCORES), sharey=True)
    for axes, (title, name, patients, key) in zip(panels, _SCORES, strict=True):
        start = unadapted["reference" if patients == "all" else "reference_without"][name]["f1"]
        for choice, marker in (("picked", "o"), ("first", "s")):
            own = [row for row in rows if row["choice"] == choice]
            f1 = [start, *(row[patients]["adapted"][name]["f1"] for row in own)]
            counts = [0, *(row["labels"] for row in own)]
            axes.plot(counts, f1, marker=marker, label=f"context, {choice} beats")
        counts = [point["beats"] for point in sda]
        axes.plot(counts, [point[key]["f1"] for point in sda], marker="v", label="sda, first beats")
        axes.set_xscale("symlog", linthresh=10)
        axes.set_xticks([0, 10, 20, 50, 100, 300], ["0", "10", "20", "50", "100", "300"])
        axes.set(title=title, xlabel="Labels per patient", ylim=(0, 102))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("F1 (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    save_figure(figure, root, "adaptation")
