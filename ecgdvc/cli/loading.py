"""Loads the analysis for a command whose start-up counts."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import LazyLoader, find_spec, module_from_spec

from ecgdvc.analysis.beats.allocator import keep_freed_memory
from ecgdvc.core.threads import use_one_blas_thread

# scipy imports every part of numpy, and these two take as long as all the rest.
_SELDOM_USED = ("f2py", "testing")
_SWITCH_S = 2e-4  # a thread that returns from a network would wait 5 ms for the interpreter


@contextmanager
def first_imports() -> Iterator[None]:
    """Wrap the first import of numpy. Modules hold no garbage, and searching them takes 0.1 s."""
    use_one_blas_thread()
    if "numpy" in sys.modules:  # another program has called the command, and owns the process
        yield
        return
    keep_freed_memory()
    sys.setswitchinterval(_SWITCH_S)
    gc.disable()
    try:
        for name in _SELDOM_USED:
            _load_on_first_use(name)
        yield
    finally:
        gc.freeze()
        gc.enable()


def _load_on_first_use(part: str) -> None:
    spec = find_spec(f"numpy.{part}")
    if spec and spec.loader and spec.name not in sys.modules:
        spec.loader = LazyLoader(spec.loader)
        module = sys.modules[spec.name] = module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules["numpy"], part, module)
