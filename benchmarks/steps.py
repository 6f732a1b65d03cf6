"""Processor seconds of each step of one `classify`: `python -m benchmarks.steps ARGUMENTS`."""

import contextlib
import json
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from ecgdvc.core.threads import use_one_blas_thread

# Where each step's functions are looked up when they are called.
STEPS = {
    "read": ["io.channels.assemble:_Leads.__getitem__", "batch.receipt:request"],
    "filter": ["analysis.beats.blocks:condition"],
    "detect": ["analysis.beats.blocks:detect_on_good_leads"],
    "rhythms": ["analysis.beats.blocks:read_rhythm", "analysis.beats.undecoded:with_rhythms"],
    "describe beats": ["analysis.beats.blocks:cut_windows", "analysis.beats.judging:describe"],
    "classify": ["analysis.beats.labelling:judge_beats"],
    "summarise and write": ["analysis.result:summarise", "batch.work:_write_all"],
}


class _Clock:
    """Charges each thread's time to the innermost step that it is in."""

    def __init__(self) -> None:
        self.charges: list[tuple[str, float]] = []
        self._inner_s: dict[int, float] = defaultdict(float)

    def timed(self, step: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def run(*arguments: Any, **options: Any) -> Any:
            thread = threading.get_ident()
            began, inner_before = time.thread_time(), self._inner_s[thread]
            result = function(*arguments, **options)
            own_s = time.thread_time() - began - (self._inner_s[thread] - inner_before)
            self._inner_s[thread] += own_s
            self.charges.append((step, own_s))
            return result

        return run


def step_seconds(arguments: list[str]) -> dict[str, float]:
    use_one_blas_thread()  # as the command does before it imports numpy
    clock = _Clock()
    for step, places in STEPS.items():
        for place in places:
            module, _, path = place.partition(":")
            owner, _, name = path.rpartition(".")
            holder = resolve_name(f"ecgdvc.{module}:{owner}")
            setattr(holder, name, clock.timed(step, getattr(holder, name)))
    from ecgdvc.cli.main import main

    seconds = {"start and imports": time.process_time()} | dict.fromkeys(STEPS, 0.0)
    with contextlib.redirect_stdout(sys.stderr):
        if status := main(arguments):
            sys.exit(status)
    for step, own_s in clock.charges:
        seconds[step] += own_s
    seconds["other"] = time.process_time() - sum(seconds.values())
    return {step: round(value, 3) for step, value in seconds.items()}


if __name__ == "__main__":
    print(json.dumps(step_seconds(sys.argv[1:])))
