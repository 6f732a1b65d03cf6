"""The figures of docs/papers.md."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from studies.pages.markup import read_metrics, save_figure

_COLOURS = {"S": "#E69F00", "V": "#D55E00", "F": "#CC79A7", "macro_f1": "#0072B2"}


def draw_all(root: Path) -> None:
    save_figure(_leaderboard(read_metrics(root, "leaderboard")), root, "leaderboard")
    save_figure(_luo(read_metrics(root, "papers")["luo"]), root, "luo")
    save_figure(_mfswt(read_metrics(root, "mfswt")), root, "mfswt")


def _leaderboard(board: dict[str, Any]) -> Figure:
    figure = Figure((10, 1.3 + 0.35 * len(board)), layout="constrained")
    names = [
        f"{key}\n({row['backbone']})" if "backbone" in row else key for key, row in board.items()
    ]
    panels = figure.subplots(1, 4, sharex=True, sharey=True)
    for axes, group in zip(panels, ("macro_f1", "S", "V", "F"), strict=True):
        for name, row in zip(names, board.values(), strict=True):
            value, bounds = row[group], row["intervals"][group]
            if group != "macro_f1":
                value, bounds = value["f1"], bounds["f1"]
            axes.plot(bounds, [name, name], color=_COLOURS[group], alpha=0.5, linewidth=3)
            axes.plot(value, name, "o", color=_COLOURS[group])
        axes.set(title="Macro F1" if group == "macro_f1" else f"{group} F1", xlim=(-4, 104))
        axes.grid(axis="x", alpha=0.3)
    panels[0].invert_yaxis()
    figure.supxlabel("Percent on DS2, with 95% intervals over patients", fontsize="medium")
    return figure


def _luo(paper: dict[str, Any]) -> Figure:
    figure = Figure((10, 3.6), layout="constrained")
    curve, grid = figure.subplots(1, 2)
    beats = [point["beats"] for point in paper["curve"]]
    curve.plot(beats, [point["accuracy"] for point in paper["curve"]], "k.-", label="Accuracy")
    for name, marker in zip("SVF", "os^", strict=True):
        f1 = [point[name]["f1"] for point in paper["curve"]]
        curve.plot(beats, f1, marker=marker, color=_COLOURS[name], label=f"{name} F1")
    curve.set(xlabel="Labelled beats of each test patient", ylabel="Percent", ylim=(-3, 103))
    curve.set_title("Tuning on the patient")
    curve.legend(loc="lower right")

    cells = paper["grid"]["cells"]
    for layers in sorted({cell["layers"] for cell in cells}):
        units, accuracy = zip(
            *((c["units"], c["accuracy"]) for c in cells if c["layers"] == layers), strict=True
        )
        if layers:
            grid.plot(list(map(str, units)), accuracy, "o-", label=f"{layers} hidden")
        else:
            grid.axhline(accuracy[0], color="grey", linestyle="--", label="no hidden layer")
    grid.set(xlabel="Units in the first layer", ylabel="Patient-specific accuracy (%)")
    grid.set_title(f"Depth and width, {paper['grid']['setting']}")
    grid.legend()
    return figure


def _mfswt(examples: dict[str, Any]) -> Figure:
    figure = Figure((10, 4.2), layout="constrained")
    panels = figure.subplots(2, len(examples["beats"]), sharex=True, sharey="row")
    span_ms = examples["span_ms"]
    for (above, below), (name, beat) in zip(panels.T, examples["beats"].items(), strict=True):
        above.plot(
            np.linspace(span_ms[0], span_ms[1], len(beat["mv"])), beat["mv"], "k", linewidth=1
        )
        above.set_title(f"{name} beat, record {examples['record']}")
        extent = (*span_ms, 0, examples["highest_hz"])
        image = below.imshow(
            beat["image"], origin="lower", aspect="auto", extent=extent, interpolation="bilinear"
        )
        below.set_xlabel("Time from the beat (ms)")
    panels[0, 0].set_ylabel("MLII (mV)")
    panels[1, 0].set_ylabel("Frequency (Hz)")
    figure.colorbar(image, ax=panels[1], label="Scaled magnitude")
    return figure
