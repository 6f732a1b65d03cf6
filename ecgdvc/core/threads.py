"""How many threads ecgdvc may run, and how many its linear algebra may."""

import os

# BLAS rounds differently for each thread count, and our own threads already fill the cores.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def usable_cores() -> int:
    """The cores that this process may run on, which a scheduler can make fewer than exist."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def use_one_blas_thread() -> None:
    """Holds for each BLAS library that is loaded from now on, here or in a child process."""
    os.environ.update(ONE_BLAS_THREAD)
