"""The rhythm network in 8 bits stays close to itself, and keeps its symmetries."""

import numpy as np
import onnx
import pytest
import torch
from onnxruntime import InferenceSession

from ecgdvc.networks.rhythm.inference import TIMING_ROWS
from ecgdvc.networks.rhythm.training.network import RhythmNet
from ecgdvc.networks.rhythm.training.quantisation import quantise
from ecgdvc.signal.resample import FRAME


def noise(rng, *shape):
    return rng.normal(size=shape).astype(np.float32)


def batch(rng, frames=40):
    return {
        "one_lead": noise(rng, 4, 1, frames * FRAME),
        "two_leads": noise(rng, 4, 2, frames * FRAME),
        "four_leads": noise(rng, 1, 4, frames * FRAME),
        "timing": noise(rng, 9, TIMING_ROWS, frames),
    }


@pytest.fixture(scope="module")
def quantised(tmp_path_factory):
    """The network, with batch statistics that let its outputs vary, and its file in 8 bits."""
    torch.manual_seed(0)
    rng, network = np.random.default_rng(0), RhythmNet(16)
    for _ in range(40):
        inputs = {name: torch.from_numpy(values) for name, values in batch(rng).items()}
        network(inputs["two_leads"], inputs["timing"][:4])
    path = tmp_path_factory.mktemp("quantised") / "rhythm.onnx"
    network.eval().export(path)
    quantise(path, [batch(rng) for _ in range(3)])
    return network, path


def test_the_outputs_follow_the_exact_ones_for_a_new_length_and_number_of_leads(quantised):
    network, path = quantised
    rng = np.random.default_rng(1)
    inputs = {"leads": noise(rng, 1, 3, 90 * FRAME), "timing": noise(rng, 1, TIMING_ROWS, 90)}
    exact = network(*map(torch.from_numpy, inputs.values()))[0].detach().numpy()
    rounded, _ = InferenceSession(path).run(None, inputs)
    assert "QLinearConv" in {node.op_type for node in onnx.load(path).graph.node}
    assert np.abs(rounded - exact).mean() < 0.15 * exact.std(axis=2).mean()


def test_an_inverted_lead_changes_nothing(quantised):
    rng, session = np.random.default_rng(2), InferenceSession(quantised[1])
    leads, timing = noise(rng, 1, 2, 40 * FRAME), noise(rng, 1, TIMING_ROWS, 40)
    upright = session.run(None, {"leads": leads, "timing": timing})
    inverted = session.run(None, {"leads": leads * np.float32([[1], [-1]]), "timing": timing})
    assert all(map(np.array_equal, upright, inverted))
