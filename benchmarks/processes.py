"""Times whole processes."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any

Command = Sequence[object]  # the arguments of `python -m`

# Every program gets the machine as a user would give it.
ENVIRONMENT = {name: value for name, value in os.environ.items() if "_THREADS" not in name}
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


def python_module(command: Command) -> list[str]:
    return [sys.executable, "-m", *map(str, command)]


def _forget_own_peak() -> None:
    """On Linux a child starts from its parent's peak memory, which making the inputs raises."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def measure(
    command: Command, folder: Path | None = None, fed: Path = Path(os.devnull)
) -> dict[str, Any]:
    """Wall time, processor time, peak resident memory and output of one run, which is `fed`."""
    with (
        fed.open("rb") as source,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
    ):
        _forget_own_peak()
        began = time.perf_counter()
        process = subprocess.Popen(
            python_module(command),
            stdin=source,
            stdout=output,
            stderr=errors,
            cwd=folder,
            env=ENVIRONMENT,
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(python_module(command))} failed:\n{errors.read()}")
        return {
            "wall_s": wall_s,
            "cpu_s": usage.ru_utime + usage.ru_stime,
            "peak_mb": usage.ru_maxrss * _MAXRSS_BYTES / 1e6,
            "output": output.read(),
        }


def alternate(
    commands: Mapping[str, Command],
    rounds: int,
    fed: Path = Path(os.devnull),
    emptied: Path | None = None,
    folders: Mapping[str, Path] | None = None,
) -> dict[str, dict[str, Any]]:
    """Run the commands in turn, so that a busy spell slows them alike. Gives medians.

    The folder `emptied` is removed before each, so that none pays for replacing another's files.
    A command that is named in `folders` runs there.
    """
    runs: dict[str, list[dict[str, Any]]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            if emptied:
                shutil.rmtree(emptied, ignore_errors=True)
            runs[name].append(run := measure(command, (folders or {}).get(name), fed))
            print(f"  {name}: {run['wall_s']:.2f} s, {run['peak_mb']:.0f} MB", flush=True)
    return {
        name: medians(each)
        | {"peak_mb": round(max(run["peak_mb"] for run in each)), "output": each[-1]["output"]}
        for name, each in runs.items()
    }


def medians(runs: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Of the wall and processor times, with each run's wall time."""
    return {
        "wall_s": round(median(run["wall_s"] for run in runs), 3),
        "cpu_s": round(median(run["cpu_s"] for run in runs), 3),
        "runs_s": [round(run["wall_s"], 3) for run in runs],
    }
