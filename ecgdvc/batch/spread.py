"""Spreads jobs over local processes or a Dask cluster. Outcomes come as they finish."""

import multiprocessing
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace

from ecgdvc.analysis.beats.model_choice import model_fingerprint
from ecgdvc.batch.job import Job, Outcome
from ecgdvc.batch.work import run_job
from ecgdvc.core.threads import usable_cores
from ecgdvc.errors import EcgdvcError

_CONNECT_S = 10
_WAIT_FOR_WORKERS_S = 300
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
    # Ctrl+C ends a worker at once and in silence: its files are whole or absent anyway.
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(1, context, signal.signal, (signal.SIGINT, signal.SIG_DFL))


def on_cluster(jobs: Sequence[Job], address: str) -> Iterator[Outcome]:
    """Dask gives the jobs of a worker that dies to the others."""
    try:
        from distributed import Client, as_completed
    except ModuleNotFoundError as error:
        raise EcgdvcError("--scheduler needs Dask; install ecgdvc with its `dask` extra") from error
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise EcgdvcError(
            f"no Dask scheduler answers at {address}; start one, or check the address"
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_S)
        except TimeoutError as error:
            raise EcgdvcError(f"the scheduler at {address} has no workers; start some") from error
        futures = client.map(_on_worker, jobs, pure=False)
        job_of = dict(zip(futures, jobs, strict=True))
        for future in as_completed(futures, loop=client.loop):
            try:
                yield _seen_from_here(future.result())
            except Exception as error:  # a lost scheduler, or a job that killed every worker
                cause = f"the cluster could not finish it ({type(error).__name__}: {error})"
                yield Outcome(job_of[future], "failed", error=f"{cause}; run the command again")


def _on_worker(job: Job) -> Outcome:
    """One thread, as Dask runs a task per core."""
    if model_fingerprint(job.options.model) != job.model_fingerprint:
        return Outcome(job, "failed", error="a worker has other weights; install one ecgdvc on all")
    return run_job(job, threads=1)


def _seen_from_here(outcome: Outcome) -> Outcome:
    if outcome.status == "failed" or all(path.exists() for path in outcome.job.outputs()):
        return outcome
    doubt = "its results cannot be seen from here; --out must be on a disk that workers share"
    return replace(outcome, warnings=(*outcome.warnings, doubt))
