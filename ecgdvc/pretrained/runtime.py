"""The shipped networks, in ONNX Runtime."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np
import onnxruntime

from ecgdvc.errors import EcgdvcError

FOLDER = Path(__file__).parent
_stand_ins: dict[str, Path] = {}


def session(filename: str) -> onnxruntime.InferenceSession:
    """A shipped network. It runs on the caller's thread: callers spread blocks over cores."""
    return _opened(_stand_ins.get(filename) or filename)


def shipped_path(filename: str) -> Path:
    """A shipped file, or the one that stands in for it."""
    return _stand_ins.get(filename) or FOLDER / filename


@contextmanager
def standing_in(**networks: Path) -> Iterator[None]:
    """Use other networks or settings in place of shipped ones, on every thread, to score them.

    Example:
        >>> with standing_in(context=Path("models/shipped/context.onnx")):
        ...     beats = label_beats(recording)
    """
    before = dict(_stand_ins)
    _stand_ins.update({name + path.suffix: path.absolute() for name, path in networks.items()})
    try:
        yield
    finally:
        _stand_ins.clear()
        _stand_ins.update(before)


def shrink_arena() -> None:
    """Free the networks' working memory. ONNX Runtime does that only at the end of a run."""
    options = onnxruntime.RunOptions()
    options.add_run_config_entry("memory.enable_memory_arena_shrinkage", "cpu:0")
    session("detector.onnx").run(None, {"leads": np.zeros((1, 1, 256), np.float32)}, options)


@cache
def _opened(file: Path | str) -> onnxruntime.InferenceSession:
    path = FOLDER / file
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 3
    # An arena for each network, and a plan for each shape of input, would hold 70 MB more.
    _share_one_arena()
    options.add_session_config_entry("session.use_env_allocators", "1")
    options.enable_mem_pattern = False
    try:
        return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no base class
        raise EcgdvcError(
            f"the shipped {path.name} is missing or damaged; reinstall ecgdvc"
        ) from error


@cache
def _share_one_arena() -> None:
    arena, default = (
        onnxruntime.OrtAllocatorType.ORT_ARENA_ALLOCATOR,
        onnxruntime.OrtMemType.DEFAULT,
    )
    memory = onnxruntime.OrtMemoryInfo("Cpu", arena, 0, default)
    with suppress(RuntimeError):  # the program that uses ecgdvc has made one already
        onnxruntime.create_and_register_allocator(memory, onnxruntime.OrtArenaCfg({}))
