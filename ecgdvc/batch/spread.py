"""Spreads jobs over local processes or a Dask cluster. Outcomes come as they finish."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from ecgdvc.analysis.beats.model_choice import model_fingerprint
from ecgdvc.batch.job import Job, Outcome
from ecgdvc.batch.work import run_job
from ecgdvc.core.threads import usable_cores
from ecgdvc.errors import EcgdvcError
from ecgdvc.terminal import warn

_CONNECT_S = 10
_WAIT_FOR_WORKERS_S = 300
_WAIT_FOR_LOST_WORKERS_S = 30  # a worker that is being restarted is back by then
_POLL_S = 1
_DIED = "the process that worked on it died, perhaps for lack of memory; try it alone"


def on_processes(jobs: Sequence[Job], processes: int) -> Iterator[Outcome]:
    """Each process has a pool to itself, so one that dies takes only its own job with it."""
    processes = min(processes, len(jobs))
    threads = max(usable_cores() // processes, 1)
    waiting = [(job, False) for job in reversed(jobs)]
    idle = [_pool() for _ in range(processes)]
    running: dict[Future[Outcome], tuple[ProcessPoolExecutor, Job, bool]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                pool, (job, is_retry) = idle.pop(), waiting.pop()
                running[pool.submit(run_job, job, threads)] = pool, job, is_retry
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                pool, job, is_retry = running.pop(future)
                died = isinstance(future.exception(), BrokenProcessPool)
                idle.append(_pool() if died else pool)
                if died and not is_retry:
                    waiting.append((job, True))
                else:
                    yield Outcome(job, "failed", error=_DIED) if died else future.result()
    finally:
        for pool in (*idle, *(pool for pool, _, _ in running.values())):
            pool.shutdown(wait=False)


def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), end_with_parent)


def end_with_parent() -> None:
    """In a worker: end at once on Ctrl+C, or when the parent does. Files are whole or absent."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


def on_cluster(jobs: Sequence[Job], address: str) -> Iterator[Outcome]:
    """Dask gives the jobs of a worker that dies to the others."""
    try:
        from distributed import Client
    except ModuleNotFoundError as error:
        raise EcgdvcError("--scheduler needs Dask; install ecgdvc with its `dask` extra") from error
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise EcgdvcError(
            f"no Dask scheduler answers at {address}; start one, or check the address"
        ) from error
    with client:
        if not _has_workers(client):
            warn(f"the scheduler has no workers yet; waiting up to {_WAIT_FOR_WORKERS_S} s")
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_S)
        except TimeoutError as error:
            raise EcgdvcError(f"the scheduler at {address} has no workers; start some") from error
        futures = client.map(_on_worker, jobs, pure=False)
        job_of = dict(zip(futures, jobs, strict=True))
        for future in _while_workers_last(client, futures):
            job = job_of.pop(future)
            try:
                yield _seen_from_here(future.result(timeout=_WAIT_FOR_LOST_WORKERS_S))
            except Exception as error:  # a lost scheduler, or a job that killed every worker
                cause = f"the cluster could not finish it ({type(error).__name__}: {error})"
                yield Outcome(job, "failed", error=f"{cause}; run the command again")
        for job in job_of.values():
            cause = "the cluster lost every worker; start some, and run the command again"
            yield Outcome(job, "failed", error=cause)


def _while_workers_last(client: Any, futures: Sequence[Any]) -> Iterator[Any]:
    """The futures as they finish. Dask itself would wait for new workers for ever."""
    finished: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left, lost_at = len(futures), None
    while left:
        try:
            yield finished.get(timeout=_POLL_S)
            left -= 1
        except Empty:
            if _has_workers(client):
                lost_at = None
            elif lost_at is None:
                lost_at = time.monotonic()
                warn(f"every worker is gone; waiting {_WAIT_FOR_LOST_WORKERS_S} s for another")
            elif time.monotonic() - lost_at > _WAIT_FOR_LOST_WORKERS_S:
                return


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads())
    except Exception:  # the scheduler is gone too, which Dask reports in many ways
        return False


def _on_worker(job: Job) -> Outcome:
    """One thread, as Dask runs a task per core."""
    if model_fingerprint(job.options.model) != job.model_fingerprint:
        return Outcome(job, "failed", error="a worker has other weights; install one ecgdvc on all")
    return run_job(job, threads=1)


def _seen_from_here(outcome: Outcome) -> Outcome:
    if outcome.status == "failed" or any(path.exists() for path in outcome.job.outputs()):
        return outcome
    doubt = "its results cannot be seen from here; --out must be on a disk that workers share"
    return replace(outcome, warnings=(*outcome.warnings, doubt))
