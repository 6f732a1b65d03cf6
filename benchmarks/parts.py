"""The measurements. Each takes the records and a scratch folder, and gives plain JSON values."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import ecgdvc
from benchmarks.processes import ENVIRONMENT, Command, alternate, measure, medians, python_module
from benchmarks.recordings import (
    FS_HZ,
    as_edf,
    as_text,
    as_twelve_leads,
    joined_strips,
    joined_wfdb,
)
from ecgdvc.core.threads import ONE_BLAS_THREAD
from ecgdvc.datasets.sources.fetch import fetch_database

_LAST_RELEASE = ("0.2.0", "35c54cc")
_ARCHIVE_DAYS, _LONG_DAYS = 4, 14
_STRIPS_PER_RECORD, _MOST_STRIPS = 50, 2000
_LOOPBACK = ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]


@dataclass(frozen=True)
class Bench:
    records: list[Path]
    scratch: Path
    rounds: int

    @cached_property
    def day(self) -> Path:
        return joined_wfdb(self.scratch / "day.hea", self.records)

    @cached_property
    def strip(self) -> Path:
        return joined_wfdb(self.scratch / "strip.hea", self.records[:1], seconds=30)

    @cached_property
    def half_hour(self) -> Path:
        return joined_wfdb(self.scratch / "half_hour.hea", self.records[:1])

    @property
    def out(self) -> Path:
        return self.scratch / "out"

    def classify(self, *arguments: object) -> list[object]:
        return ["ecgdvc", "classify", *arguments, "--force", "--out", self.out]


def _peer(name: str, header: Path) -> Command:
    return ["benchmarks.peers", name, header.with_suffix("")]


def day(bench: Bench) -> dict[str, Any]:
    peers = ("sleepecg", "NeuroKit2")
    for name in peers:  # so that no program pays for a cold disk
        measure(_peer(name, bench.strip))
    excerpt = bench.half_hour
    commands = {"ecgdvc": bench.classify(bench.day), **{n: _peer(n, bench.day) for n in peers}}
    runs = alternate(commands | {"XQRS": _peer("XQRS", excerpt)}, bench.rounds)
    summary = json.loads((bench.out / "day.summary.json").read_text())
    for name, run in runs.items():
        run["beats"] = summary["beats"] if name == "ecgdvc" else int(run["output"])
        run["hours"] = ecgdvc.read(excerpt if name == "XQRS" else bench.day).duration_s / 3600
    return runs


def release(bench: Bench) -> dict[str, Any]:
    """Beside the last release, taken from this repository's history."""
    name, commit = _LAST_RELEASE
    (folder := bench.scratch / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", commit, "ecgdvc"])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    measure(bench.classify(bench.strip), folder)  # which compiles it
    commands = dict.fromkeys((name, ecgdvc.__version__), bench.classify(bench.day))
    return alternate(commands, 2 * bench.rounds + 1, folders={name: folder})


def in_memory(bench: Bench) -> dict[str, Any]:
    return json.loads(measure(["benchmarks.in_memory", bench.day, bench.rounds])["output"])


def variants(bench: Bench) -> dict[str, Any]:
    commands: dict[str, Command] = {
        "plain": bench.classify(bench.day),
        "--waves --report": bench.classify(bench.day, "--waves", "--report"),
        "as EDF": bench.classify(as_edf(bench.day)),
        "12 leads": bench.classify(as_twelve_leads(bench.day)),
        "reading and one filter pass": ["benchmarks.limit", bench.day],
    }
    return alternate(commands, bench.rounds)


def steps(bench: Bench) -> dict[str, Any]:
    return json.loads(measure(["benchmarks.steps", *bench.classify(bench.day)[1:]])["output"])


def first_run(bench: Bench) -> dict[str, Any]:
    """A copy of the package with no bytecode. Nothing else is compiled or cached on first use."""
    runs = {}
    for name, header in (("day", bench.day), ("strip", bench.strip)):
        folder = bench.scratch / f"fresh_{name}"
        fresh = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(ecgdvc.__file__).parent, folder / "ecgdvc", ignore=fresh)
        runs[name] = {"wall_s": round(measure(bench.classify(header), folder)["wall_s"], 3)}
    return runs


def fortnight(bench: Bench) -> dict[str, Any]:
    long = joined_wfdb(bench.scratch / "long.hea", bench.records * _LONG_DAYS)
    paths = {"1 day": bench.day, f"{_LONG_DAYS} days": long}
    return alternate({name: bench.classify(path) for name, path in paths.items()}, 1)


def strip(bench: Bench) -> dict[str, Any]:
    commands: dict[str, Command] = {
        "strip": bench.classify(bench.strip),
        "strip with a report": bench.classify(bench.strip, "--report"),
        "help": ["ecgdvc", "classify", "--help"],
        "sleepecg": _peer("sleepecg", bench.strip),
    }
    return alternate(commands, 2 * bench.rounds - 1)


def strips(bench: Bench) -> dict[str, Any]:
    fetch_database("cinc2017", folder := bench.scratch / "cinc2017")
    count = min(_STRIPS_PER_RECORD * len(bench.records), _MOST_STRIPS)
    headers = sorted(folder.glob("*.hea"))[:count]
    (chosen := bench.scratch / "strips").mkdir()
    for file in (header.with_suffix(suffix) for header in headers for suffix in (".hea", ".mat")):
        shutil.copy(file, chosen)
    joined = joined_strips(bench.scratch / "joined.hea", headers)
    commands = {"one file": bench.classify(joined), f"{count:,} files": bench.classify(chosen)}
    return alternate(commands, bench.rounds, emptied=bench.out)


def overview(bench: Bench) -> dict[str, Any]:
    """How long Chromium takes to show the index of the strips, beside an index of two of them."""
    from playwright.sync_api import sync_playwright

    from ecgdvc.batch.receipt import read_receipt
    from ecgdvc.report.index import Entry, render_index
    from tools import chromium

    measure(bench.classify(bench.strip, "--report"))
    entry, runs = Entry("strip", read_receipt(bench.out, "strip")["figures"], "strip.html"), {}
    with sync_playwright() as playwright:
        page = chromium.launch(playwright).new_page()
        for count in (2, _MOST_STRIPS):
            (path := bench.scratch / f"{count}.html").write_text(render_index([entry] * count))
            timed = []
            for _ in range(bench.rounds):
                page.goto("about:blank")
                began = time.perf_counter()
                page.goto(path.as_uri())
                page.screenshot()
                timed.append({"wall_s": time.perf_counter() - began, "cpu_s": 0})
            runs[f"{count:,} strips"] = medians(timed)
    return runs


def stream(bench: Bench) -> dict[str, Any]:
    text = as_text(bench.half_hour)
    commands: dict[str, Command] = {
        "classify, from WFDB": bench.classify(bench.half_hour),
        "classify, from the same text": bench.classify(text, "--fs", FS_HZ),
        "stream": ["ecgdvc", "stream", "--fs", FS_HZ],
    }
    return alternate(commands, bench.rounds, fed=text)


def workers(bench: Bench) -> dict[str, Any]:
    archive = bench.scratch / "archive"
    archive.mkdir()
    for number in range(_ARCHIVE_DAYS):
        joined_wfdb(archive / f"day{number}.hea", bench.records)
    runs = alternate({f"--jobs {n}": bench.classify(archive, "--jobs", n) for n in (1, 2)}, 1)
    for count in (1, 2):
        with _cluster(count, bench.scratch) as address:
            command = bench.classify(archive, "--scheduler", address)
            runs |= alternate({f"Dask, {count} worker{'s' * (count > 1)}": command}, 1)
    return {
        "recordings": _ARCHIVE_DAYS,
        "input_mb": (archive / "day0.dat").stat().st_size / 1e6,
        "output_mb": sum(path.stat().st_size for path in bench.out.glob("day0.*")) / 1e6,
        "runs": runs,
    }


@contextmanager
def _cluster(count: int, scratch: Path) -> Iterator[str]:
    """A scheduler and `count` one-thread workers on loopback, each a process of its own."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    scheduler = ["distributed.cli.dask_scheduler", f"--port={port}"]
    worker = ["distributed.cli.dask_worker", address, "--nthreads=1", "--no-nanny"]
    settings = {**ONE_BLAS_THREAD, "DASK_TEMPORARY_DIRECTORY": os.fspath(scratch)}
    with ExitStack() as stack:
        for command in [scheduler, *[worker] * count]:
            process = subprocess.Popen(
                python_module(command + _LOOPBACK),
                env=ENVIRONMENT | settings,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(stack.enter_context(process).kill)
        wait = f"import distributed; distributed.Client({address!r}).wait_for_workers({count}, 60)"
        subprocess.run([sys.executable, "-c", wait], check=True)
        yield address


PARTS: dict[str, Callable[[Bench], dict[str, Any]]] = {
    part.__name__: part
    for part in (
        *(day, release, in_memory, variants, steps, fortnight),
        *(strip, strips, overview, stream, first_run, workers),
    )
}
FORMER_NAMES = {"ten_days": "fortnight"}
