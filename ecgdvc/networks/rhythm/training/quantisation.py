"""Turns the exported network's inner convolutions to 8 bits, which nearly halves its time."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import onnx
from numpy.typing import NDArray
from onnxruntime.quantization import (
    CalibrationDataReader,
    QuantFormat,
    QuantType,
    quant_pre_process,
    quantize_static,
)

from ecgdvc.core.atomic import atomic_path
from ecgdvc.networks.rhythm.training.batches import LEAD_SETS

Batch = Mapping[str, NDArray]

# The first filters must stay exact for an inverted lead, and the pooling spans too wide a range.
_QUANTISED = ("/lead/", "/trust/", "/waves/", "/by_frame/", "/along/", "/head/head.0/")


class _Windows(CalibrationDataReader):
    def __init__(self, batches: Iterable[Batch]) -> None:
        self._inputs = (inputs for batch in batches for inputs in _one_by_one(batch))

    def get_next(self) -> dict[str, NDArray] | None:
        return next(self._inputs, None)


def _one_by_one(batch: Batch) -> Iterator[dict[str, NDArray]]:
    windows = [window for name in LEAD_SETS for window in batch[name]]
    for leads, timing in zip(windows, batch["timing"], strict=True):
        yield {"leads": leads[None], "timing": timing[None]}


def quantise(path: Path, batches: Iterable[Batch]) -> None:
    """Rewrite the ONNX file at `path`. Each layer's range is the one that `batches` reach."""
    with TemporaryDirectory() as folder, atomic_path(path) as scratch:
        quant_pre_process(path, prepared := Path(folder, path.name), skip_symbolic_shape=True)
        nodes = onnx.load(prepared).graph.node
        quantize_static(
            prepared,
            scratch,
            _Windows(batches),
            QuantFormat.QOperator,
            ["Conv", "Relu", "Add"],
            nodes_to_quantize=[node.name for node in nodes if node.name.startswith(_QUANTISED)],
            per_channel=True,
            reduce_range=True,  # full weights would overflow on processors without VNNI
            activation_type=QuantType.QUInt8,
        )
