from pathlib import Path

import numpy as np
import onnxruntime
import pytest
import torch
from ruamel.yaml import YAML

from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.core.annotations import Annotations
from ecgdvc.core.labels import S
from ecgdvc.io.wfdb.annotations import read_annotations
from ecgdvc.io.wfdb.record import read_wfdb
from ecgdvc.models.context.inputs import NETWORK_REACH, describe
from ecgdvc.models.context.network import ContextNetwork
from ecgdvc.models.context.timing import RHYTHM_FEATURES
from ecgdvc.networks.detector.training.network import DetectorNetwork
from ecgdvc.networks.rhythm.inference import TIMING_ROWS
from ecgdvc.networks.rhythm.training.network import RhythmNet
from ecgdvc.pretrained.runtime import FOLDER
from ecgdvc.scoring.metrics import confusion_at_detected
from ecgdvc.signal.windows import WIDTH

ROOT = Path(__file__).parents[2]


def beat_inputs(beats, leads):
    return {
        "shapes": torch.randn(1, beats, leads, WIDTH),
        "templates": torch.randn(1, beats, leads, 3, WIDTH),
        "rhythm": torch.randn(1, beats, RHYTHM_FEATURES),
    }


def exported(network, path):
    network.export(path)
    session = onnxruntime.InferenceSession(path)
    return lambda inputs: session.run(None, {k: v.numpy() for k, v in inputs.items()})[0]


@torch.no_grad()
def test_the_classifier_in_onnx_agrees_with_torch(tmp_path):
    torch.manual_seed(0)
    network = ContextNetwork(24, 0.1)
    network.temperature.fill_(0.1)
    network.prior_shift.copy_(torch.arange(5))
    run = exported(network, tmp_path / "network.onnx")
    for inputs in (beat_inputs(1, 1), beat_inputs(90, 2), beat_inputs(7, 12)):
        inputs["rows"] = torch.randint(inputs["shapes"].shape[1], inputs["rhythm"].shape[1:2])
        np.testing.assert_allclose(run(inputs), network(**inputs)[0], atol=1e-4)


@torch.no_grad()
def test_the_detector_in_onnx_agrees_with_torch(tmp_path):
    torch.manual_seed(0)
    network = DetectorNetwork()
    run = exported(network, tmp_path / "network.onnx")
    for leads in (torch.randn(1, 1, 32), torch.randn(1, 3, 1280)):
        np.testing.assert_allclose(run({"leads": leads}), network(leads), atol=1e-5)


def test_the_classifier_reads_no_further_than_its_stated_reach():
    torch.manual_seed(0)
    inputs = beat_inputs(3 * NETWORK_REACH, 1)
    rhythm = inputs["rhythm"].requires_grad_()
    ContextNetwork(24, 0).eval()(**inputs)[0][0, 0].sum().backward()
    assert int(rhythm.grad[0].abs().sum(dim=1).nonzero().max()) == NETWORK_REACH


def test_the_shipped_weights_give_the_published_scores(real_data):
    matrices = []
    for name in YAML(typ="safe").load(ROOT / "params.yaml")["datasets"]["mitdb"]["test"]:
        recording = read_wfdb(real_data / f"mitdb/{name}.hea")
        beats = label_beats(recording)
        true = read_annotations(real_data / f"mitdb/{name}.atr")
        found = Annotations.of_beats(beats.samples, beats.classes)
        matrices.append(confusion_at_detected(true, found, recording))
    matrix = np.sum(matrices, axis=0)
    page = (ROOT / "docs/classifier.md").read_text("utf-8").splitlines()
    row = next(line for line in page if line.startswith("| DS2 |"))
    for index, cell in enumerate(row.split("|")[2:6]):
        f1 = 200 * matrix[index, index] / (matrix[index].sum() + matrix[:, index].sum())
        assert float(cell.split()[0]) == pytest.approx(f1, abs=0.25)


def test_everything_shipped_is_under_5_mb():
    assert sum(path.stat().st_size for path in FOLDER.iterdir() if path.is_file()) < 5e6


@torch.no_grad()
def test_only_an_early_beat_can_be_s_whatever_the_weights_prefer():
    network = ContextNetwork(24, 0).eval()
    network.head.weight.zero_()
    network.head.bias.copy_(4 * torch.eye(5)[S])
    rr_s = np.full(200, 0.43)
    rr_s[100] = 0.3
    context = describe(np.ones((200, 1, WIDTH), np.float32), rr_s)
    assert np.flatnonzero(network.logits_of(context).argmax(dim=1) == S).tolist() == [100]


@torch.no_grad()
def test_the_rhythm_network_in_onnx_agrees_with_torch_and_ignores_a_dead_lead(tmp_path):
    torch.manual_seed(0)
    network = RhythmNet(16)
    run = exported(network, tmp_path / "network.onnx")
    for leads, frames in ((1, 1), (3, 50)):
        inputs = {
            "leads": torch.randn(1, leads, 32 * frames),
            "timing": torch.randn(1, TIMING_ROWS, frames),
        }
        np.testing.assert_allclose(run(inputs), network(**inputs)[0], atol=1e-5)
        beside_dead = torch.cat([-inputs["leads"], 0 * inputs["leads"]], dim=1)
        np.testing.assert_allclose(run(inputs | {"leads": beside_dead}), run(inputs), atol=1e-5)
