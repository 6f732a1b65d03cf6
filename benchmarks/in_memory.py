"""Times one lead that is in memory already: `python -m benchmarks.in_memory RECORD ROUNDS`."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import sleepecg

import ecgdvc
from benchmarks.processes import medians


def runs(record: str, rounds: str) -> dict[str, object]:
    recording = ecgdvc.read(record)
    lead, fs_hz = recording.signal[:, 0].astype(float), recording.fs_hz
    programs: dict[str, Callable[[Any], object]] = {
        "sleepecg": lambda x: sleepecg.detect_heartbeats(x, fs_hz),
        "ecgdvc, one thread": lambda x: ecgdvc.classify(x, fs_hz, threads=1),
        "ecgdvc, two threads": lambda x: ecgdvc.classify(x, fs_hz, threads=2),
    }
    timed: dict[str, list[dict[str, float]]] = {name: [] for name in programs}
    for program in programs.values():  # so that none pays for its imports
        program(lead[: round(30 * fs_hz)])
    for _ in range(int(rounds)):
        for name, program in programs.items():
            wall_s, cpu_s = time.perf_counter(), time.process_time()
            program(lead)
            spent = {"wall_s": time.perf_counter() - wall_s, "cpu_s": time.process_time() - cpu_s}
            timed[name].append(spent)
    return {name: medians(each) for name, each in timed.items()}


if __name__ == "__main__":
    print(json.dumps(runs(*sys.argv[1:])))
