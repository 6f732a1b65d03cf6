"""The figures of docs/performance.md, from the last run of the benchmarks."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from studies.pages.markup import read_metrics, table

_BY_WALL_TIME = ("release", "in_memory", "variants", "fortnight")


def blocks(root: Path) -> dict[str, str]:
    is_measured = (root / "metrics" / "performance.json").exists()
    results = read_metrics(root, "performance") if is_measured else {}
    sections: dict[str, tuple[str, Callable[[Any], str]]] = {
        "machine": ("machine", _machine),
        "day": ("day", _day),
        "steps": ("steps", _steps),
        "first-run": ("first_run", _first_run),
        **{part: (part, partial(_against_first, "wall_s")) for part in _BY_WALL_TIME},
        **{part: (part, partial(_against_first, "cpu_s")) for part in ("strips", "stream")},
        "strip": ("strip", _strip),
        "overview": ("overview", _strip),
        "workers": ("workers", _workers),
        "cost": ("workers", _cost),
    }
    return {
        f"performance-{name.replace('_', '-')}": write(results[part])
        if part in results
        else "Run `make bench`."
        for name, (part, write) in sections.items()
    }


def _seconds(run: dict[str, Any]) -> str:
    spread = f" ({min(run['runs_s']):.2f} to {max(run['runs_s']):.2f})"
    return f"{run['wall_s']:.2f}{spread if len(run['runs_s']) > 1 else ''}"


def _machine(machine: dict[str, Any]) -> str:
    peers = ", ".join(f"{name} {number}" for name, number in machine["versions"].items())
    hardware = f"{machine['cores']} cores of {machine['processor']}"
    return f"Measured on {hardware} ({machine['system']}), with {peers}."


def _day(runs: dict[str, Any]) -> str:
    ours = runs["ecgdvc"]["wall_s"] / runs["ecgdvc"]["hours"]
    header = ["Program", "Hours", "Seconds", "ecgdvc's time per hour, against it"]
    rows = [
        [name, run["hours"], _seconds(run), f"{ours * run['hours'] / run['wall_s']:.2f}×"]
        + [run["cpu_s"], run["peak_mb"], run["beats"]]
        for name, run in runs.items()
    ]
    return table([*header, "Processor seconds", "Peak MB", "Beats"], rows)


def _steps(seconds: dict[str, float]) -> str:
    total = sum(seconds.values())
    return table(["Step", "Share (%)"], [[step, 100 * s / total] for step, s in seconds.items()])


def _first_run(runs: dict[str, Any]) -> str:
    return table(["Input", "Seconds"], [[n, f"{run['wall_s']:.2f}"] for n, run in runs.items()])


def _against_first(figure: str, runs: dict[str, Any]) -> str:
    first = next(iter(runs.values()))[figure]
    rows = [
        [
            name,
            _seconds(run),
            f"{run['cpu_s']:.2f}",
            f"{run[figure] / first:.2f}×",
            run.get("peak_mb"),
        ]
        for name, run in runs.items()
    ]
    ratio = f"{'Time' if figure == 'wall_s' else 'Processor time'}, against the first"
    header = ["Run", "Seconds", "Processor seconds", ratio, "Peak MB"]
    # Short runs need less memory than can be measured.
    shown = len(header) - (figure == "cpu_s" or rows[0][-1] is None)
    return table(header[:shown], [row[:shown] for row in rows])


def _strip(runs: dict[str, Any]) -> str:
    return table(["Run", "Seconds"], [[name, _seconds(run)] for name, run in runs.items()])


def _workers(part: dict[str, Any]) -> str:
    rows = [
        [name, run["wall_s"], round(3600 * part["recordings"] / run["wall_s"])]
        for name, run in part["runs"].items()
    ]
    return table(["How", f"Seconds for {part['recordings']} days", "Days per hour"], rows)


def _cost(part: dict[str, Any]) -> str:
    core_s = 2 * part["runs"]["Dask, 2 workers"]["wall_s"] / part["recordings"]
    return (
        f"On two Dask workers, a day takes {core_s:.1f} core-seconds. It reads "
        f"{part['input_mb']:.0f} MB, and writes {part['output_mb']:.1f} MB with its beats as CSV."
    )
