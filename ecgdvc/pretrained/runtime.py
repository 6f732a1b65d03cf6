"""The shipped networks, in ONNX Runtime."""

from functools import cache
from pathlib import Path

import onnxruntime

from ecgdvc.errors import EcgdvcError

FOLDER = Path(__file__).parent


@cache
def session(filename: str) -> onnxruntime.InferenceSession:
    """A shipped network. It runs on the caller's thread: callers spread blocks over cores."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 3
    try:
        return onnxruntime.InferenceSession(FOLDER / filename, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no base class
        raise EcgdvcError(
            f"the shipped {filename} is missing or damaged; reinstall ecgdvc"
        ) from error
