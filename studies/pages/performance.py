"""The figures of docs/performance.md, from the last run of the benchmarks."""

from pathlib import Path
from typing import Any

from studies.pages.markup import read_metrics, table

_ARCHIVE_DAYS = 100_000
_CORE_HOUR_USD = 0.05
_GB_MONTH_USD = 0.023


def blocks(root: Path) -> dict[str, str]:
    is_measured = (root / "metrics" / "performance.json").exists()
    results = read_metrics(root, "performance") if is_measured else {}
    sections = {
        "machine": ("machine", _machine),
        "day": ("day", _day),
        "steps": ("steps", _steps),
        "first-run": ("first_run", _first_run),
        "ten-days": ("ten_days", _ten_days),
        "strip": ("strip", _strip),
        "workers": ("workers", _workers),
        "cost": ("workers", _cost),
    }
    return {
        f"performance-{name}": write(results[part]) if part in results else "Run `make bench`."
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
    header = ["Program", "Hours", "Seconds", "Time per hour, against ecgdvc"]
    rows = [
        [name, run["hours"], _seconds(run), f"{run['wall_s'] / run['hours'] / ours:.2f}×"]
        + [run["cpu_s"], run["peak_mb"], run["beats"]]
        for name, run in runs.items()
    ]
    return table([*header, "Processor seconds", "Peak MB", "Beats"], rows)


def _steps(seconds: dict[str, float]) -> str:
    total = sum(seconds.values())
    return table(["Step", "Share (%)"], [[step, 100 * s / total] for step, s in seconds.items()])


def _first_run(runs: dict[str, Any]) -> str:
    return table(["Input", "Seconds"], [[n, f"{run['wall_s']:.2f}"] for n, run in runs.items()])


def _ten_days(runs: dict[str, Any]) -> str:
    rows = []
    for kind in ("WFDB", "EDF"):
        one, ten = runs[f"{kind} day"], runs[f"{kind} ten days"]
        time, memory = (f"{ten[key] / one[key]:.2f}×" for key in ("wall_s", "peak_mb"))
        rows.append([kind, _seconds(ten), time, ten["peak_mb"], memory])
    return table(["Format", "Seconds", "Against its day", "Peak MB", "Against its day"], rows)


def _strip(runs: dict[str, Any]) -> str:
    return table(["Command", "Seconds"], [[name, _seconds(run)] for name, run in runs.items()])


def _workers(part: dict[str, Any]) -> str:
    rows = [
        [name, run["wall_s"], round(3600 * part["recordings"] / run["wall_s"])]
        for name, run in part["runs"].items()
    ]
    return table(["How", f"Seconds for {part['recordings']} days", "Days per hour"], rows)


def _cost(part: dict[str, Any]) -> str:
    core_s = 2 * part["runs"]["Dask, 2 workers"]["wall_s"] / part["recordings"]
    core_hours = _ARCHIVE_DAYS * core_s / 3600
    read_gb, written_gb = (_ARCHIVE_DAYS * part[key] / 1000 for key in ("input_mb", "output_mb"))
    rows = [
        [
            "Work",
            f"{core_s:.2f} core-seconds a day, on two workers",
            f"{core_hours:,.0f} core-hours",
        ],
        ["Processors", f"${_CORE_HOUR_USD} a core-hour", f"${core_hours * _CORE_HOUR_USD:,.0f}"],
        ["Time on 64 cores", "if the disk keeps up", f"{core_hours / 64:.1f} hours"],
        ["Input", f"{part['input_mb']:.0f} MB a day", f"{read_gb / 1000:.1f} TB"],
        [
            "Disk speed for 64 cores",
            "input over time",
            f"{64 * part['input_mb'] / core_s:,.0f} MB/s",
        ],
        ["Results", f"{part['output_mb']:.1f} MB a day, as CSV", f"{written_gb:,.0f} GB"],
        [
            "Keeping both",
            f"${_GB_MONTH_USD} a GB-month",
            f"${(read_gb + written_gb) * _GB_MONTH_USD:,.0f} a month",
        ],
    ]
    return table(["Item", "From", f"For {_ARCHIVE_DAYS:,} days"], rows)
