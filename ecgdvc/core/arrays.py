"""Named arrays and a few facts about them in one safetensors file. Equal content, equal bytes."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from ecgdvc.core.atomic import atomic_path
from ecgdvc.errors import damaged_output, require_version

FORMAT_VERSION = 1


def write_arrays(path: Path, arrays: Mapping[str, NDArray[Any]], **facts: Any) -> None:
    """Write arrays to a safetensors file, whole or not at all.

    Args:
        path: The file, which is replaced.
        arrays: By name.
        facts: Any JSON values to keep beside them.
    """
    # One metadata key: safetensors writes several in a random order.
    metadata = {"ecgdvc": json.dumps({"format_version": FORMAT_VERSION, **facts}, sort_keys=True)}
    packed = {name: np.asarray(array, order="C") for name, array in arrays.items()}
    with atomic_path(path) as scratch:
        scratch.write_bytes(save(packed, metadata))


def read_arrays(path: Path) -> tuple[dict[str, NDArray[Any]], dict[str, Any]]:
    """The arrays and the facts that `write_arrays` was given."""
    try:
        with safe_open(path, "numpy") as file:
            facts = json.loads((file.metadata() or {})["ecgdvc"])
            arrays = {name: file.get_tensor(name) for name in sorted(file.keys())}
    except (OSError, SafetensorError, KeyError, ValueError) as error:
        raise damaged_output(path) from error
    require_version(path, facts.pop("format_version", None), FORMAT_VERSION)
    return arrays, facts
